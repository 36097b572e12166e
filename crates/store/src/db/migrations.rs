//! Applies the numbered SQL files, each once.

use model::{Error, Result};
use platform::params;

use crate::{Db, Tx, db::dialect, now};

/// Append only: a released file is never edited.
const MIGRATIONS: &[&str] = &[
    include_str!("../../../../migrations/0001_foundation.sql"),
    include_str!("../../../../migrations/0002_registries.sql"),
    include_str!("../../../../migrations/0003_listings.sql"),
    include_str!("../../../../migrations/0004_submissions.sql"),
    include_str!("../../../../migrations/0005_search.sql"),
    include_str!("../../../../migrations/0006_links.sql"),
    include_str!("../../../../migrations/0007_transfer.sql"),
    include_str!("../../../../migrations/0008_replicas.sql"),
    include_str!("../../../../migrations/0009_term_sizes.sql"),
    include_str!("../../../../migrations/0010_filter_sizes.sql"),
    include_str!("../../../../migrations/0011_tokens_and_uploads.sql"),
    include_str!("../../../../migrations/0012_audit.sql"),
    include_str!("../../../../migrations/0013_container_terms.sql"),
];
/// What PostgreSQL needs beside them, each after so many migrations.
const FOR_POSTGRESQL: &[(usize, &str)] = &[
    (0, include_str!("../../../../migrations/postgresql/0001_functions.sql")),
    (8, include_str!("../../../../migrations/postgresql/0008_triggers.sql")),
    (9, include_str!("../../../../migrations/postgresql/0009_triggers.sql")),
    (10, include_str!("../../../../migrations/postgresql/0010_triggers.sql")),
    (13, include_str!("../../../../migrations/postgresql/0013_speed.sql")),
];

/// `fill_new` gives a new database its first rows, in the same transaction.
pub(crate) fn bring_up_to_date(db: &Db, fill_new: fn(&Tx) -> Result<()>) -> Result<()> {
    if applied_version(db)? == MIGRATIONS.len() {
        return Ok(());
    }
    db.connection.prepare_new_database()?;
    db.write(|tx| {
        tx.execute(
            "CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY, applied_at TEXT NOT NULL)",
            &[],
        )?;
        // Another instance may have done the work while this one waited for the lock.
        let applied = applied_version(tx)?;
        let after = |version| {
            FOR_POSTGRESQL.iter().filter(move |(turn, _)| *turn == version).flat_map(|(_, script)| statements(script))
        };
        after(0).filter(|_| applied == 0).try_for_each(|statement| tx.connection.on_postgresql(statement))?;
        for (version, script) in (1..).zip(MIGRATIONS).skip(applied) {
            statements(script).try_for_each(|statement| tx.connection.define(statement))?;
            after(version).try_for_each(|statement| tx.connection.on_postgresql(statement))?;
            tx.execute("INSERT INTO migrations (version, applied_at) VALUES (?1, ?2)", params![version as u64, now()])?;
        }
        if applied == 0 { fill_new(tx) } else { Ok(()) }
    })
}

impl Db {
    /// Fails unless the database answers.
    pub fn ping(&self) -> Result<()> {
        applied_version(self).map(drop)
    }
}

fn applied_version(db: &Db) -> Result<usize> {
    if !db.any(&dialect::table_named("migrations"), &[])? {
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
/// unless that line is inside a trigger, between a `BEGIN` and its `END`.
fn statements(script: &str) -> impl Iterator<Item = &str> {
    let (mut start, mut end, mut in_trigger) = (0, 0, false);
    script.split_inclusive('\n').filter_map(move |line| {
        end += line.len();
        let line = line.trim();
        if line.starts_with("--") {
            return None;
        }
        in_trigger = line.ends_with(" BEGIN") || (in_trigger && !["END;", "END $$;"].contains(&line));
        (line.ends_with(';') && !in_trigger).then(|| &script[std::mem::replace(&mut start, end)..end])
    })
}
