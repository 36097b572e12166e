//! An entry of the audit trail, as it is stored and backed up.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Kind, named_enum,
    records::{is_default, sparse},
};

named_enum! {
    Action { Create = "create", Update = "update", Delete = "delete" }
}

sparse! {
    /// What one transaction changed in one object.
    Entry {
        object: Uuid, object_type: Kind, action: Action, timestamp: String, changes: Vec<Change>;
        /// The item of a bundle or a file, or the container of a logo, a template or a role's group.
        holder: Option<Uuid>,
        person: Option<Uuid>,
        /// The name of the API token that the person used.
        token: Option<String>,
        job: Option<String>,
        request: Option<String>,
    }
}

/// For a list such as the policies, `before` has what went and `after` what came.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub path: String,
    pub before: serde_json::Value,
    pub after: serde_json::Value,
}

/// A page of all entries, in the order that they were written. The last page is empty.
#[derive(Serialize, Deserialize)]
pub struct Entries {
    pub entries: Vec<Entry>,
    pub position: i64,
}
