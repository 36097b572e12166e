//! Applies the numbered SQL files, each once.

use model::{Error, Result};
use platform::params;

use crate::{Db, first_start, now};

/// Append only: a released file is never edited.
const MIGRATIONS: &[&str] = &[
    include_str!("../../../migrations/0001_foundation.sql"),
    include_str!("../../../migrations/0002_registries.sql"),
    include_str!("../../../migrations/0003_listings.sql"),
    include_str!("../../../migrations/0004_submissions.sql"),
    include_str!("../../../migrations/0005_search.sql"),
    include_str!("../../../migrations/0006_links.sql"),
    include_str!("../../../migrations/0007_transfer.sql"),
];

pub(crate) fn bring_up_to_date(db: &Db) -> Result<()> {
    if applied_version(db)? == MIGRATIONS.len() {
        return Ok(());
    }
    db.0.prepare_new_database()?;
    db.write(|tx| {
        tx.execute(
            "CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY, applied_at TEXT NOT NULL)",
            &[],
        )?;
        // Another instance may have done the work while this one waited for the lock.
        let applied = applied_version(tx)?;
        for (version, script) in (1_i64..).zip(MIGRATIONS).skip(applied) {
            statements(script).try_for_each(|statement| tx.execute(statement, &[]))?;
            tx.execute("INSERT INTO migrations (version, applied_at) VALUES (?1, ?2)", params![version, now()])?;
        }
        if applied == 0 { first_start::create_permanent_objects(tx) } else { Ok(()) }
    })
}

pub(crate) fn applied_version(db: &Db) -> Result<usize> {
    if !db.any("SELECT 1 FROM sqlite_master WHERE name = 'migrations'", &[])? {
        return Ok(0);
    }
    let version: u64 = db.value("SELECT coalesce(max(version), 0) FROM migrations", &[])?;
    if version > MIGRATIONS.len() as u64 {
        return Err(Error::Unavailable(format!(
            "The database is at version {version}, newer than the {} that this Carrel knows. Upgrade Carrel.",
            MIGRATIONS.len()
        )));
    }
    Ok(version as usize)
}

/// Spin runs only the first statement of a call. A statement ends at a line that ends in `;`,
/// unless that line is inside a trigger, between a `BEGIN` and an `END;`.
fn statements(script: &str) -> impl Iterator<Item = &str> {
    let (mut start, mut end, mut in_trigger) = (0, 0, false);
    script.split_inclusive('\n').filter_map(move |line| {
        end += line.len();
        let line = line.trim();
        if line.starts_with("--") {
            return None;
        }
        in_trigger = line.ends_with(" BEGIN") || (in_trigger && line != "END;");
        (line.ends_with(';') && !in_trigger).then(|| &script[std::mem::replace(&mut start, end)..end])
    })
}
