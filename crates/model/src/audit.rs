//! An entry of the audit trail, as it is stored and backed up.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Kind, named_enum,
    records::{is_default, sparse},
};

named_enum! {
    /// What happened to an object.
    Action {
        /// It was made.
        Create = "create",
        /// It was changed.
        Update = "update",
        /// It was removed.
        Delete = "delete",
        /// It came back after it had been deleted.
        Restore = "restore",
        /// It was removed for good, and its earlier entries with it.
        Erase = "erase",
    }
}

sparse! {
    /// What one transaction changed in one object.
    Entry {
        /// The object's UUID.
        object: Uuid,
        /// What kind of object it is.
        object_type: Kind,
        /// What happened to it.
        action: Action,
        /// When it happened.
        timestamp: String,
        /// What is different since.
        changes: Vec<Change>;
        /// The item of a bundle or a file, or the container of a logo, a template or a role's group.
        holder: Option<Uuid>,
        /// Who did it, if a person did.
        person: Option<Uuid>,
        /// The name of the API token that the person used.
        token: Option<String>,
        /// The kind of job that did it, if a job did.
        job: Option<String>,
        /// The request that did it.
        request: Option<String>,
    }
}

/// One difference. For a list such as the policies, `before` has what went and `after` what came.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    /// The property or the metadata field that changed.
    pub path: String,
    /// The old value.
    pub before: serde_json::Value,
    /// The new value.
    pub after: serde_json::Value,
}

/// A page of all entries, in the order that they were written. The last page is empty.
#[derive(Serialize, Deserialize)]
pub struct Entries {
    /// This page of them.
    pub entries: Vec<Entry>,
    /// Where the next page starts.
    pub position: i64,
}
