//! The index entry `l` as a search's conditions see it.

use model::{Kind, language::alphabet::Alphabet, virtual_metadata::FOR_DISCOVERY};
use sql::{Literal, Sql, literal, sql};

use crate::{
    Need,
    access::{O, Permissions},
    db::full_text::Words,
    entities::relationships::ENDS,
};

/// The start of the name of each field that stands for a relationship.
pub(super) const RELATION: &str = "relation.";

/// What a statement finds its entries by. A unary plus keeps SQLite from starting at any other column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FoundBy {
    /// Their cohorts, or any list of ids that a condition gives.
    Cohorts,
    /// Their words, or any list of ids that a condition gives.
    Ids,
    /// A walk along the sort keys, which tests each entry that it meets.
    SortKeys,
}

/// Makes conditions on the entry `l`, for one actor and one way of finding entries.
#[derive(Clone, Copy)]
pub(super) struct TestedEntry<'a> {
    pub permissions: &'a Permissions<'a>,
    pub alphabet: &'a Alphabet,
    pub found_by: FoundBy,
}

impl TestedEntry<'_> {
    /// The column that has the entry's cohort.
    pub fn cohort(self) -> Literal {
        match self.found_by {
            FoundBy::Cohorts => literal!("l.cohort_id"),
            FoundBy::Ids | FoundBy::SortKeys => literal!("+l.cohort_id"),
        }
    }

    /// The entry is among the ids that a query selects.
    pub fn is_in(self, ids: Sql) -> Sql {
        match self.found_by {
            FoundBy::Cohorts | FoundBy::Ids => sql!("l.id IN ({ids})"),
            FoundBy::SortKeys => sql!("+l.id IN ({ids})"),
        }
    }

    /// The entry's metadata matches a full-text expression.
    pub fn has_words(self, expression: &str) -> Sql {
        self.is_in(Words::OfIndexEntries.ids_matching(expression))
    }

    /// The entry has this UUID in a `relation.` field.
    ///
    /// Relationships are not indexed. They are looked up, with the actor's right to read the item that is named.
    pub fn is_related(self, field: &str, uuid: &str) -> Sql {
        let name = field.trim_start_matches(RELATION);
        let (label, shown_end) = match name.strip_suffix(FOR_DISCOVERY) {
            Some(label) => (label, literal!("e")),
            None => (name, literal!("twin")),
        };
        self.is_in(sql!(
            "SELECT twin.item_id
             FROM objects o CROSS JOIN {ENDS}
             WHERE o.uuid = {} AND e.item_id = o.id AND twin.label = {label} AND {shown_end}.is_shown = 1 AND {}",
            uuid.to_lowercase(),
            self.permissions.permits(O, Kind::Item, Need::Read),
        ))
    }
}
