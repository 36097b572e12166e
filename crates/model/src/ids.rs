//! The numbers that name rows in the database. Each table has a type, so that one table's id is not used in another.
//!
//! The default id is 0, which is before every row. A walk through a table starts from it.

/// Values by id, in no order. Each kind of `BTreeMap` adds several times as much code to a component.
///
/// Ids are Carrel's own numbers, so nobody can choose some that collide.
pub type IdMap<V, Id = ObjectId> = std::collections::HashMap<Id, V, foldhash::fast::FixedState>;

/// Declares the id types. On the wire and in the database, each is a plain integer.
macro_rules! ids {
    ($($(#[$about:meta])* $name:ident,)*) => {$(
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(i64);

        impl $name {
            /// The id with this number. No row need have it.
            pub const fn new(number: i64) -> Self {
                Self(number)
            }

            /// The id as a plain number.
            pub const fn get(self) -> i64 {
                self.0
            }
        }

        impl From<i64> for $name {
            fn from(number: i64) -> Self {
                Self(number)
            }
        }

        impl From<$name> for i64 {
            fn from(id: $name) -> Self {
                id.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl std::str::FromStr for $name {
            type Err = std::num::ParseIntError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse().map(Self)
            }
        }

        impl sql::ToSql for $name {
            fn to_sql(&self) -> sql::Value {
                sql::Value::Integer(self.0)
            }
        }

        impl sql::FromSql for $name {
            fn from_sql(value: sql::Value) -> Option<Self> {
                <i64 as sql::FromSql>::from_sql(value).map(Self)
            }
        }
    )*};
}

ids! {
    /// Names the site, a community, a collection, an item, a template, a bundle, a file, a person or a group.
    ObjectId,
    /// Names an entry of the audit trail.
    AuditEntryId,
    /// Names a file's bytes in an object store.
    BlobId,
    /// Names a cohort: the objects that have the same policies and collections.
    CohortId,
    /// Names an access condition that a depositor chose.
    ConditionId,
    /// Names a DOI's row, which outlives its item.
    DoiId,
    /// Names an entity type in `config/entities.toml`.
    EntityTypeId,
    /// Names a metadata field in the registry.
    FieldId,
    /// Names a file format in the registry.
    FormatId,
    /// Names the history that an item's versions share.
    HistoryId,
    /// Names a job in the queue.
    JobId,
    /// Names a mail about a submission that waits to be sent.
    NoticeId,
    /// Names a resource policy.
    PolicyId,
    /// Names a run of a script.
    ProcessId,
    /// Names a request for an account or a new password.
    RegistrationId,
    /// Names a relationship between two items.
    RelationshipId,
    /// Names a relationship type in `config/entities.toml`.
    RelationshipTypeId,
    /// Names a metadata schema in the registry.
    SchemaId,
    /// Names a workspace item or a workflow item.
    SubmissionId,
    /// Names a review task.
    TaskId,
    /// Names a personal API token.
    TokenId,
    /// Names a version of an item.
    VersionId,
}
