//! Single facts about the repository.

use model::Result;
use platform::params;

use crate::{Db, Tx};

pub(crate) fn get(db: &Db, name: &str) -> Result<Option<String>> {
    db.optional("SELECT value FROM facts WHERE name = ?1", params![name])
}

pub(crate) fn set(tx: &Tx, name: &str, value: &str) -> Result<()> {
    tx.execute(
        "INSERT INTO facts (name, value) VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET value = ?2",
        params![name, value],
    )
}
