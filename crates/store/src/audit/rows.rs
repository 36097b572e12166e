//! An entry as the table `audit_entries` has it.

use model::{
    Kind,
    audit::{Action, Change, Entry},
};
use sql::{FromRow, Literal, literal};
use uuid::Uuid;

/// Every column but the id.
pub(super) const COLUMNS: Literal =
    literal!("object, kind, holder, action, changed_at, person, token, job, request, changes");

#[derive(FromRow)]
pub(super) struct EntryRow {
    object: Uuid,
    kind: Kind,
    holder: Option<Uuid>,
    action: Action,
    changed_at: String,
    person: Option<Uuid>,
    token: Option<String>,
    job: Option<String>,
    request: Option<String>,
    #[row(json)]
    changes: Vec<Change>,
}

impl EntryRow {
    pub fn into_entry(self) -> Entry {
        let Self { object, kind, holder, action, changed_at, person, token, job, request, changes } = self;
        Entry { object, object_type: kind, holder, action, timestamp: changed_at, person, token, job, request, changes }
    }
}
