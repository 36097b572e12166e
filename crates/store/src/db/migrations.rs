//! Applies the numbered SQL files, each once.

use anyhow::anyhow;
use model::{Error, Result};
use sql::sql;

use crate::{Db, Tx, db::dialect, now};

/// A file of `migrations/`, as the build script has compressed it.
struct Script(&'static [u8]);

macro_rules! script {
    ($name:literal) => {
        Script(include_bytes!(concat!(env!("OUT_DIR"), "/migrations/", $name)))
    };
}

impl Script {
    /// An instance migrates only once, so the text is never freed.
    fn text(&self) -> Result<&'static str> {
        let bytes = miniz_oxide::inflate::decompress_to_vec(self.0);
        Ok(String::from_utf8(bytes.map_err(|error| anyhow!("a migration is damaged: {error}"))?)?.leak())
    }
}

/// Append only: a released file is never edited.
const MIGRATIONS: &[Script] = &[
    script!("0001_foundation.sql"),
    script!("0002_registries.sql"),
    script!("0003_listings.sql"),
    script!("0004_submissions.sql"),
    script!("0005_search.sql"),
    script!("0006_links.sql"),
    script!("0007_transfer.sql"),
    script!("0008_replicas.sql"),
    script!("0009_term_sizes.sql"),
    script!("0010_filter_sizes.sql"),
    script!("0011_tokens_and_uploads.sql"),
    script!("0012_audit.sql"),
    script!("0013_container_terms.sql"),
    script!("0014_logins.sql"),
    script!("0015_trash.sql"),
    script!("0016_job_progress.sql"),
    script!("0017_real_records.sql"),
];

/// What PostgreSQL needs beside them. Each script runs once the schema has reached the version beside it.
const FOR_POSTGRESQL: &[(usize, Script)] = &[
    (0, script!("postgresql/0001_functions.sql")),
    (8, script!("postgresql/0008_triggers.sql")),
    (9, script!("postgresql/0009_triggers.sql")),
    (10, script!("postgresql/0010_triggers.sql")),
    (13, script!("postgresql/0013_speed.sql")),
    (15, script!("postgresql/0015_trash.sql")),
    (16, script!("postgresql/0016_batches.sql")),
    (17, script!("postgresql/0017_ranking.sql")),
];

/// The version of the schema that this release works with.
pub(crate) const LATEST: usize = MIGRATIONS.len();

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
            tx.connection.run_migration(script.text()?)?;
            run_postgresql_scripts(tx, version)?;
            tx.execute(&sql!("INSERT INTO migrations (version, applied_at) VALUES ({version}, {})", now()))?;
        }
        if is_new { fill_new(tx) } else { Ok(()) }
    })
}

fn run_postgresql_scripts(tx: &Tx, reached: usize) -> Result<()> {
    for (version, script) in FOR_POSTGRESQL {
        if *version == reached {
            tx.connection.run_postgresql_migration(script.text()?)?;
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
