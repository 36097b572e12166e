//! The tables whose rows go into the trash and come back as they are.
//!
//! A copy names other objects by their UUIDs, so it can never come to name an object that merely has the same id.
//! Its columns are a JSON list. To add one, put it at the end, and give the copies that lack it a value in a migration.

use model::{Result, named_enum};
use sql::{Literal, Sql, literal, sql};

use self::Column::{Id, Number, Reference, Text};
use crate::Tx;

/// When a row comes back. The stored numbers are in the order of these variants.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// In the transaction that brings back its owner.
    WithOwner,
    /// Once all of the entry's objects are back.
    Links,
    /// Once the relationships are back, though not yet shown.
    Copies,
    /// Once no plain copy stands in a relationship's place.
    Ends,
    /// Once the items show what they are related to.
    Succession,
}

impl Stage {
    pub fn sql(self) -> Sql {
        Sql::number(self as i64)
    }
}

named_enum! {
    /// The kinds of row in the trash that need more than to be copied back. The others are named for their table.
    Special {
        /// An item's review task. The other object is its group.
        Task = "tasks",
        /// That an item has a DOI. The DOI's own row outlives the item.
        Doi = "dois",
        /// That a file is its bundle's primary one.
        PrimaryFile = "primary_files",
        /// An item's place in a history.
        Version = "versions",
        /// That a part of a new version was copied from the other object.
        Original = "originals",
        /// That an access condition names the other object, a group.
        ConditionGroup = "condition_groups",
        /// That a collection is also in the other object, a community.
        Parent = "parents",
        /// A relationship between a left and a right item.
        Relationship = "relationships",
        /// A plain value that an item was given in place of one that it borrowed from the other.
        CopiedValue = "copied_values",
        /// That an item shows its relationship with the other.
        ShownEnd = "shown_ends",
        /// That an item has to take its place among its versions.
        Succession = "successions",
    }
}

/// The columns of `trashed_rows` that are written.
pub(super) const ROW_COLUMNS: Literal = literal!("entry_id, owner_id, kind, stage, turn, subject, other, content");

pub(super) struct Table {
    pub name: Literal,
    /// The column that names the object which a row belongs to.
    pub subject: Literal,
    /// The column that names a second object, without which the row cannot exist.
    pub other: Option<Literal>,
    pub columns: &'static [Column],
}

#[derive(Clone, Copy)]
pub(super) enum Column {
    /// The row's own number. It gets a new one if an import has taken that meanwhile.
    Id,
    Number(Literal),
    Text(Literal),
    /// An object that the row can do without.
    Reference(Literal),
}

const ID: Literal = literal!("id");
const OBJECT: Literal = literal!("object_id");
const COLLECTION: Literal = literal!("collection_id");
const NAME: Column = Text(literal!("name"));
const DESCRIPTION: Column = Text(literal!("description"));
const START: Column = Text(literal!("start_date"));
const END: Column = Text(literal!("end_date"));

pub(super) const POLICIES: Table = Table {
    name: literal!("policies"),
    subject: OBJECT,
    other: Some(literal!("principal_id")),
    columns: &[Id, Text(literal!("action")), START, END, Text(literal!("policy_type")), NAME, DESCRIPTION],
};

pub(super) const MEMBERS: Table = Table {
    name: literal!("members"),
    subject: literal!("group_id"),
    other: Some(literal!("member_id")),
    columns: &[Text(literal!("member_kind"))],
};

pub(super) const MAPPINGS: Table =
    Table { name: literal!("mappings"), subject: literal!("item_id"), other: Some(COLLECTION), columns: &[] };

pub(super) const HARVESTED_ITEMS: Table = Table {
    name: literal!("harvested_items"),
    subject: ID,
    other: Some(COLLECTION),
    columns: &[
        Text(literal!("identifier")),
        Text(literal!("digest")),
        Number(literal!("seen_by")),
        Number(literal!("needs_files")),
    ],
};

/// A table comes after those that its foreign keys point to.
pub(super) const ALL: &[Table] = &[
    Table {
        name: literal!("items"),
        subject: ID,
        other: None,
        columns: &[
            Text(literal!("state")),
            Number(literal!("discoverable")),
            Reference(literal!("submitter_id")),
            Number(literal!("last_sequence")),
            Text(literal!("lent_digest")),
            Number(literal!("is_superseded")),
        ],
    },
    Table { name: literal!("bundles"), subject: ID, other: None, columns: &[Number(literal!("is_automatic"))] },
    Table {
        name: literal!("groups"),
        subject: ID,
        other: None,
        columns: &[NAME, Number(literal!("permanent")), Text(literal!("role"))],
    },
    POLICIES,
    MEMBERS,
    MAPPINGS,
    HARVESTED_ITEMS,
    Table { name: literal!("harvested_files"), subject: ID, other: None, columns: &[] },
    Table { name: literal!("submissions"), subject: literal!("item_id"), other: None, columns: &[Id] },
    Table {
        name: literal!("access_conditions"),
        subject: OBJECT,
        other: None,
        columns: &[Id, Reference(literal!("group_id")), NAME, DESCRIPTION, START, END],
    },
    Table {
        name: literal!("version_copies"),
        subject: ID,
        other: None,
        columns: &[Reference(literal!("original_id")), Number(literal!("keeps_readers"))],
    },
    Table {
        name: literal!("usage"),
        subject: OBJECT,
        other: None,
        columns: &[Text(literal!("event")), Text(literal!("month")), Number(literal!("count"))],
    },
    Table {
        name: literal!("origins"),
        subject: OBJECT,
        other: None,
        columns: &[Text(literal!("source")), Text(literal!("digest"))],
    },
    Table {
        name: literal!("harvests"),
        subject: COLLECTION,
        other: None,
        columns: &[
            Text(literal!("harvest_type")),
            Text(literal!("source")),
            Text(literal!("set_id")),
            Text(literal!("format")),
            Number(literal!("has_failed")),
            Text(literal!("message")),
            Text(literal!("started_at")),
            Text(literal!("harvested_at")),
            Text(literal!("since")),
            Text(literal!("touched_at")),
        ],
    },
];

/// The UUID of the object whose id this gives.
pub(super) fn uuid_of(id: Sql) -> Sql {
    sql!("(SELECT named.uuid FROM objects named WHERE named.id = {id})")
}

/// The text at a place in the content of the copy `r`.
pub(super) fn text_at(place: usize) -> Sql {
    sql!("(r.content ->> {})", format!("$[{place}]"))
}

/// The number at a place in the content of the copy `r`.
pub(super) fn number_at(place: usize) -> Sql {
    sql!("CAST({} AS BIGINT)", text_at(place))
}

/// The id of the object whose UUID is at a place in the content of the copy `r`, if it is there still.
pub(super) fn object_at(place: usize) -> Sql {
    sql!("(SELECT named.id FROM objects named WHERE named.uuid = {})", text_at(place))
}

/// The number at a place in the content of the copy `r`. It is NULL if a row of the table has that as its id.
pub(super) fn free_id_at(table: Literal, place: usize) -> Sql {
    let id = number_at(place);
    sql!("CASE WHEN EXISTS (SELECT 1 FROM {table} taken WHERE taken.id = {id}) THEN NULL ELSE {id} END")
}

/// The copies `r` with these ids, each with its subject `s` and any other object `x`.
pub(super) fn copies_with_objects(ids: &[i64]) -> Sql {
    sql!(
        "{} chosen
         CROSS JOIN trashed_rows r ON r.id = chosen.value
         CROSS JOIN objects s ON s.uuid = r.subject
         LEFT JOIN objects x ON x.uuid = r.other",
        sql::each_number(ids.iter().copied()),
    )
}

impl Column {
    pub fn name(self) -> Literal {
        match self {
            Id => ID,
            Number(name) | Text(name) | Reference(name) => name,
        }
    }

    fn kept(self) -> Sql {
        let value = sql!("r.{}", self.name());
        if matches!(self, Reference(_)) { uuid_of(value) } else { value }
    }

    fn restored(self, table: Literal, place: usize) -> Sql {
        match self {
            Id => free_id_at(table, place),
            Number(_) => number_at(place),
            Text(_) => text_at(place),
            Reference(_) => object_at(place),
        }
    }
}

impl Table {
    /// Selects a copy of each row `r` that belongs to an owner `w`. `owners` has the columns id, uuid and entry_id.
    pub fn rows_of(&self, owners: &Sql) -> Sql {
        self.select(owners, self.subject, Stage::WithOwner)
    }

    /// As [`rows_of`](Self::rows_of), for the rows that have an owner as their second object.
    pub fn rows_naming(&self, owners: &Sql) -> Sql {
        self.select(owners, self.other.unwrap_or(self.subject), Stage::Links)
    }

    fn select(&self, owners: &Sql, owner_column: Literal, stage: Stage) -> Sql {
        sql!(
            "SELECT w.entry_id, w.id, {kind}, {stage}, 0, {subject}, {other}, json_array({content})
             FROM {owners} w CROSS JOIN {table} r ON r.{owner_column} = w.id",
            kind = Sql::constant(self.name.as_str()),
            stage = stage.sql(),
            subject = uuid_of(sql!("r.{}", self.subject)),
            other = self.other.map_or(sql!("CAST(NULL AS TEXT)"), |column| uuid_of(sql!("r.{column}"))),
            content = Sql::join(self.columns.iter().map(|column| column.kept()), literal!(", ")),
            table = self.name,
        )
    }

    /// Makes rows of the copies with these ids. One that clashes with a later row gives way to it.
    pub fn put_back(&self, tx: &Tx, copies: &[i64]) -> Result<()> {
        let mut names = vec![self.subject];
        let mut values = vec![sql!("s.id")];
        if let Some(other) = self.other {
            names.push(other);
            values.push(sql!("x.id"));
        }
        for (place, column) in self.columns.iter().enumerate() {
            names.push(column.name());
            values.push(column.restored(self.name, place));
        }
        tx.execute(&sql!(
            "INSERT INTO {} ({}) SELECT {} FROM {} WHERE TRUE ORDER BY r.id ON CONFLICT DO NOTHING",
            self.name,
            Sql::join(names, literal!(", ")),
            Sql::join(values, literal!(", ")),
            copies_with_objects(copies),
        ))
    }
}

/// Stores the copies that these queries select.
pub(super) fn keep(tx: &Tx, queries: impl IntoIterator<Item = Sql>) -> Result<()> {
    tx.execute(&sql!("INSERT INTO trashed_rows ({ROW_COLUMNS}) {}", Sql::join(queries, literal!(" UNION ALL "))))
}
