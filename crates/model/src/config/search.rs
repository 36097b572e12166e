//! Filters, facets, sorts and browses, and the configurations that offer them.

use serde::Deserialize;

use super::{ConfigFile, Mistake, Name, check_known, check_names};
use crate::{
    Error, named_enum,
    paging::{PageRequest, Sort},
};

/// The sort by relevance, which every site has.
pub const SCORE: &str = "score";
/// The sort by the time of the last change, which every site has.
pub const LAST_MODIFIED: &str = "lastModified";
/// A filter's place in the list is packed into one character.
const MAX_FILTERS: usize = 60;

named_enum! {
    /// How a filter's values are indexed, and how the UI offers them.
    FilterType {
        /// Values that are typed or picked from a list.
        Text = "text",
        /// Values with `::` between levels. Each is found under the levels above it too.
        Tree = "hierarchical",
        /// Dates, which are counted by year.
        Date = "date",
        /// A few fixed values, such as true and false.
        Standard = "standard",
        /// Values that are chosen by their authority.
        Authority = "authority",
    }
}

named_enum! {
    /// Which objects a search configuration looks through.
    Coverage {
        /// What is archived, as far as the reader may see it.
        Archive = "archive",
        /// What the reader administers.
        Administered = "administered",
        /// The reader's own deposits.
        Own = "own",
        /// The items that the reader can review.
        Tasks = "tasks",
        /// Items that are not archived yet.
        InProgress = "in_progress",
        /// No objects, for a configuration that the UI asks for and Carrel has no use for.
        Nothing = "nothing",
    }
}

named_enum! {
    /// What a filter can be on beside metadata.
    Fact {
        /// Whether the item has files of its own.
        HasFiles = "@has_files",
        /// The names of its files.
        FileNames = "@file_names",
        /// The descriptions of its files.
        FileDescriptions = "@file_descriptions",
        /// Whether its files are open, embargoed or restricted.
        AccessStatus = "@access_status",
        /// Whether public searches may list it.
        Discoverable = "@discoverable",
        /// Whether it is withdrawn.
        Withdrawn = "@withdrawn",
        /// How far it has come from draft to archive.
        Stage = "@stage",
        /// Who deposited it.
        Submitter = "@submitter",
    }
}

/// The contents of `search.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Search {
    /// How words are ranked and marked.
    pub text: Weights,
    /// Every filter that a configuration or a browse can name.
    pub filters: Vec<Filter>,
    /// Every order that a configuration or a browse can name.
    pub sorts: Vec<SortField>,
    /// The lists to browse by.
    pub browses: Vec<Browse>,
    /// The searches that a client can ask for. The first is the default.
    pub configurations: Vec<Configuration>,
}

/// Which fields count most in a search for words. Any other has a low weight.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weights {
    /// The fields in which a match counts most.
    pub high: Fields,
    /// The fields that come next.
    pub medium: Fields,
    /// The fields whose matches are shown with a result.
    pub highlighted: Fields,
}

/// Names of metadata fields. One that ends in `.*` takes in every qualifier, and none.
#[derive(Default, Deserialize)]
pub struct Fields(pub Vec<String>);

impl Fields {
    /// Whether one of the names takes in this field.
    pub fn contains(&self, field: &str) -> bool {
        self.0.iter().any(|name| match name.strip_suffix(".*") {
            Some(stem) => field.strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest.starts_with('.')),
            None => name == field,
        })
    }
}

/// A way to narrow a search by value. With its values counted, it is a facet.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Filter {
    /// What requests call it.
    pub name: Name,
    /// The metadata fields or the facts that give its values.
    pub fields: Fields,
    /// How its values are indexed.
    #[serde(rename = "type", default = "default_filter_type")]
    pub kind: FilterType,
    /// How many values its facet shows at first.
    #[serde(default = "default_facet_size")]
    pub facet_size: u64,
    /// The UI shows the facet's values at once.
    #[serde(default)]
    pub open: bool,
}

impl Filter {
    /// The page of its values that a search shows.
    pub fn first_page(&self) -> PageRequest {
        PageRequest::first(self.facet_size.max(1))
    }
}

fn default_filter_type() -> FilterType {
    FilterType::Text
}

fn default_facet_size() -> u64 {
    5
}

/// An order for results.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SortField {
    /// What browses and configurations call it.
    pub name: Name,
    /// The metadata field to sort by.
    pub field: String,
    /// Its usual direction has the highest first.
    #[serde(default)]
    pub descending: bool,
}

/// Whether a field's name says that it has dates.
pub fn is_date(field: &str) -> bool {
    field.contains(".date") || field.ends_with("Date")
}

/// All items in the order of `sort`, or the values of `filter`: as a list, or as the tree of `vocabulary`.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Browse {
    /// What requests call it.
    pub name: Name,
    /// The order, for a list of items.
    pub sort: Option<Name>,
    /// The filter, for a list of values.
    pub filter: Option<Name>,
    /// The vocabulary, for a tree of values.
    pub vocabulary: Option<String>,
}

/// One kind of search, with the facets and the orders that it offers.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Configuration {
    names: Vec<Name>,
    /// Which objects it looks through.
    pub covers: Coverage,
    /// If there are any, it finds only items of these types.
    #[serde(default)]
    pub entity_types: Vec<String>,
    /// The filters whose values it counts.
    #[serde(default)]
    pub facets: Vec<Name>,
    /// Beside the facets, each of which is a filter too.
    #[serde(default)]
    pub filters: Vec<Name>,
    /// The orders that it offers.
    pub sorts: Vec<Name>,
}

impl Search {
    /// The configuration with this name. As in DSpace, an unknown name gives the default.
    pub fn configuration(&self, name: Option<&str>) -> &Configuration {
        let is_named = |one: &&Configuration| one.names.iter().any(|known| Some(known.get_ref().as_str()) == name);
        self.configurations.iter().find(is_named).unwrap_or(&self.configurations[0])
    }

    /// The filter with this name.
    pub fn filter(&self, name: &str) -> Option<&Filter> {
        self.filters.iter().find(|filter| filter.name.get_ref() == name)
    }

    /// The filters with these names, in the names' order.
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
        match self.sort(name) {
            Some(sort) => Sort { field: sort.field.clone(), descending: sort.descending },
            None => Sort { field: name.into(), descending: true },
        }
    }

    /// The place of a filter whose values are counted somewhere.
    pub fn counted_place(&self, name: &str) -> Option<usize> {
        let in_facets = self.configurations.iter().flat_map(|one| &one.facets);
        let in_browses = self.browses.iter().flat_map(|browse| &browse.filter);
        if !in_facets.chain(in_browses).any(|used| used.get_ref() == name) {
            return None;
        }
        self.filters.iter().position(|filter| filter.name.get_ref() == name)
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
        for one in &self.configurations {
            check_known("filter", one.facets.iter().chain(&one.filters), |name| self.filter(name).is_some())?;
            check_known("sort", &one.sorts, |name| {
                [SCORE, LAST_MODIFIED].contains(&name) || self.sort(name).is_some()
            })?;
        }
        Ok(())
    }
}
