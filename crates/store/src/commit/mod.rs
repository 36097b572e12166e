//! What runs before each commit: the search index, OAI-PMH, DOIs, the sequence of changes and the audit trail.

mod derived;
mod opening;
pub mod refresh;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use anyhow::anyhow;
use model::{Result, ids::ObjectId};
use sql::sql;

use crate::{Db, Tx, audit, db::connection::Hooks, journal::changes};

/// Bounds the memory that their metadata takes.
const OBJECTS_AT_ONCE: usize = 200;

static HOOKS: Hooks = Hooks { rebuild, audit: audit::write_entries };

type Rebuild = fn(&Tx, &[ObjectId]) -> Result<()>;

thread_local! {
    static REBUILD: Cell<Rebuild> =
        const { Cell::new(if cfg!(target_family = "wasm") { refuse_content } else { derived::rebuild }) };
}

/// Lets this instance change communities, collections and items.
///
/// A component that never calls this does not carry the code of the index, which has nearly a megabyte.
pub fn link_index() {
    REBUILD.set(derived::rebuild);
}

/// Without its index entry, a change could leave a restricted item to be found. So it fails.
fn refuse_content(tx: &Tx, changed: &[ObjectId]) -> Result<()> {
    let has_content = tx.has_rows(&sql!(
        "SELECT 1 FROM {} s CROSS JOIN objects o ON o.id = s.value
         WHERE o.item_id IS NOT NULL OR o.kind IN ('community', 'collection')",
        sql::each_number(changed.iter().copied()),
    ))?;
    if has_content {
        return Err(anyhow!("this component is declared with `changes_no_content`, but has changed some").into());
    }
    Ok(())
}

/// The instance's connection to the database, which is opened and migrated on first use.
pub fn open() -> Result<Db> {
    Db::shared(&HOOKS, opening::prepare)
}

fn rebuild(tx: &Tx, changed: &[ObjectId]) -> Result<()> {
    for objects in changed.chunks(OBJECTS_AT_ONCE) {
        REBUILD.get()(tx, objects)?;
    }
    changes::note(tx, changed)
}
