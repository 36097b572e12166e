//! Turns a parsed query into a full-text expression and conditions on the index entry `l`.

use std::rc::Rc;

use model::{
    config::search::LAST_MODIFIED,
    language::Languages,
    search::query::{Node, Range, Text},
};
use sql::{Sql, literal, sql};

use super::{
    choice::{Choice, Operator},
    cohorts,
    in_files::InFiles,
    keys,
    phrases::{self, joined},
    tested_entry::{RELATION, TestedEntry},
    vocabulary::{AUTHORITY_SUFFIX, NamedFilter, Vocabulary, is_uuid},
};
use crate::db::{
    fragments::{all, any, boolean},
    full_text::Words,
};

/// Translates the nodes of one query.
pub(super) struct Translator<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub languages: Rc<Languages>,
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
            Node::Text(Text { field: None, text, .. }) if is_uuid(text) => None,
            Node::Text(Text { field: Some(name), .. }) if name.starts_with(RELATION) => None,
            Node::Text(text) if self.in_files.items_with(text).is_some() => None,
            Node::Text(text) => self.in_metadata(text),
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

    /// The expression for the entries whose metadata has the text, if it names words in metadata.
    pub fn in_metadata(&self, text: &Text) -> Option<String> {
        let Some(name) = &text.field else { return phrases::anywhere(text, &self.languages) };
        let in_field = |field| phrases::in_field(field, &text.text, &text.how, &self.languages);
        joined(&self.vocabulary.fields(name).into_iter().map(in_field).collect::<Option<Vec<_>>>()?, " OR ")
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
            Node::Text(text @ Text { field: None, .. }) => self.free_text(entry, text),
            Node::Text(Text { field: Some(name), text, how }) if name.starts_with(RELATION) => {
                // Such a field can also be stored as plain metadata.
                let mut tests = vec![entry.is_related(name, text)];
                tests
                    .extend(phrases::in_field(name, text, how, &self.languages).map(|phrase| entry.has_words(&phrase)));
                any(tests)
            }
            Node::Text(Text { field: Some(name), text, .. }) => self.has_value(entry, name, text),
            Node::Range { field, range } => self.is_in_range(entry, field, range),
        }
    }

    /// Text that the index of metadata cannot answer alone: words that files have too, or else a UUID.
    fn free_text(&self, entry: TestedEntry, text: &Text) -> Sql {
        if let Some(items) = self.in_files.items_with(text)
            && let Some(phrase) = self.in_metadata(text)
        {
            let in_metadata = Words::OfIndexEntries.ids_matching(&phrase);
            return entry.is_in(sql!("{in_metadata} UNION ALL SELECT value FROM {items}"));
        }
        self.has_value(entry, "search.resourceid", &text.text)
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
        if let Some(filter) = self.vocabulary.filter_for_range(name) {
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

fn as_filter_value(range: &Range) -> String {
    let opening = if range.includes_from { '[' } else { '{' };
    let closing = if range.includes_to { ']' } else { '}' };
    let from = range.from.as_deref().unwrap_or("*");
    let to = range.to.as_deref().unwrap_or("*");
    format!("{opening}{from} TO {to}{closing}")
}
