//! What runs before each commit: the search index, OAI-PMH, DOIs, the sequence of changes and the audit trail.

mod derived;
mod opening;
pub mod refresh;
#[cfg(test)]
mod tests;

use model::{Result, ids::ObjectId};

use crate::{Db, Tx, audit, db::connection::Hooks, journal::changes};

/// Bounds the memory that their metadata takes.
const OBJECTS_AT_ONCE: usize = 200;

static HOOKS: Hooks = Hooks { rebuild, audit: audit::write_entries };

/// The instance's connection to the database, which is opened and migrated on first use.
pub fn open() -> Result<Db> {
    Db::shared(&HOOKS, opening::prepare)
}

fn rebuild(tx: &Tx, changed: &[ObjectId]) -> Result<()> {
    for objects in changed.chunks(OBJECTS_AT_ONCE) {
        derived::rebuild(tx, objects)?;
    }
    changes::note(tx, changed)
}
