//! Notices replicas that do not share what they must.
//!
//! Each records the digests of its settings as it uses them. Two values that are in use at the same time are a disagreement,
//! and one that merely follows another is not.

use std::{cell::RefCell, collections::BTreeMap, time::Instant};

use model::{Error, Result};
use platform::{key_value::KeyValue, params, sql::is_postgresql};
use sha2::{Digest, Sha256};

use crate::{
    Db,
    db::{clock::in_seconds, facts},
    now,
};

const RECORD_EVERY_SECONDS: i64 = 60;
/// How long a disagreement is reported after it was last seen.
const REMEMBER_SECONDS: i64 = 600;
const KEY_VALUE_STORE: &str = "the key-value store";
const HOLDER_OF_FILES: &str = "key_value_store_with_files";

thread_local! {
    /// By name and digest, when this instance last recorded it.
    static NOTED: RefCell<BTreeMap<(String, String), Option<Instant>>> = RefCell::default();
}

/// Only PostgreSQL can be shared between machines.
pub fn note(name: &str, value: &str) {
    if is_postgresql() {
        let setting = (name.into(), hex::encode(&Sha256::digest(value)[..8]));
        NOTED.with_borrow_mut(|noted| {
            noted.entry(setting).or_default();
        });
    }
}

/// Call outside any transaction. A failure is no fault of the request.
pub fn record(db: &Db) {
    let mut due = Vec::new();
    NOTED.with_borrow_mut(|noted| {
        for (setting, recorded) in noted
            .iter_mut()
            .filter(|(_, at)| at.is_none_or(|at| at.elapsed().as_secs() >= RECORD_EVERY_SECONDS.unsigned_abs()))
        {
            due.push(setting.clone());
            *recorded = Some(Instant::now());
        }
    });
    if !due.is_empty()
        && let Ok(Some(issue)) = write(db, &due)
    {
        platform::log!("{issue}");
    }
}

fn write(db: &Db, settings: &[(String, String)]) -> Result<Option<String>> {
    let stale = "SELECT 1 FROM json_each(?1 /* rows */) s WHERE NOT EXISTS \
        (SELECT 1 FROM shared_settings own WHERE name = s.value ->> 0 AND digest = s.value ->> 1 AND last_seen > ?2 \
        AND last_seen >= (SELECT max(first_seen) FROM shared_settings WHERE name = own.name))";
    let settings = serde_json::to_string(settings)?;
    if !db.any(stale, params![settings, in_seconds(-RECORD_EVERY_SECONDS)])? {
        return Ok(None);
    }
    db.write_if_free(|tx| {
        tx.old_execute("DELETE FROM shared_settings WHERE last_seen < ?1", params![in_seconds(-REMEMBER_SECONDS)])?;
        let sql = "INSERT INTO shared_settings SELECT value ->> 0, value ->> 1, ?2, ?2 FROM json_each(?1 /* rows */) WHERE TRUE \
                   ON CONFLICT (name, digest) DO UPDATE SET last_seen = ?2";
        tx.old_execute(sql, params![settings, now()])
    })?;
    disagreement(db)
}

pub fn disagreement(db: &Db) -> Result<Option<String>> {
    let names: Vec<String> = db.column(
        "SELECT DISTINCT a.name FROM shared_settings a JOIN shared_settings b ON b.name = a.name AND b.digest <> a.digest \
         WHERE a.first_seen <= b.first_seen AND b.first_seen <= a.last_seen AND a.last_seen > ?1 AND b.last_seen > ?1 ORDER BY 1",
        params![in_seconds(-REMEMBER_SECONDS)],
    )?;
    Ok((!names.is_empty())
        .then(|| format!("Replicas do not agree on {}. All must share the same.", names.join(" and "))))
}

/// Notes which store this is, and which database last used it. Returns its identity.
pub fn meet_key_value_store(db: &Db) -> Result<String> {
    let (store, lineage) = (KeyValue::open()?, facts::get(db, "lineage")?.unwrap_or_default());
    let read = |key| store.get(key).map(|value| value.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()));
    let last_user = read("replicas/database")?;
    if last_user.as_ref() != Some(&lineage) {
        store.set("replicas/database", lineage.as_bytes())?;
        last_user.inspect(|other| note("`database_url`", other));
    }
    note("`database_url`", &lineage);
    let identity = match read("replicas/store")? {
        Some(identity) => identity,
        // Under the lock, so that replicas which start together give a shared store one identity.
        None => db.write(|_| {
            let identity = read("replicas/store")?.unwrap_or(hex::encode(platform::random_bytes::<16>()?));
            Ok(store.set("replicas/store", identity.as_bytes()).map(|()| identity)?)
        })?,
    };
    note(KEY_VALUE_STORE, &identity);
    Ok(identity)
}

/// A file in one replica's own store would be lost to the others, and with that replica.
pub fn require_the_store_of_files(db: &Db) -> Result<()> {
    if !is_postgresql() {
        return Ok(());
    }
    let own = meet_key_value_store(db)?;
    let holder = match facts::get(db, HOLDER_OF_FILES)? {
        Some(holder) => holder,
        None => db.write(|tx| {
            facts::get(tx, HOLDER_OF_FILES)?
                .map_or_else(|| facts::set(tx, HOLDER_OF_FILES, &own).map(|()| own.clone()), Ok)
        })?,
    };
    match holder == own {
        true => Ok(()),
        false => Err(Error::misconfigured(
            "this replica's key-value store is not the one that holds the files. Set `s3_endpoint` on all.",
        )),
    }
}
