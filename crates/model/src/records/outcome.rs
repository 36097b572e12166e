//! What came of importing records or applying edits.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{is_default, sparse};
use crate::named_enum;

named_enum! {
    /// What an import or an edit did with one object.
    #[derive(PartialOrd, Ord)]
    Status {
        /// It is new.
        Created = "created",
        /// It was here, and is different now.
        Changed = "changed",
        /// It was here as it was sent.
        Unchanged = "unchanged",
        /// It was removed.
        Deleted = "deleted",
        /// It is stored, without its links to what is not here yet.
        Incomplete = "incomplete",
        /// Nothing was done, and the notes say why.
        Refused = "refused",
    }
}

named_enum! {
    /// Why records are sent.
    Purpose {
        /// They come from another system, so the objects are created here.
        Import = "import",
        /// They make a site what it was in a backup.
        Restore = "restore",
        /// They bring a part of a backup back into the site that is in use.
        Scope = "scope",
    }
}

sparse! {
    /// What came of one record or one edit.
    Outcome {
        /// What was done.
        status: Status;
        /// The object's UUID.
        id: Option<Uuid>,
        /// The object's handle.
        handle: Option<String>,
        /// Each change or problem, in words.
        notes: Vec<String>,
    }
}

impl Outcome {
    /// The outcome of something that was refused for this cause.
    pub fn refusal(cause: String) -> Self {
        Self { notes: vec![cause], ..Self::new(Status::Refused) }
    }

    /// Its notes for a report, each after the name of the record or the row.
    pub fn lines(&self, name: &str) -> impl Iterator<Item = String> {
        let start = match (self.status, &self.handle) {
            (Status::Refused, _) => format!("{name}, refused"),
            (_, Some(handle)) => format!("{name} ({handle})"),
            _ => name.into(),
        };
        self.notes.iter().map(move |note| format!("{start}: {note}"))
    }
}

/// How many outcomes there were of each status.
#[derive(Default, Serialize, Deserialize)]
pub struct Tally(BTreeMap<Status, u64>);

impl Tally {
    /// Counts one more outcome.
    pub fn add(&mut self, status: Status) {
        *self.0.entry(status).or_default() += 1;
    }

    /// How many outcomes had this status.
    pub fn of(&self, status: Status) -> u64 {
        self.0.get(&status).copied().unwrap_or(0)
    }

    /// Whether anything was created, changed or deleted.
    pub fn has_changes(&self) -> bool {
        [Status::Created, Status::Changed, Status::Deleted].into_iter().any(|status| self.of(status) > 0)
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<_> = self.0.iter().map(|(status, count)| format!("{count} {status}")).collect();
        f.write_str(&if parts.is_empty() { "nothing".into() } else { parts.join(", ") })
    }
}
