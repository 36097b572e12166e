//! Conditions on the keys and labels of terms, and on other text that is compared by its start.

use formats::dates;
use model::{
    config::search::{Fact, Filter, is_date},
    language::alphabet::{AFTER_ALL_TEXT, Alphabet, MARKS},
    search::query::Range,
};
use sql::{Literal, Sql, literal, sql};

use crate::{
    access::Permissions,
    db::fragments::{all, escape_like},
};

/// The label of the term `t`, as the site's alphabet sorts it.
pub(super) const TERM_KEY: Literal = literal!("t.key");

/// A text that sorts after every text which starts with `start`.
pub(super) fn past(start: &str) -> String {
    format!("{start}{AFTER_ALL_TEXT}")
}

/// The key by which a value of this field is sorted. It is empty for one that comes last.
pub(super) fn for_sorting(alphabet: &Alphabet, field: &str, value: &str) -> String {
    if is_date(field) { dates::sort_key(value) } else { alphabet.key(value) }
}

/// The key has this part in it. A letter that was moved behind the part's last one does not count as that one.
pub(super) fn containing(key: Sql, part: &str) -> Sql {
    let pattern = Sql::value(format!("%{}%", escape_like(part)));
    let [one, other] = MARKS.map(|mark| format!("{part}{mark}"));
    sql!(
        r"({key} LIKE {pattern} ESCAPE '\' AND replace(replace({key}, {one}, ''), {other}, '') LIKE {pattern} ESCAPE '\')"
    )
}

/// The column starts with this text. Unlike `LIKE`, it can use an index.
pub(super) fn starting_with(column: Literal, start: &str) -> Sql {
    sql!("{column} BETWEEN {start} AND {}", past(start))
}

/// The column is in the range, and not empty. An end of the range stands for all texts that start with it.
///
/// `normalize` gives an end the form that the column has.
pub(super) fn within(column: Literal, range: &Range, normalize: impl Fn(&str) -> String) -> Sql {
    let mut tests = Vec::new();
    if let Some(from) = range.from.as_deref().map(&normalize) {
        let lowest = if range.includes_from { from } else { past(&from) };
        tests.push(sql!("{column} >= {lowest}"));
    }
    if let Some(to) = range.to.as_deref().map(&normalize) {
        let limit = if range.includes_to { past(&to) } else { to };
        tests.push(sql!("{column} < {limit}"));
    }
    tests.push(sql!("{column} <> ''"));
    all(tests)
}

/// Whether the filter's terms are access statuses, whose labels depend on the day.
pub(super) fn is_on_access_status(filter: &Filter) -> bool {
    filter.fields.contains(Fact::AccessStatus.as_str())
}

/// The label of the term `t`. An access status is stored as the dates `start..end`, so an embargo ends without a write.
pub(super) fn term_label(permissions: &Permissions, filter: &Filter) -> Sql {
    if !is_on_access_status(filter) {
        return sql!("t.label");
    }
    let today = permissions.today();
    sql!(
        "CASE WHEN t.label NOT LIKE '%..%' THEN t.label
              WHEN substr(t.label, 1, 10) > {today} THEN 'embargo'
              WHEN t.label NOT LIKE '%..' AND substr(t.label, length(t.label) - 9) < {today} THEN 'restricted'
              ELSE 'open.access' END"
    )
}
