//! What runs before each commit: the search index, OAI-PMH, DOIs, the sequence of changes and the audit trail.

pub mod refresh;

use model::Result;

use crate::{
    Db, Tx, audit,
    db::{connection::Hooks, migrations},
    legacy::changes,
    operations::first_start,
};

/// Bounds the memory that their metadata takes.
const OBJECTS_AT_ONCE: usize = 200;

static HOOKS: Hooks = Hooks { rebuild, audit: audit::write_entries };

/// The instance's connection to the database, which is opened and migrated on first use.
pub fn open() -> Result<Db> {
    Db::shared(&HOOKS, |db| migrations::bring_up_to_date(db, first_start::create_permanent_objects))
}

fn rebuild(tx: &Tx, changed: &[i64]) -> Result<()> {
    for objects in changed.chunks(OBJECTS_AT_ONCE) {
        refresh::refresh(tx, objects)?;
    }
    changes::note(tx, changed)
}
