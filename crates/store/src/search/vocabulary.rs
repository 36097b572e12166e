//! The names that can stand before a colon in a query.

use model::{
    Result,
    config::search::{Configuration, Filter, FilterType, LAST_MODIFIED, Search},
    metadata::ENTITY_TYPE,
};
use sql::{FromRow, sql};

use super::criteria::Criteria;
use crate::{Db, settings::hidden_fields};

/// Fields of DSpace's Solr index that its UI and clients put in queries.
const BUILT_IN: [&str; 8] = [
    "search.resourceid",
    "search.resourcetype",
    "location.coll",
    "location.comm",
    "handle",
    "archived",
    "latestVersion",
    LAST_MODIFIED,
];

/// After a filter's name, this asks for an authority key.
pub(super) const AUTHORITY_SUFFIX: &str = "_authority";
/// What DSpace's Solr index puts after a filter's name.
const FILTER_SUFFIXES: [&str; 4] = ["", "_keyword", AUTHORITY_SUFFIX, ".year"];

/// The filters and the metadata fields that one search can name.
pub(super) struct Vocabulary<'a> {
    search: &'a Search,
    configuration: &'a Configuration,
    /// The registered metadata fields, without the hidden ones.
    registered: Vec<String>,
}

/// A filter as a query names it.
pub(super) struct NamedFilter<'a> {
    pub filter: &'a Filter,
    pub suffix: &'static str,
}

#[derive(FromRow)]
struct Registry {
    #[row(json)]
    fields: Vec<String>,
}

impl<'a> Vocabulary<'a> {
    /// The registry is read only if the query can name a field.
    pub fn load(db: &Db, criteria: &Criteria<'a>) -> Result<Self> {
        let mut registered = Vec::new();
        if criteria.text.contains(':') {
            let hidden = hidden_fields::all()?;
            let registry: Registry =
                db.fetch_one(&sql!("SELECT json_group_array(name) AS fields FROM metadata_fields"))?;
            registered = registry.fields;
            registered.retain(|field| !hidden.contains(field));
        }
        Ok(Self { search: criteria.search, configuration: criteria.configuration, registered })
    }

    /// Whether the name means anything. If not, it and its colon are plain text.
    pub fn is_field(&self, name: &str) -> bool {
        BUILT_IN.contains(&name) || self.filter(name).is_some() || !self.fields(name).is_empty()
    }

    /// The filter that a name stands for, if this configuration offers it.
    pub fn filter(&self, name: &str) -> Option<NamedFilter<'a>> {
        for suffix in FILTER_SUFFIXES {
            // A filter that is not offered is no error here, since the name may mean something else.
            if let Some(stem) = name.strip_suffix(suffix)
                && let Ok(filter) = self.search.offered(self.configuration, stem)
            {
                return Some(NamedFilter { filter, suffix });
            }
        }
        None
    }

    /// The filter whose values a range is of. A field of dates has that of its filter, which has read them as dates.
    pub fn filter_for_range(&self, name: &str) -> Option<&'a Filter> {
        let is_of_field = |filter: &&Filter| filter.kind == FilterType::Date && filter.fields.0 == self.fields(name);
        self.filter(name).map(|named| named.filter).or_else(|| self.search.filters.iter().find(is_of_field))
    }

    /// The metadata fields that a name stands for.
    pub fn fields(&self, name: &str) -> Vec<&str> {
        let name = match name {
            "search.entitytype" => ENTITY_TYPE,
            _ => name.trim_end_matches("_dt").trim_end_matches("_sort"),
        };
        let named = self.filter(name);
        let is_in_filter = |field: &str| {
            named.as_ref().is_some_and(|named| named.suffix.is_empty() && named.filter.fields.contains(field))
        };
        self.registered.iter().map(String::as_str).filter(|field| *field == name || is_in_filter(field)).collect()
    }
}

/// A UUID with its hyphens names an object, with no field before it.
pub(super) fn is_uuid(text: &str) -> bool {
    text.len() == uuid::fmt::Hyphenated::LENGTH && text.parse::<uuid::Uuid>().is_ok()
}
