//! Loading one object, with its permission check in the same statement.

use std::collections::BTreeSet;

use model::{Action, Error, Kind, Result, ids::ObjectId};
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use super::columns;
use crate::{
    Actor, Db, Need, Object, Proof, Right, Tx,
    access::{O, Permissions, predicate::present, proof::Verdict},
};

/// An object, with proof that the actor has the right `R` to it.
pub type Granted<'tx, R> = Proof<'tx, R, Object>;

/// An object, and whether the actor may do to it what was asked.
struct Checked {
    verdict: Verdict,
    object: Object,
}

/// Loads an object for a write, if the actor has the right to it; else 404, 401 or 403.
pub fn authorize<'tx, R: Right>(tx: &'tx Tx, actor: &Actor, kind: Kind, uuid: Uuid, _: R) -> Result<Granted<'tx, R>> {
    let Checked { verdict, object } = check_by_uuid(tx, actor, kind, uuid, R::NEED)?;
    verdict.prove(tx, actor, object)
}

/// As [`authorize`], by id. `None` if the object is gone or the actor lacks the right.
pub(crate) fn authorize_by_id<'tx, R: Right>(
    tx: &'tx Tx,
    actor: &Actor,
    kind: Kind,
    id: ObjectId,
    _: R,
) -> Result<Option<Granted<'tx, R>>> {
    match check(tx, actor, kind, R::NEED, sql!("o.id = {id}"))? {
        Some(Checked { verdict, object }) if verdict.is_permitted() => verdict.prove(tx, actor, object).map(Some),
        _ => Ok(None),
    }
}

/// The object if the actor may do `need` to it; else 404, 401 or 403.
pub fn load(db: &Db, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Object> {
    let Checked { verdict, object } = check_by_uuid(db, actor, kind, uuid, need)?;
    if verdict.is_permitted() {
        return Ok(object);
    }
    if need == Need::View && object.is_withdrawn() {
        return tombstone(db, actor, object);
    }
    Err(actor.refusal())
}

/// Anyone may learn that a cited item was withdrawn. Its title shows only to those who could otherwise read it today.
fn tombstone(db: &Db, actor: &Actor, item: Object) -> Result<Object> {
    let is_former_reader = Permissions::of(actor).has_policy(Sql::value(item.id), Action::WithdrawnRead);
    let name = if db.fetch_value(&sql!("SELECT {is_former_reader}"))? { item.name } else { None };
    Ok(Object { readable: false, name, ..item })
}

/// Loads by itself an object that a list has named.
///
/// The list has checked that the actor may see it. If it has changed since, that is checked again.
pub fn whole(db: &Db, actor: &Actor, listed: &Object) -> Result<Object> {
    match check(db, actor, listed.kind, Need::View, sql!("o.id = {}", listed.id))? {
        Some(Checked { verdict, object }) if verdict.is_permitted() || object.revision == listed.revision => Ok(object),
        _ => Err(Error::Conflict(format!("The {} {} left the list while it was read", listed.kind, listed.uuid))),
    }
}

/// Refuses unless the actor may also do `need` to an object that is already loaded.
pub fn require(db: &Db, actor: &Actor, object: &Object, need: Need) -> Result<()> {
    load(db, actor, object.kind, object.uuid.parse()?, need)?;
    Ok(())
}

/// Those of the objects that the actor may do `need` to.
pub fn permitted_among(db: &Db, actor: &Actor, kind: Kind, ids: &[ObjectId], need: Need) -> Result<BTreeSet<ObjectId>> {
    let permitted = db.fetch_column(&sql!(
        "SELECT o.id FROM {} s CROSS JOIN objects o ON o.id = s.value WHERE {}",
        sql::each_number(ids.iter().copied()),
        Permissions::of(actor).permits(O, kind, need),
    ))?;
    Ok(permitted.into_iter().collect())
}

fn check_by_uuid(db: &Db, actor: &Actor, kind: Kind, uuid: Uuid, need: Need) -> Result<Checked> {
    check(db, actor, kind, need, sql!("o.uuid = {uuid}"))?.ok_or_else(|| Error::not_found(kind, uuid))
}

fn check(db: &Db, actor: &Actor, kind: Kind, need: Need, condition: Sql) -> Result<Option<Checked>> {
    #[derive(FromRow)]
    struct Row {
        verdict: Verdict,
    }

    let permissions = Permissions::of(actor);
    let rows = db.fetch_rows(&sql!(
        "SELECT {verdict} AS verdict, {columns}
         FROM objects o {joins}
         WHERE {condition} AND +o.kind = {kind} AND {present}",
        verdict = permissions.grants(O, kind, need),
        columns = columns::of(&permissions, kind),
        joins = columns::joins(kind),
        kind = kind.constant(),
        present = present(O),
    ))?;
    let found = columns::read_with::<Row>(kind, rows)?.pop();
    Ok(found.map(|(row, object)| Checked { verdict: row.verdict, object }))
}

/// The object as this transaction has left it, to answer the actor who changed it.
pub fn refreshed<R>(tx: &Tx, actor: &Actor, object: &Granted<R>) -> Result<Object> {
    by_id(tx, actor, object.kind, object.id)
}

/// The object as the actor would see it, with no check that they may.
pub(crate) fn by_id(db: &Db, actor: &Actor, kind: Kind, id: ObjectId) -> Result<Object> {
    let rows = db.fetch_rows(&sql!(
        "SELECT {} FROM objects o {} WHERE o.id = {id}",
        columns::of(&Permissions::of(actor), kind),
        columns::joins(kind),
    ))?;
    columns::read(kind, rows)?.pop().ok_or_else(|| Error::not_found(kind, id))
}

/// The object that a UUID names.
#[derive(Clone, Copy, Debug, PartialEq, FromRow)]
pub struct Identified {
    /// Its id in the database.
    pub id: ObjectId,
    /// What sort of object it is.
    pub kind: Kind,
}

/// The id and kind behind a UUID, with no check: for naming an object, never for showing one.
pub fn identify(db: &Db, uuid: Uuid) -> Result<Option<Identified>> {
    db.fetch_optional(&sql!("SELECT id, kind FROM objects o WHERE uuid = {uuid} AND {}", present(O)))
}

/// Whether the container directly holds an object of this kind.
pub(crate) fn has_child(db: &Db, container: &Object, kind: Kind) -> Result<bool> {
    db.has_rows(&sql!("SELECT 1 FROM objects WHERE parent_id = {} AND kind = {kind}", container.id))
}

/// A subquery for the ids of an item, its bundles and their files.
pub(crate) fn whole_item(item: ObjectId) -> Sql {
    sql!(
        "(SELECT {item}
          UNION ALL SELECT id FROM objects WHERE parent_id = {item}
          UNION ALL SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id WHERE b.parent_id = {item})"
    )
}
