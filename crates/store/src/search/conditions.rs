//! Turns a parsed query into a full-text expression and conditions on the index entry `l`.

use model::{
    config::search::LAST_MODIFIED,
    search::query::{Node, Range},
};
use sql::{Sql, literal, sql};

use super::{
    choice::{Choice, Operator},
    cohorts,
    in_files::InFiles,
    keys, phrases,
    tested_entry::{RELATION, TestedEntry},
    vocabulary::{AUTHORITY_SUFFIX, NamedFilter, Vocabulary},
};
use crate::db::{
    fragments::{all, any, boolean},
    full_text::Words,
};

/// The length of a UUID with its hyphens.
const UUID_CHARS: usize = 36;

/// Translates the nodes of one query.
pub(super) struct Translator<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub in_files: InFiles,
}

/// Nodes that must all match, parted by whether the full-text index can take them.
pub(super) struct Split<'node> {
    /// One expression for those that it can take, if there are any.
    pub expression: Option<String>,
    pub others: Vec<&'node Node>,
}

impl Translator<'_> {
    pub fn split<'node>(&self, parts: &'node [Node]) -> Split<'node> {
        let mut expressions = Vec::new();
        let mut others = Vec::new();
        for part in parts {
            if let Node::All(inner) = part {
                let inner = self.split(inner);
                expressions.extend(inner.expression);
                others.extend(inner.others);
            } else if let Some(expression) = self.expression(part) {
                expressions.push(expression);
            } else {
                others.push(part);
            }
        }
        Split { expression: joined(&expressions, " AND "), others }
    }

    /// The node as an FTS5 expression, if it is one. FTS5 knows only words, and no NOT without something before it.
    fn expression(&self, node: &Node) -> Option<String> {
        match node {
            Node::Text { field: None, text, .. } if is_uuid(text) => None,
            Node::Text { field: None, text, is_prefix } => {
                let phrase = phrases::anywhere(text, *is_prefix)?;
                if self.in_files.items_with(&phrase).is_some() { None } else { Some(phrase) }
            }
            Node::Text { field: Some(name), .. } if name.starts_with(RELATION) => None,
            Node::Text { field: Some(name), text, is_prefix } => {
                let mut alternatives = Vec::new();
                for field in self.vocabulary.fields(name) {
                    alternatives.push(phrases::in_field(field, text, *is_prefix)?);
                }
                joined(&alternatives, " OR ")
            }
            Node::Any(parts) => {
                let alternatives: Option<Vec<_>> = parts.iter().map(|part| self.expression(part)).collect();
                joined(&alternatives?, " OR ")
            }
            Node::All(parts) => {
                let split = self.split(parts);
                if split.others.is_empty() { split.expression } else { None }
            }
            Node::Not(_) | Node::Range { .. } => None,
        }
    }

    /// The entry matches the node.
    pub fn condition(&self, entry: TestedEntry, node: &Node) -> Sql {
        if let Some(expression) = self.expression(node) {
            return entry.has_words(&expression);
        }
        let condition = |part| self.condition(entry, part);
        match node {
            Node::Not(inner) => sql!("NOT ({})", condition(inner)),
            Node::All(parts) => sql!("({})", all(parts.iter().map(condition))),
            Node::Any(parts) => any(parts.iter().map(condition)),
            Node::Text { field: None, text, is_prefix } => self.free_text(entry, text, *is_prefix),
            Node::Text { field: Some(name), text, is_prefix } if name.starts_with(RELATION) => {
                // Such a field can also be stored as plain metadata.
                let mut tests = vec![entry.is_related(name, text)];
                tests.extend(phrases::in_field(name, text, *is_prefix).map(|phrase| entry.has_words(&phrase)));
                any(tests)
            }
            Node::Text { field: Some(name), text, .. } => self.has_value(entry, name, text),
            Node::Range { field, range } => self.is_in_range(entry, field, range),
        }
    }

    /// Text that the index of metadata cannot answer alone: words that files have too, or else a UUID.
    fn free_text(&self, entry: TestedEntry, text: &str, is_prefix: bool) -> Sql {
        if let Some(phrase) = phrases::anywhere(text, is_prefix)
            && let Some(items) = self.in_files.items_with(&phrase)
        {
            let in_metadata = Words::OfIndexEntries.ids_matching(&phrase);
            return entry.is_in(sql!("{in_metadata} UNION ALL SELECT value FROM {}", items.table()));
        }
        self.has_value(entry, "search.resourceid", text)
    }

    fn has_value(&self, entry: TestedEntry, name: &str, value: &str) -> Sql {
        let lower_case = value.to_lowercase();
        let with_uuid = || sql!("SELECT id FROM objects WHERE uuid = {lower_case}");
        let in_cohort_where = |test: Sql| sql!("l.cohort_id IN (SELECT id FROM cohorts WHERE {test})");
        match name {
            "search.resourceid" => entry.is_in(with_uuid()),
            "handle" => entry.is_in(sql!("SELECT id FROM objects WHERE handle = {lower_case}")),
            "location.coll" | "location.comm" => {
                in_cohort_where(sql!("id IN ({})", cohorts::below(&sql!("({})", with_uuid()))))
            }
            "search.resourcetype" => in_cohort_where(sql!(
                "CASE WHEN class IN ('community', 'collection') THEN class ELSE 'item' END = {lower_case}"
            )),
            "archived" => in_cohort_where(sql!("(class IN ('listed', 'unlisted')) = {}", boolean(value == "true"))),
            // No search covers earlier versions.
            "latestVersion" => boolean(value == "true"),
            _ => {
                let Some(NamedFilter { filter, suffix }) = self.vocabulary.filter(name) else {
                    return boolean(false);
                };
                let operator = if suffix == AUTHORITY_SUFFIX { Operator::Authority } else { Operator::Equals };
                Choice { filter, operator, value: value.into() }.condition(entry)
            }
        }
    }

    fn is_in_range(&self, entry: TestedEntry, name: &str, range: &Range) -> Sql {
        if let Some(NamedFilter { filter, .. }) = self.vocabulary.filter(name) {
            return Choice { filter, operator: Operator::Equals, value: as_filter_value(range) }.condition(entry);
        }
        let test = match self.vocabulary.fields(name).first() {
            Some(field) => sql!(
                "EXISTS (SELECT 1 FROM {} v WHERE {})",
                sql::each_row_at(literal!("o.metadata"), format!("$.\"{field}\"")),
                keys::within(literal!("lower(v.value ->> 'value')"), range, str::to_lowercase),
            ),
            None if name == LAST_MODIFIED => {
                keys::within(literal!("o.last_modified"), range, |instant| instant.trim_end_matches('Z').into())
            }
            None => boolean(false),
        };
        sql!("EXISTS (SELECT 1 FROM objects o WHERE o.id = l.id AND {test})")
    }
}

fn is_uuid(text: &str) -> bool {
    text.len() == UUID_CHARS && text.parse::<uuid::Uuid>().is_ok()
}

/// The expressions in brackets, with an operator between each two. `None` if there are none.
fn joined(expressions: &[String], operator: &str) -> Option<String> {
    if expressions.is_empty() { None } else { Some(format!("({})", expressions.join(operator))) }
}

fn as_filter_value(range: &Range) -> String {
    let opening = if range.includes_from { '[' } else { '{' };
    let closing = if range.includes_to { ']' } else { '}' };
    let from = range.from.as_deref().unwrap_or("*");
    let to = range.to.as_deref().unwrap_or("*");
    format!("{opening}{from} TO {to}{closing}")
}
