//! The access that a depositor chose for an item or a file, kept aside until it is archived.

use std::collections::BTreeMap;

use model::{
    Day, Error, Result,
    ids::{ConditionId, ObjectId},
    submission::Condition,
};
use sql::{FromRow, sql};

use crate::{Db, Granted, Tx, may, objects};

#[derive(FromRow)]
struct Row {
    object_id: ObjectId,
    id: ConditionId,
    name: String,
    description: Option<String>,
    start_date: Option<Day>,
    end_date: Option<Day>,
}

/// The conditions of each object, by its id. An object with none is left out.
pub fn of_each(db: &Db, objects: &[ObjectId]) -> Result<BTreeMap<ObjectId, Vec<Condition>>> {
    let rows = db.fetch_all(&sql!(
        "SELECT object_id, id, name, description, start_date, end_date
         FROM access_conditions
         WHERE object_id IN (SELECT value FROM {})
         ORDER BY id",
        sql::each_number(objects.iter().copied()),
    ))?;
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for Row { object_id, id, name, description, start_date, end_date } in rows {
        found.entry(object_id).or_default().push(Condition { id: Some(id), name, description, start_date, end_date });
    }
    Ok(found)
}

/// Sets all of the object's conditions. Each comes with the name of the group that it admits.
pub fn replace(tx: &Tx, object: &Granted<may::Write>, conditions: &[(Condition, &str)]) -> Result<()> {
    let id = object.id;
    tx.execute(&sql!("DELETE FROM access_conditions WHERE object_id = {id}"))?;
    for (Condition { name, description, start_date, end_date, .. }, group) in conditions {
        let is_added = tx.has_rows(&sql!(
            "INSERT INTO access_conditions (object_id, group_id, name, description, start_date, end_date)
             SELECT {id}, id, {name}, {description}, {start_date}, {end_date} FROM groups WHERE name = {group}
             RETURNING id"
        ))?;
        if !is_added {
            return Err(Error::unprocessable(format!(
                "The access condition {name} is for the group {group}, which does not exist"
            )));
        }
    }
    // A new version's original may be restricted in a way that no condition names. An empty list must not open the copy.
    tx.execute(&sql!("UPDATE version_copies SET keeps_readers = {} WHERE id = {id}", conditions.is_empty()))?;
    objects::touch(tx, object)
}
