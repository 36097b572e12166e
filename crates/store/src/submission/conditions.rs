//! The access that a depositor chose for an item or a file, kept aside until it is archived.

use model::{
    Day, Error, Result,
    ids::{ConditionId, IdMap, ObjectId},
    submission::Condition,
};
use sql::{FromRow, Sql, sql};

use crate::{Db, Granted, Tx, may, objects};

#[derive(FromRow)]
struct Row {
    object_id: ObjectId,
    id: ConditionId,
    name: String,
    description: Option<String>,
    start_date: Option<Day>,
    end_date: Option<Day>,
    /// Its description was left out.
    is_outline: bool,
}

impl From<Row> for Condition {
    fn from(Row { id, name, description, start_date, end_date, .. }: Row) -> Self {
        Self { id: Some(id), name, description, start_date, end_date }
    }
}

/// The object's conditions, in order.
pub fn of(db: &Db, object: ObjectId) -> Result<Vec<Condition>> {
    let rows = fetch(db, sql!("description, FALSE AS is_outline"), sql!("object_id = {object}"))?;
    Ok(rows.into_iter().map(Condition::from).collect())
}

/// The conditions of each object, by its id. An object with none is left out.
///
/// An object has `None` if the request has no room for the descriptions of its conditions.
pub fn of_each(db: &Db, objects: &[ObjectId]) -> Result<IdMap<Option<Vec<Condition>>>> {
    let is_wanted = sql!("object_id IN (SELECT value FROM {})", sql::each_number(objects.iter().copied()));
    let share = db.room.share_by(sql!("SELECT count(*) FROM access_conditions WHERE {is_wanted}"));
    let texts = sql!(
        "CASE WHEN octet_length(description) <= {share} THEN description END AS description,
         coalesce(octet_length(description) > {share}, FALSE) AS is_outline"
    );
    let mut found = IdMap::default();
    for row in fetch(db, texts, is_wanted)? {
        db.room.spend(row.description.as_ref().map_or(0, String::len) as u64);
        let conditions = found.entry(row.object_id).or_insert(Some(Vec::new()));
        match conditions {
            Some(list) if !row.is_outline => list.push(row.into()),
            _ => *conditions = None,
        }
    }
    Ok(found)
}

fn fetch(db: &Db, texts: Sql, is_wanted: Sql) -> Result<Vec<Row>> {
    db.fetch_all(&sql!(
        "SELECT object_id, id, name, start_date, end_date, {texts} FROM access_conditions WHERE {is_wanted} ORDER BY id"
    ))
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
