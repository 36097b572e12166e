//! A filter that is applied to a search.

use formats::dates;
use model::{
    Error, Result,
    config::search::{Filter, FilterType},
    named_enum,
    search::query::Range,
    text,
    virtual_metadata::FOR_DISCOVERY,
};
use sql::{Sql, sql};

use super::{
    keys::{self, TERM_KEY},
    terms,
    tested_entry::TestedEntry,
};

named_enum! {
    /// How a filter's value is compared, by DSpace's names.
    Operator {
        /// An object has exactly this value, or one in this range.
        Equals = "equals",
        /// The opposite of `Equals`.
        NotEquals = "notequals",
        /// An object has a value with this authority key.
        Authority = "authority",
        /// The opposite of `Authority`.
        NotAuthority = "notauthority",
        /// An object has a value with this text in it.
        Contains = "contains",
        /// The opposite of `Contains`.
        NotContains = "notcontains",
        /// The value tells: `-` in front for not, `id:` in front for an authority, `*` at the end for contains.
        Query = "query",
    }
}

/// A filter with the value that was chosen for it.
#[derive(Clone)]
pub struct Choice<'a> {
    /// The filter, from the search settings.
    pub filter: &'a Filter,
    /// How the value is compared.
    pub operator: Operator,
    /// The value as it was sent.
    pub value: String,
}

/// What a choice asks for, however its operator put it.
struct Comparison<'a> {
    is_negated: bool,
    method: Method,
    value: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Equals,
    Authority,
    Contains,
}

impl<'a> Choice<'a> {
    /// Reads `value,operator`.
    pub fn parse(filter: &'a Filter, text: &str) -> Result<Self> {
        if let Some((value, name)) = text.rsplit_once(',')
            && let Some(operator) = Operator::from_name(name)
        {
            return Ok(Self { filter, operator, value: value.to_owned() });
        }
        Err(Error::unprocessable(format!(
            "The filter {} must be a value, a comma and an operator such as equals",
            filter.name.get_ref()
        )))
    }

    pub(super) fn condition(&self, entry: TestedEntry) -> Sql {
        let comparison = self.comparison();
        if let Some(field) = self.filter.fields.0.iter().find(|field| field.ends_with(FOR_DISCOVERY)) {
            let is_related = entry.is_related(field, comparison.value);
            return if comparison.is_negated { sql!("NOT {is_related}") } else { is_related };
        }
        let name = self.filter.name.get_ref();
        let compares_days = self.filter.kind == FilterType::Date && comparison.method != Method::Authority;
        let entries = sql!(
            "SELECT x.listing_id
             FROM terms t CROSS JOIN listing_terms x ON x.term_id = t.id
             WHERE t.filter = {} AND {}",
            if compares_days { terms::by_day(name) } else { name.clone() },
            if compares_days { day_condition(comparison.value) } else { self.term_condition(entry, &comparison) },
        );
        if comparison.is_negated { sql!("l.id NOT IN ({entries})") } else { entry.is_in(entries) }
    }

    fn comparison(&self) -> Comparison<'_> {
        let method = match self.operator {
            Operator::Equals | Operator::NotEquals => Method::Equals,
            Operator::Authority | Operator::NotAuthority => Method::Authority,
            Operator::Contains | Operator::NotContains => Method::Contains,
            Operator::Query => return Comparison::written_in(&self.value),
        };
        let is_negated = matches!(self.operator, Operator::NotEquals | Operator::NotAuthority | Operator::NotContains);
        Comparison { is_negated, method, value: &self.value }
    }

    fn term_condition(&self, entry: TestedEntry, comparison: &Comparison) -> Sql {
        let value = comparison.value;
        if comparison.method == Method::Authority {
            // The second test lets the partial index on authorities be used.
            return sql!("t.authority = {value} AND t.authority <> ''");
        }
        if let Some(range) = Range::parse(value) {
            return keys::within(TERM_KEY, &range, |bound| entry.alphabet.key(bound));
        }
        if keys::is_on_access_status(self.filter) {
            return sql!("{} = {value}", keys::term_label(entry.permissions, self.filter));
        }
        let key = entry.alphabet.key(value);
        if comparison.method == Method::Contains {
            return keys::containing(TERM_KEY.into(), &key);
        }
        // An entry has the second key until the index has been rewritten after an upgrade.
        sql!("t.key IN ({key}, {}) AND t.label = {}", text::sort_key(value), terms::label(value))
    }
}

impl<'a> Comparison<'a> {
    /// Reads the value of [`Operator::Query`].
    fn written_in(text: &'a str) -> Self {
        let is_negated = text.starts_with('-');
        let value = text.strip_prefix('-').unwrap_or(text);
        if let Some(authority) = value.strip_prefix("id:") {
            Self { is_negated, method: Method::Authority, value: authority }
        } else if let Some(part) = value.strip_suffix('*') {
            Self { is_negated, method: Method::Contains, value: part }
        } else {
            Self { is_negated, method: Method::Equals, value }
        }
    }
}

/// The term is a date in this range, or in this year, month or day.
fn day_condition(value: &str) -> Sql {
    if let Some(range) = Range::parse(value) {
        return keys::within(TERM_KEY, &range, bound_of_days);
    }
    let date = dates::iso(value);
    // An empty start would match every date.
    keys::starting_with(TERM_KEY, if date.is_empty() { value } else { &date })
}

/// A bound may be a year of any length, as in `[0 TO 500]`.
pub(super) fn bound_of_days(text: &str) -> String {
    text.parse::<u16>().map_or_else(|_| dates::iso(text), |year| format!("{:04}", year.min(9999)))
}
