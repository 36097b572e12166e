//! Reading the parameters of a request's query.

use model::{
    Error, Result,
    paging::{DEFAULT_SIZE, MAX_SIZE, PageRequest, Sort},
};
use uuid::Uuid;

use super::{Context, parse_uuid};

impl Context<'_> {
    /// A query parameter. The UI sends unused ones empty, so empty counts as absent.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(known, value)| known == name && !value.is_empty()).map(|(_, value)| value.as_str())
    }

    /// Every value of a parameter that may be repeated, or be a list with commas.
    pub fn parameters(&self, name: &str) -> Vec<&str> {
        let lists = self.query.iter().filter(|(known, _)| known == name);
        lists.flat_map(|(_, list)| list.split(',')).filter(|value| !value.is_empty()).collect()
    }

    /// The parameters whose names begin with `start`, each as the rest of its name and its value.
    pub fn parameters_starting<'s>(&'s self, start: &'s str) -> impl Iterator<Item = (&'s str, &'s str)> {
        self.query.iter().filter_map(move |(name, value)| Some((name.strip_prefix(start)?, value.as_str())))
    }

    /// A parameter that must be sent, but may be empty.
    pub fn sent_parameter(&self, name: &str) -> Result<&str> {
        match self.query.iter().find(|(known, _)| known == name) {
            Some((_, value)) => Ok(value),
            None => self.required_parameter(name),
        }
    }

    /// A parameter that is `true` or `false`. An absent one is false, and anything else is 400.
    pub fn flag(&self, name: &str) -> Result<bool> {
        let Some(text) = self.parameter(name) else { return Ok(false) };
        let parsed = text.to_ascii_lowercase().parse();
        parsed.map_err(|_| Error::bad_request(format!("The parameter `{name}` must be true or false")))
    }

    /// A query parameter. An absent or empty one is 400.
    pub fn required_parameter(&self, name: &str) -> Result<&str> {
        self.parameter(name).ok_or_else(|| Error::bad_request(format!("The parameter `{name}` is required")))
    }

    /// An optional parameter that is a UUID. A malformed one is 400.
    pub fn uuid_parameter(&self, name: &str) -> Result<Option<Uuid>> {
        if self.parameter(name).is_none() {
            return Ok(None);
        }
        Ok(Some(self.required_uuid_parameter(name)?))
    }

    /// A parameter that is a UUID. An absent or malformed one is 400.
    pub fn required_uuid_parameter(&self, name: &str) -> Result<Uuid> {
        parse_uuid(self.required_parameter(name)?)
            .ok_or_else(|| Error::bad_request(format!("The parameter `{name}` is not a UUID")))
    }

    /// The page that the parameters `page`, `size` and `sort` ask for. Too large a size is reduced.
    pub fn page(&self) -> Result<PageRequest> {
        let number = |name| {
            let invalid = |_| Error::bad_request(format!("The parameter `{name}` must be a whole number, 0 or more"));
            self.parameter(name).map(|text| text.parse::<u32>().map(u64::from).map_err(invalid)).transpose()
        };
        Ok(PageRequest {
            number: number("page")?.unwrap_or(0),
            size: number("size")?.filter(|size| *size > 0).unwrap_or(DEFAULT_SIZE).min(MAX_SIZE),
            sort: self.parameter("sort").map(|sort| self.sort(sort)).transpose()?,
        })
    }

    fn sort(&self, text: &str) -> Result<Sort> {
        let (field, direction) = text.split_once(',').unwrap_or((text, "asc"));
        if self.settings.hidden_metadata.iter().any(|hidden| hidden == field) {
            return Err(Error::bad_request(format!("Cannot sort by the hidden field {field}")));
        }
        match direction.to_ascii_lowercase().as_str() {
            order @ ("asc" | "desc") => Ok(Sort { field: field.to_owned(), descending: order == "desc" }),
            _ => Err(Error::bad_request(format!("The sort direction must be ASC or DESC, not `{direction}`"))),
        }
    }
}
