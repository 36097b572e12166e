//! Notices replicas that do not share what they must.
//!
//! Each replica records the digests of its settings as it uses them. Two values that are in use at the same time are
//! a disagreement. A value that merely follows another is not.

use std::{cell::RefCell, time::Instant};

use model::{Error, Result};
use platform::{key_value::KeyValue, log, sql::is_postgresql};
use sha2::{Digest, Sha256};
use sql::{Sql, sql};

use crate::{
    Db,
    db::{clock::in_seconds, facts},
    now,
};

const RECORD_EVERY_SECONDS: i64 = 60;
/// How long a disagreement is reported after it was last seen.
const REMEMBER_SECONDS: i64 = 600;

/// The name of the fact that has the identity of the key-value store that holds the files.
const HOLDER_OF_FILES: &str = "key_value_store_with_files";
/// The key, in the key-value store, of the identity of the database that last used it.
const LAST_DATABASE: &str = "replicas/database";
/// The key of the store's own identity.
const IDENTITY: &str = "replicas/store";

/// One value of one setting.
#[derive(Clone, PartialEq)]
struct Setting {
    name: String,
    digest: String,
}

thread_local! {
    /// The settings that this instance has used, and when it last recorded each.
    static NOTED: RefCell<Vec<(Setting, Option<Instant>)>> = RefCell::default();
}

/// Notes that a setting is in use. `name` is what a warning calls it.
pub fn note(name: &str, value: &str) {
    // Only PostgreSQL can be shared between machines.
    if is_postgresql() {
        let setting = Setting { name: name.into(), digest: hex::encode(&Sha256::digest(value)[..8]) };
        NOTED.with_borrow_mut(|noted| {
            if noted.iter().all(|(known, _)| *known != setting) {
                noted.push((setting, None));
            }
        });
    }
}

/// Writes the noted settings to the database, each once a minute, and logs a disagreement.
///
/// Call it outside any transaction. A failure is no fault of the request, so it is only logged.
pub fn record(db: &Db) {
    let due = take_due();
    let is_recorded = |setting: &Setting| {
        db.read_ahead.recorded_settings.iter().any(|(name, digest)| *name == setting.name && *digest == setting.digest)
    };
    if due.iter().all(is_recorded) {
        return;
    }
    match write(db, &due) {
        Ok(Some(disagreement)) => log::warn!("{disagreement}"),
        Ok(None) => {}
        // A busy writer is the usual cause, and the next minute makes up for it.
        Err(error) => log::debug!("this replica's settings were not recorded: {error}"),
    }
}

fn take_due() -> Vec<Setting> {
    let mut due = Vec::new();
    NOTED.with_borrow_mut(|noted| {
        for (setting, recorded) in noted {
            if recorded.is_none_or(|at| at.elapsed().as_secs() >= RECORD_EVERY_SECONDS.unsigned_abs()) {
                due.push(setting.clone());
                *recorded = Some(Instant::now());
            }
        }
    });
    due
}

/// A query for the `name` and `digest` of the values that need not be recorded again yet.
pub(crate) fn lately_recorded() -> Sql {
    sql!(
        "SELECT name, digest FROM shared_settings own
         WHERE last_seen > {} AND last_seen >= (SELECT max(first_seen) FROM shared_settings WHERE name = own.name)",
        in_seconds(-RECORD_EVERY_SECONDS),
    )
}

/// Writes nothing if another instance has just recorded the same. Else it also looks for a disagreement.
fn write(db: &Db, settings: &[Setting]) -> Result<Option<String>> {
    let rows: Vec<_> = settings.iter().map(|setting| [&setting.name, &setting.digest]).collect();
    let settings = sql::each_row(&rows)?;
    let is_any_stale = db.has_rows(&sql!(
        "SELECT 1 FROM {settings} s
         WHERE NOT EXISTS (SELECT 1 FROM ({}) recorded WHERE name = s.value ->> 0 AND digest = s.value ->> 1)",
        lately_recorded(),
    ))?;
    if !is_any_stale {
        return Ok(None);
    }
    db.write_if_free(|tx| {
        tx.execute(&sql!("DELETE FROM shared_settings WHERE last_seen < {}", in_seconds(-REMEMBER_SECONDS)))?;
        let now = now();
        tx.execute(&sql!(
            "INSERT INTO shared_settings SELECT value ->> 0, value ->> 1, {now}, {now} FROM {settings} WHERE TRUE
             ON CONFLICT (name, digest) DO UPDATE SET last_seen = {now}"
        ))
    })?;
    disagreement(db)
}

/// A warning that names the settings on which replicas have lately disagreed, if there are any.
pub fn disagreement(db: &Db) -> Result<Option<String>> {
    let lately = in_seconds(-REMEMBER_SECONDS);
    let names: Vec<String> = db.fetch_column(&sql!(
        "SELECT DISTINCT a.name
         FROM shared_settings a JOIN shared_settings b ON b.name = a.name AND b.digest <> a.digest
         WHERE a.first_seen <= b.first_seen AND b.first_seen <= a.last_seen
             AND a.last_seen > {lately} AND b.last_seen > {lately}
         ORDER BY 1"
    ))?;
    if names.is_empty() {
        return Ok(None);
    }
    Ok(Some(format!("Replicas do not agree on {}. All must share the same.", names.join(" and "))))
}

/// Notes which key-value store this is, and which database last used it. Returns the store's identity.
pub fn meet_key_value_store(db: &Db) -> Result<String> {
    let store = KeyValue::open()?;
    let database = facts::get(db, "lineage")?.unwrap_or_default();
    let last_database = read_text(&store, LAST_DATABASE)?;
    if last_database.as_ref() != Some(&database) {
        store.set(LAST_DATABASE, database.as_bytes())?;
        if let Some(other) = &last_database {
            note("`database_url`", other);
        }
    }
    note("`database_url`", &database);
    let identity = match read_text(&store, IDENTITY)? {
        Some(identity) => identity,
        // Under the lock, so that replicas which start together give a shared store one identity.
        None => db.write(|_| give_identity(&store))?,
    };
    note("the key-value store", &identity);
    Ok(identity)
}

fn give_identity(store: &KeyValue) -> Result<String> {
    if let Some(identity) = read_text(store, IDENTITY)? {
        return Ok(identity);
    }
    let identity = hex::encode(platform::random_bytes::<16>()?);
    store.set(IDENTITY, identity.as_bytes())?;
    Ok(identity)
}

fn read_text(store: &KeyValue, key: &str) -> Result<Option<String>> {
    Ok(store.get(key)?.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
}

/// Fails unless this replica's key-value store is the one that holds the files. The first to ask becomes that one.
///
/// A file in one replica's own store would be lost to the others, and with that replica.
pub fn require_the_store_of_files(db: &Db) -> Result<()> {
    if !is_postgresql() {
        return Ok(());
    }
    let own = meet_key_value_store(db)?;
    let holder = match facts::get(db, HOLDER_OF_FILES)? {
        Some(holder) => holder,
        None => db.write(|tx| {
            // Another replica may have been first to the lock.
            if let Some(holder) = facts::get(tx, HOLDER_OF_FILES)? {
                return Ok(holder);
            }
            facts::set(tx, HOLDER_OF_FILES, &own)?;
            Ok(own.clone())
        })?,
    };
    if holder != own {
        return Err(Error::misconfigured(
            "this replica's key-value store is not the one that holds the files. Set `s3_endpoint` on all.",
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_values_disagree_only_if_they_are_in_use_at_the_same_time() {
        let db = crate::open().unwrap();
        let use_value =
            |digest: &str| write(&db, &[Setting { name: "`handle_prefix`".into(), digest: digest.into() }]).unwrap();
        assert_eq!(use_value("old"), None);
        let earlier = in_seconds(-30);
        db.write(|tx| tx.execute(&sql!("UPDATE shared_settings SET first_seen = {earlier}, last_seen = {earlier}")))
            .unwrap();
        assert_eq!(use_value("new"), None);
        assert_eq!(use_value("old").unwrap(), "Replicas do not agree on `handle_prefix`. All must share the same.");
    }
}
