//! Turns a query and its filters into conditions on the listing `l`.

use model::{
    Error, Kind, Result,
    config::search::{Configuration, Fact, Filter, FilterType, LAST_MODIFIED, Search, is_date},
    metadata::ENTITY_TYPE,
    named_enum,
    search::{
        document::tag,
        query::{MAX_WORDS, Node, Range},
        terms,
        words::words,
    },
    text,
    virtual_metadata::FOR_DISCOVERY,
};

use super::in_files::InFiles;
use crate::{
    Need,
    legacy::{
        dialect::Words::OfListings,
        fragments::ENDS,
        query::{Query, like_literal},
    },
};

const RELATION: &str = "relation.";

/// Sorts after any text that goes on from a prefix.
pub(super) const HIGHEST: char = char::MAX;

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

named_enum! {
    Operator {
        Equals = "equals",
        NotEquals = "notequals",
        Authority = "authority",
        NotAuthority = "notauthority",
        Contains = "contains",
        NotContains = "notcontains",
        Query = "query",
    }
}

pub struct Choice<'a> {
    pub filter: &'a Filter,
    pub operator: Operator,
    pub value: String,
}

impl<'a> Choice<'a> {
    /// Reads `value,operator`.
    pub fn parse(filter: &'a Filter, text: &str) -> Result<Self> {
        let parts =
            text.rsplit_once(',').and_then(|(value, name)| Some((Operator::from_name(name)?, value.to_owned())));
        let wrong = || {
            Error::unprocessable(format!(
                "The filter {} must be a value, a comma and an operator such as equals",
                filter.name.get_ref()
            ))
        };
        parts.map(|(operator, value)| Self { filter, operator, value }).ok_or_else(wrong)
    }

    /// With `query`, the value has the operator in it: `-` for not, `id:` for an authority, `*` at the end for contains.
    fn resolved(&self) -> (bool, Operator, &str) {
        match self.operator {
            Operator::NotEquals => (true, Operator::Equals, &self.value),
            Operator::NotAuthority => (true, Operator::Authority, &self.value),
            Operator::NotContains => (true, Operator::Contains, &self.value),
            Operator::Query => {
                let (is_negated, value) =
                    self.value.strip_prefix('-').map_or((false, self.value.as_str()), |rest| (true, rest));
                match (value.strip_prefix("id:"), value.strip_suffix('*')) {
                    (Some(id), _) => (is_negated, Operator::Authority, id),
                    (_, Some(part)) => (is_negated, Operator::Contains, part),
                    _ => (is_negated, Operator::Equals, value),
                }
            }
            plain => (false, plain, &self.value),
        }
    }

    pub(super) fn sql(&self, query: &Query) -> String {
        let ((is_negated, operator, value), mut name) = (self.resolved(), self.filter.name.get_ref().clone());
        if let Some(field) = self.filter.fields.0.iter().find(|field| field.ends_with(FOR_DISCOVERY)) {
            return format!("{}{}", if is_negated { "NOT " } else { "" }, related(query, field, value));
        }
        let is_date = self.filter.kind == FilterType::Date;
        let test = match (operator, Range::parse(value)) {
            (Operator::Authority, _) => format!("t.authority = {} AND t.authority <> ''", query.bind(value)),
            (_, Some(range)) if is_date => {
                name = terms::by_day(&name);
                within(query, "t.key", &range, terms::date)
            }
            (_, Some(range)) => within(query, "t.key", &range, text::sort_key),
            _ if is_date => {
                name = terms::by_day(&name);
                starting_with(
                    query,
                    "t.key",
                    &Some(terms::date(value)).filter(|date| !date.is_empty()).unwrap_or(value.into()),
                )
            }
            _ if self.filter.fields.contains(Fact::AccessStatus.as_str()) => {
                format!("{} = {}", label_sql(query, self.filter), query.bind(value))
            }
            (Operator::Contains, _) => {
                format!("t.key LIKE {} ESCAPE '\\'", query.bind(format!("%{}%", like_literal(&text::sort_key(value)))))
            }
            _ => format!(
                "t.key = {} AND t.label = {}",
                query.bind(text::sort_key(value)),
                query.bind(terms::label(value))
            ),
        };
        format!(
            "l.id {} (SELECT x.listing_id FROM terms t CROSS JOIN listing_terms x ON x.term_id = t.id WHERE t.filter = {} AND {test})",
            if is_negated { "NOT IN" } else { "IN" },
            query.bind(name),
        )
    }
}

/// The listings that have a key for a sort, from one start of a key to another. An empty end is open.
pub struct Span<'a> {
    pub field: &'a str,
    pub from: &'a str,
    pub to: &'a str,
}

impl<'a> Span<'a> {
    /// As in DSpace's browses, a date is a place to go on from, and any other text a prefix.
    pub fn starting(field: &'a str, start: &'a str, descending: bool) -> Self {
        let (from, to) = match (is_date(field), descending) {
            (false, _) => (start, start),
            (true, false) => (start, ""),
            (true, true) => ("", start),
        };
        Self { field, from, to }
    }

    pub(super) fn sql(&self, query: &Query) -> String {
        let keys = format!("SELECT listing_id FROM sort_keys WHERE field = {}", query.bind(self.field));
        let (from, to) = (text::sort_key(self.from), text::sort_key(self.to));
        if from.is_empty() && to.is_empty() {
            return format!("l.id NOT IN ({keys} AND key = '')");
        }
        let (from, to) = (query.bind(from), query.bind(format!("{to}{HIGHEST}")));
        format!("l.id IN ({keys} AND key <> '' AND key BETWEEN {from} AND {to})")
    }
}

/// The label of the term `t`. An access status is kept as the dates `start..end`, so an embargo ends without a write.
pub(super) fn label_sql(query: &Query, filter: &Filter) -> String {
    if !filter.fields.contains(Fact::AccessStatus.as_str()) {
        return "t.label".into();
    }
    let today = query.today();
    format!(
        "CASE WHEN t.label NOT LIKE '%..%' THEN t.label WHEN substr(t.label, 1, 10) > {today} THEN 'embargo' \
         WHEN t.label NOT LIKE '%..' AND substr(t.label, length(t.label) - 9) < {today} THEN 'restricted' ELSE 'open.access' END"
    )
}

pub(super) fn starting_with(query: &Query, column: &str, start: &str) -> String {
    format!("{column} BETWEEN {} AND {}", query.bind(start), query.bind(format!("{start}{HIGHEST}")))
}

fn within(query: &Query, column: &str, range: &Range, normal: fn(&str) -> String) -> String {
    let bound = |text: &String, is_past: bool| {
        query.bind(normal(text) + &if is_past { HIGHEST.to_string() } else { String::new() })
    };
    let from = range.from.iter().map(|from| format!("{column} >= {}", bound(from, !range.includes_from)));
    let to = range.to.iter().map(|to| format!("{column} < {}", bound(to, range.includes_to)));
    from.chain(to).chain([format!("{column} <> ''")]).collect::<Vec<_>>().join(" AND ")
}

/// The names that can stand before a colon in a query.
pub(super) struct Vocabulary<'a> {
    pub search: &'a Search,
    pub configuration: &'a Configuration,
    /// Without the hidden ones.
    pub registered: Vec<String>,
    pub in_files: InFiles,
}

impl Vocabulary<'_> {
    fn filter(&self, name: &str) -> Option<(&Filter, &str)> {
        let split = |suffix| Some((self.search.offered(self.configuration, name.strip_suffix(suffix)?).ok()?, suffix));
        ["", "_keyword", "_authority", ".year"].into_iter().find_map(split)
    }

    /// The metadata fields that a name stands for.
    fn fields(&self, name: &str) -> Vec<&str> {
        let name = if name == "search.entitytype" {
            ENTITY_TYPE
        } else {
            name.trim_end_matches("_dt").trim_end_matches("_sort")
        };
        let by_filter = self.filter(name).filter(|(_, suffix)| suffix.is_empty());
        let is_meant =
            |field: &&str| *field == name || by_filter.is_some_and(|(filter, _)| filter.fields.contains(field));
        self.registered.iter().map(String::as_str).filter(is_meant).collect()
    }

    pub fn is_field(&self, name: &str) -> bool {
        BUILT_IN.contains(&name) || self.filter(name).is_some() || !self.fields(name).is_empty()
    }

    /// The node as an FTS5 expression, if it is one: FTS5 knows only words, and no NOT without something before it.
    fn expression(&self, node: &Node) -> Option<String> {
        match node {
            Node::Text { field: None, text, .. } if text.len() == 36 && text.parse::<uuid::Uuid>().is_ok() => None,
            Node::Text { field: None, text, is_prefix } => {
                phrase("", text, *is_prefix).filter(|words| !self.in_files.items.contains_key(words))
            }
            Node::Text { field: Some(name), .. } if name.starts_with(RELATION) => None,
            Node::Text { field: Some(name), text, is_prefix } => {
                let each: Option<Vec<_>> =
                    self.fields(name).into_iter().map(|field| phrase(&tag(field), text, *is_prefix)).collect();
                each.filter(|each| !each.is_empty()).map(|each| format!("({})", each.join(" OR ")))
            }
            Node::Any(parts) => Some(format!(
                "({})",
                parts.iter().map(|part| self.expression(part)).collect::<Option<Vec<_>>>()?.join(" OR ")
            )),
            Node::All(parts) => Some(self.split(parts)).filter(|(_, others)| others.is_empty())?.0,
            Node::Not(_) | Node::Range { .. } => None,
        }
    }

    /// Those of the parts that FTS5 can take as one expression, and the others.
    pub fn split<'n>(&self, parts: &'n [Node]) -> (Option<String>, Vec<&'n Node>) {
        let (mut wanted, mut others) = (Vec::new(), Vec::new());
        for part in parts {
            match part {
                Node::All(inner) => {
                    let (expression, rest) = self.split(inner);
                    wanted.extend(expression);
                    others.extend(rest);
                }
                _ => self.expression(part).map_or_else(|| others.push(part), |expression| wanted.push(expression)),
            }
        }
        (Some(format!("({})", wanted.join(" AND "))).filter(|_| !wanted.is_empty()), others)
    }

    pub fn sql(&self, query: &Query, node: &Node) -> String {
        if let Some(expression) = self.expression(node) {
            return format!("l.id IN ({})", OfListings.ids_matching(query, &expression));
        }
        let each = |parts: &[Node], join: &str, none: &str| {
            parts.iter().map(|part| self.sql(query, part)).chain([none.into()]).collect::<Vec<_>>().join(join)
        };
        match node {
            Node::Not(inner) => format!("NOT ({})", self.sql(query, inner)),
            Node::All(parts) => format!("({})", each(parts, " AND ", "TRUE")),
            Node::Any(parts) => format!("({})", each(parts, " OR ", "FALSE")),
            Node::Text { field: None, text, is_prefix }
                if let Some(words) = phrase("", text, *is_prefix)
                    && let Some(items) = self.in_files.items.get(&words) =>
            {
                format!(
                    "l.id IN ({} UNION ALL SELECT value FROM json_each({}))",
                    OfListings.ids_matching(query, &words),
                    query.bind(items)
                )
            }
            Node::Text { field: Some(name), text, is_prefix } if name.starts_with(RELATION) => {
                let plain = phrase(&tag(name), text, *is_prefix)
                    .map(|words| format!(" OR l.id IN ({})", OfListings.ids_matching(query, &words)));
                format!("({}{})", related(query, name, text), plain.unwrap_or_default())
            }
            Node::Text { field, text, .. } => {
                self.value_sql(query, field.as_deref().unwrap_or("search.resourceid"), text)
            }
            Node::Range { field, range } => self.range_sql(query, field, range),
        }
    }

    fn value_sql(&self, query: &Query, name: &str, value: &str) -> String {
        let object = |column| format!("(SELECT id FROM objects WHERE {column} = {})", query.bind(value.to_lowercase()));
        let of_class = |test: String| format!("l.cohort_id IN (SELECT id FROM cohorts WHERE {test})");
        match (name, self.filter(name)) {
            ("search.resourceid", _) => format!("l.id IN {}", object("uuid")),
            ("handle", _) => format!("l.id IN {}", object("handle")),
            ("location.coll" | "location.comm", _) => {
                of_class(format!("id IN {}", super::cohorts::below(&object("uuid"))))
            }
            ("search.resourcetype", _) => of_class(format!(
                "CASE WHEN class IN ('community', 'collection') THEN class ELSE 'item' END = {}",
                query.bind(value.to_lowercase())
            )),
            ("archived", _) => of_class(format!("(class IN ('listed', 'unlisted')) = {}", value == "true")),
            ("latestVersion", _) => (value == "true").to_string(),
            (_, Some((filter, suffix))) => {
                let operator = if suffix == "_authority" { Operator::Authority } else { Operator::Equals };
                Choice { filter, operator, value: value.into() }.sql(query)
            }
            _ => "FALSE".into(),
        }
    }

    fn range_sql(&self, query: &Query, name: &str, range: &Range) -> String {
        if let Some((filter, _)) = self.filter(name) {
            let [from, to] = [&range.from, &range.to].map(|bound| bound.as_deref().unwrap_or("*"));
            let value = format!(
                "{}{from} TO {to}{}",
                if range.includes_from { '[' } else { '{' },
                if range.includes_to { ']' } else { '}' }
            );
            return Choice { filter, operator: Operator::Equals, value }.sql(query);
        }
        let test = match self.fields(name).first() {
            Some(field) => {
                let (path, within) = (
                    query.bind(format!("$.\"{field}\"")),
                    within(query, "lower(v.value ->> 'value')", range, str::to_lowercase),
                );
                format!("EXISTS (SELECT 1 FROM json_each(o.metadata, {path} /* rows */) v WHERE {within})")
            }
            None if name == LAST_MODIFIED => {
                within(query, "o.last_modified", range, |text| text.trim_end_matches('Z').into())
            }
            None => "FALSE".into(),
        };
        format!("EXISTS (SELECT 1 FROM objects o WHERE o.id = l.id AND {test})")
    }
}

pub(super) fn of_entity_types(query: &Query, types: &[String]) -> Option<String> {
    let each: Vec<_> = types.iter().filter_map(|name| phrase(&tag(ENTITY_TYPE), name, false)).collect();
    (!each.is_empty()).then(|| format!("l.id IN ({})", OfListings.ids_matching(query, &each.join(" OR "))))
}

/// The listings that have this UUID in a `relation.` field. Relationships are not indexed, but looked up
/// with the actor's right to read the item that is named.
fn related(query: &Query, field: &str, uuid: &str) -> String {
    let label = field.trim_start_matches(RELATION);
    let (label, showing) = label.strip_suffix(FOR_DISCOVERY).map_or((label, "twin"), |label| (label, "e"));
    format!(
        "l.id IN (SELECT twin.item_id FROM objects o CROSS JOIN {ENDS} WHERE o.uuid = {} AND e.item_id = o.id \
         AND twin.label = {} AND {showing}.is_shown = 1 AND {})",
        query.bind(uuid.to_lowercase()),
        query.bind(label),
        query.permits("o", Kind::Item, Need::Read),
    )
}

/// Words have only letters and digits, so they need no escaping. With no words, a prefix finds any value of the field.
pub(super) fn phrase(tag: &str, text: &str, is_prefix: bool) -> Option<String> {
    let found: Vec<_> = words(text).take(MAX_WORDS).collect();
    let Some((last, before)) = found.split_last() else { return is_prefix.then(|| format!("\"{tag}\"*")) };
    let before: String = before.iter().map(|word| format!("{tag}{} ", word.stem())).collect();
    let whole = format!("\"{before}{tag}{}\"", last.stem());
    Some(if is_prefix { format!("({whole} OR \"{before}{tag}{}\"*)", last.folded) } else { whole })
}
