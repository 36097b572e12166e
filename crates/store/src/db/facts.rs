//! Single facts about the repository, each a text with a name.

use model::Result;
use sql::sql;

use crate::{Db, Tx};

pub(crate) fn get(db: &Db, name: &str) -> Result<Option<String>> {
    db.fetch_optional_value(&sql!("SELECT value FROM facts WHERE name = {name}"))
}

pub(crate) fn set(tx: &Tx, name: &str, value: &str) -> Result<()> {
    tx.execute(&sql!(
        "INSERT INTO facts (name, value) VALUES ({name}, {value})
         ON CONFLICT (name) DO UPDATE SET value = {value}"
    ))
}
