//! The access that a depositor chose for an item or a file, kept aside until it is archived.

use std::collections::BTreeMap;

use model::{Error, Result, submission::Condition};
use platform::params;

use crate::{Db, Granted, Tx, may, objects};

/// By the object's id. An object with no conditions is left out.
pub fn of_each(db: &Db, objects: &[i64]) -> Result<BTreeMap<i64, Vec<Condition>>> {
    let sql = "SELECT object_id, id, name, description, start_date, end_date FROM access_conditions \
               WHERE object_id IN (SELECT value FROM json_each(?1)) ORDER BY id";
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for mut row in db.rows(sql, params![serde_json::to_string(objects)?])? {
        let list = found.entry(row.take()?).or_default();
        list.push(Condition {
            id: row.take()?,
            name: row.take()?,
            description: row.take()?,
            start_date: row.take()?,
            end_date: row.take()?,
        });
    }
    Ok(found)
}

/// Each condition comes with the name of the group that it admits.
pub fn replace(tx: &Tx, object: &Granted<may::Write>, conditions: &[(Condition, &str)]) -> Result<()> {
    tx.old_execute("DELETE FROM access_conditions WHERE object_id = ?1", params![object.id])?;
    for (Condition { name, description, start_date, end_date, .. }, group) in conditions {
        let sql = "INSERT INTO access_conditions (object_id, group_id, name, description, start_date, end_date) \
                   SELECT ?1, id, ?3, ?4, ?5, ?6 FROM groups WHERE name = ?2 RETURNING id";
        if !tx.any(sql, params![object.id, group, name, description, start_date, end_date])? {
            return Err(Error::unprocessable(format!(
                "The access condition {name} is for the group {group}, which does not exist"
            )));
        }
    }
    // An empty list must not open a copy whose original is closed in a way that no condition names.
    let sql = "UPDATE version_copies SET keeps_readers = ?2 WHERE id = ?1";
    tx.old_execute(sql, params![object.id, conditions.is_empty()])?;
    objects::touch(tx, object)
}
