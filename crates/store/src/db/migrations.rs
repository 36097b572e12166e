//! Applies the numbered SQL files, each once.

use model::{Error, Result};
use sql::sql;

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
    include_str!("../../../../migrations/0014_logins.sql"),
    include_str!("../../../../migrations/0015_trash.sql"),
];

/// What PostgreSQL needs beside them. Each script runs once the schema has reached the version beside it.
const FOR_POSTGRESQL: &[(usize, &str)] = &[
    (0, include_str!("../../../../migrations/postgresql/0001_functions.sql")),
    (8, include_str!("../../../../migrations/postgresql/0008_triggers.sql")),
    (9, include_str!("../../../../migrations/postgresql/0009_triggers.sql")),
    (10, include_str!("../../../../migrations/postgresql/0010_triggers.sql")),
    (13, include_str!("../../../../migrations/postgresql/0013_speed.sql")),
    (15, include_str!("../../../../migrations/postgresql/0015_trash.sql")),
];

/// Applies the migrations that the database lacks. `fill_new` gives a new one its first rows, in the same transaction.
pub(crate) fn bring_up_to_date(db: &Db, fill_new: fn(&Tx) -> Result<()>) -> Result<()> {
    if applied_version(db)? == MIGRATIONS.len() {
        return Ok(());
    }
    db.connection.prepare_new_database()?;
    db.write(|tx| {
        tx.execute(&sql!(
            "CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY, applied_at TEXT NOT NULL)"
        ))?;
        // Another instance may have done the work while this one waited for the lock.
        let applied = applied_version(tx)?;
        let is_new = applied == 0;
        if is_new {
            run_postgresql_scripts(tx, 0)?;
        }
        for (version, script) in (1..).zip(MIGRATIONS).skip(applied) {
            tx.connection.run_migration(script)?;
            run_postgresql_scripts(tx, version)?;
            tx.execute(&sql!("INSERT INTO migrations (version, applied_at) VALUES ({version}, {})", now()))?;
        }
        if is_new { fill_new(tx) } else { Ok(()) }
    })
}

fn run_postgresql_scripts(tx: &Tx, reached: usize) -> Result<()> {
    for (version, script) in FOR_POSTGRESQL {
        if *version == reached {
            tx.connection.run_postgresql_migration(script)?;
        }
    }
    Ok(())
}

impl Db {
    /// Fails unless the database answers.
    pub fn ping(&self) -> Result<()> {
        applied_version(self)?;
        Ok(())
    }
}

fn applied_version(db: &Db) -> Result<usize> {
    if !db.has_rows(&dialect::table_named("migrations"))? {
        return Ok(0);
    }
    let version: usize = db.fetch_value(&sql!("SELECT coalesce(max(version), 0) FROM migrations"))?;
    if version > MIGRATIONS.len() {
        return Err(Error::Unavailable(format!(
            "The database is at version {version}, newer than the {} that this Carrel knows. Upgrade Carrel.",
            MIGRATIONS.len()
        )));
    }
    Ok(version)
}
