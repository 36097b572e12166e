//! Filters, facets, sorts and browses, and the configurations that offer them.

use serde::Deserialize;

use super::{ConfigFile, Mistake, Name, check_known, check_names};
use crate::{Error, named_enum, paging::Sort};

pub const SCORE: &str = "score";
pub const LAST_MODIFIED: &str = "lastModified";
/// A filter's place in the list is packed into one character.
const MAX_FILTERS: usize = 60;

named_enum! {
    FilterType { Text = "text", Tree = "hierarchical", Date = "date", Standard = "standard", Authority = "authority" }
}

named_enum! {
    Coverage { Archive = "archive", Administered = "administered", Own = "own", Tasks = "tasks", InProgress = "in_progress", Nothing = "nothing" }
}

named_enum! {
    /// What a filter can be on beside metadata.
    Fact {
        HasFiles = "@has_files",
        FileNames = "@file_names",
        FileDescriptions = "@file_descriptions",
        AccessStatus = "@access_status",
        Discoverable = "@discoverable",
        Withdrawn = "@withdrawn",
        Stage = "@stage",
        Submitter = "@submitter",
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Search {
    pub text: Weights,
    pub filters: Vec<Filter>,
    pub sorts: Vec<SortField>,
    pub browses: Vec<Browse>,
    pub configurations: Vec<Configuration>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weights {
    pub high: Fields,
    pub medium: Fields,
    pub highlighted: Fields,
}

/// Names of metadata fields. One that ends in `.*` takes in every qualifier, and none.
#[derive(Default, Deserialize)]
pub struct Fields(pub Vec<String>);

impl Fields {
    pub fn contains(&self, field: &str) -> bool {
        self.0.iter().any(|name| match name.strip_suffix(".*") {
            Some(stem) => field.strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest.starts_with('.')),
            None => name == field,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Filter {
    pub name: Name,
    pub fields: Fields,
    #[serde(rename = "type", default = "text")]
    pub kind: FilterType,
    #[serde(default = "five")]
    pub facet_size: u64,
    /// The UI shows the facet's values at once.
    #[serde(default)]
    pub open: bool,
}

fn text() -> FilterType {
    FilterType::Text
}

fn five() -> u64 {
    5
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SortField {
    pub name: Name,
    pub field: String,
    #[serde(default)]
    pub descending: bool,
}

pub fn is_date(field: &str) -> bool {
    field.contains(".date")
}

/// All items in the order of `sort`, or the values of `filter`: as a list, or as the tree of `vocabulary`.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Browse {
    pub name: Name,
    pub sort: Option<Name>,
    pub filter: Option<Name>,
    pub vocabulary: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Configuration {
    names: Vec<Name>,
    pub covers: Coverage,
    /// If there are any, it finds only items of these types.
    #[serde(default)]
    pub entity_types: Vec<String>,
    #[serde(default)]
    pub facets: Vec<Name>,
    /// Beside the facets, each of which is a filter too.
    #[serde(default)]
    pub filters: Vec<Name>,
    pub sorts: Vec<Name>,
}

impl Search {
    /// As in DSpace, an unknown name gives the default.
    pub fn configuration(&self, name: Option<&str>) -> &Configuration {
        let is_named = |one: &&Configuration| one.names.iter().any(|known| Some(known.get_ref().as_str()) == name);
        self.configurations.iter().find(is_named).unwrap_or(&self.configurations[0])
    }

    pub fn filter(&self, name: &str) -> Option<&Filter> {
        self.filters.iter().find(|filter| filter.name.get_ref() == name)
    }

    pub fn filters_named<'a>(&'a self, names: &'a [Name]) -> impl Iterator<Item = &'a Filter> {
        names.iter().filter_map(|name| self.filter(name.get_ref()))
    }

    /// A configuration's filter or facet. Others are not offered, as they can tell who deposited an item.
    pub fn offered<'a>(&'a self, configuration: &'a Configuration, name: &str) -> Result<&'a Filter, Error> {
        let mut offered = self.filters_named(&configuration.facets).chain(self.filters_named(&configuration.filters));
        offered
            .find(|filter| filter.name.get_ref() == name)
            .ok_or_else(|| Error::bad_request(format!("This search has no filter {name}")))
    }

    /// By its name, as browses give it, or by its field, as searches do.
    pub fn sort(&self, name: &str) -> Option<&SortField> {
        self.sorts.iter().find(|sort| sort.name.get_ref() == name || sort.field == name)
    }

    /// The sort that a configuration lists by this name, in its usual direction.
    pub fn usual_sort(&self, name: &str) -> Sort {
        self.sort(name).map_or(Sort { field: name.into(), descending: true }, |sort| Sort {
            field: sort.field.clone(),
            descending: sort.descending,
        })
    }

    /// The place of a filter whose values are counted somewhere.
    pub fn counted_place(&self, name: &str) -> Option<usize> {
        let in_facets = self.configurations.iter().flat_map(|one| &one.facets);
        let is_counted =
            in_facets.chain(self.browses.iter().flat_map(|browse| &browse.filter)).any(|used| used.get_ref() == name);
        self.filters.iter().position(|filter| filter.name.get_ref() == name).filter(|_| is_counted)
    }
}

impl ConfigFile for Search {
    const NAME: &'static str = "search.toml";
    const DEFAULT: &'static str = include_str!("../../../../config/search.toml");

    fn check(&self) -> Result<(), Mistake> {
        if self.configurations.is_empty() || self.filters.len() > MAX_FILTERS {
            return Err(Mistake::at_start(&format!(
                "there must be a configuration, and {MAX_FILTERS} filters at most"
            )));
        }
        check_names(self.filters.iter().map(|filter| &filter.name))?;
        check_names(self.sorts.iter().map(|sort| &sort.name))?;
        check_names(self.browses.iter().map(|browse| &browse.name))?;
        check_names(self.configurations.iter().flat_map(|one| &one.names))?;
        for filter in &self.filters {
            if let Some(unknown) =
                filter.fields.0.iter().find(|name| name.starts_with('@') && Fact::from_name(name).is_none())
            {
                return Err(Mistake::at(&filter.name, format!("there is no field `{unknown}`")));
            }
        }
        for browse in &self.browses {
            if browse.sort.is_some() == browse.filter.is_some() {
                return Err(Mistake::at(&browse.name, "a browse needs either `sort` or `filter`"));
            }
            check_known("filter", &browse.filter, |name| self.filter(name).is_some())?;
            check_known("sort", &browse.sort, |name| self.sort(name).is_some())?;
        }
        self.configurations.iter().try_for_each(|one| {
            check_known("filter", one.facets.iter().chain(&one.filters), |name| self.filter(name).is_some())?;
            check_known("sort", &one.sorts, |name| [SCORE, LAST_MODIFIED].contains(&name) || self.sort(name).is_some())
        })
    }
}
