//! Deleting bundles, files, logos and templates. Each statement deals with all of them.

use std::collections::BTreeSet;

use model::{Result, ids::ObjectId};
use sql::{FromRow, sql};

use crate::{Tx, files::bundles, journal::changes, objects, trash};

#[derive(FromRow)]
struct Holders {
    parent_id: Option<ObjectId>,
    item_id: Option<ObjectId>,
}

/// Moves the parts into the trash, and marks what held them as changed.
pub(super) fn remove(tx: &Tx, parts: &[ObjectId]) -> Result<()> {
    if parts.is_empty() {
        return Ok(());
    }
    let parts = Vec::from_iter(BTreeSet::from_iter(parts.iter().copied()));
    let named = sql!("SELECT value FROM {}", sql::each_number(parts.iter().copied()));
    // Their thumbnails are not kept. A job makes them again for a file that is restored.
    let with_thumbnails = sql!(
        "({named}
          UNION ALL
          SELECT id FROM objects
          WHERE source_id IN ({named} UNION ALL SELECT id FROM objects WHERE parent_id IN ({named})))"
    );
    let holders: Vec<Holders> =
        tx.fetch_all(&sql!("SELECT DISTINCT parent_id, item_id FROM objects WHERE id IN {with_thumbnails}"))?;

    trash::keep(tx, &parts)?;
    changes::note(tx, &parts)?;
    tx.execute(&sql!("DELETE FROM objects WHERE id IN {with_thumbnails}"))?;

    let parents = holders.iter().filter_map(|holders| holders.parent_id);
    bundles::renumber(tx, sql!("SELECT value FROM {}", sql::each_number(parents.clone())))?;
    let items = BTreeSet::from_iter(holders.iter().filter_map(|holders| holders.item_id));
    for item in &items {
        changes::note_versions(tx, Some(*item))?;
    }
    for holder in BTreeSet::from_iter(parents.chain(items)) {
        objects::touch_ids(tx, holder, None)?;
    }
    Ok(())
}
