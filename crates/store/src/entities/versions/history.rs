//! The records of versions, and of the histories that they make up.

use model::{
    Error, Kind, Result,
    ids::{HistoryId, IdMap, ObjectId, VersionId},
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Actor, Db, Granted, Need, Tx,
    access::{O, Permissions, predicate::present},
    accounts::people::FULL_NAME,
    db::paging::List,
    may, objects,
};

/// An item's entry in a history.
#[derive(Clone, FromRow)]
pub struct Version {
    /// Its id among the versions of all items.
    pub id: VersionId,
    /// The history that it shares with the item's other versions.
    pub history_id: HistoryId,
    /// The item that is this version.
    pub item_id: ObjectId,
    /// That item's UUID.
    pub item_uuid: String,
    /// Its place in the history, from 1. No number is given twice.
    pub number: i64,
    /// The instant at which it was begun.
    pub created: String,
    /// What its maker says has changed.
    pub summary: Option<String>,
    /// Who submitted it. Only the item's administrators are told.
    pub submitter_name: Option<String>,
    /// The item's revision, which a change of the summary raises too.
    pub revision: i64,
    /// Its list had room only for the start of its summary. [`load`] gives all of it.
    pub is_outline: bool,
}

/// All the versions of one work.
#[derive(Clone, FromRow)]
pub struct History {
    /// What its versions have as their `history_id`.
    pub id: HistoryId,
    /// The item of the version that is not archived yet.
    pub draft: Option<ObjectId>,
    /// The actor may add a version, and so may know of the draft.
    pub is_administered: bool,
}

const TABLES: Literal = literal!("versions v CROSS JOIN objects o ON o.id = v.item_id");

/// In a list, `share` is the most bytes that a summary may have.
fn columns(permissions: &Permissions, share: Option<Sql>) -> Sql {
    let is_outline = match share {
        Some(share) => sql!("coalesce(octet_length(v.summary) > {share}, FALSE)"),
        None => sql!("FALSE"),
    };
    sql!(
        "v.id, v.history_id, o.id AS item_id, o.uuid AS item_uuid, v.number, v.created, o.revision,
         CASE WHEN {is_outline} THEN substr(v.summary, 1, 250) ELSE v.summary END AS summary,
         {is_outline} AS is_outline,
         CASE WHEN {} THEN (
             SELECT substr({FULL_NAME}, 1, 1000)
             FROM items d JOIN objects who ON who.id = d.submitter_id WHERE d.id = o.id
         ) END AS submitter_name",
        permissions.grants(O, Kind::Item, Need::Admin),
    )
}

/// A version that exists, but that the actor may not be allowed to read.
#[derive(FromRow)]
pub struct Found {
    /// Whether the actor may read its item.
    pub is_readable: bool,
    /// The version, which must not be shown unless it is readable.
    #[row(flatten)]
    pub version: Version,
}

/// Looks a version up, without refusing an actor who may not read it.
pub fn find(db: &Db, actor: &Actor, id: VersionId) -> Result<Option<Found>> {
    let permissions = Permissions::of(actor);
    db.fetch_optional(&sql!(
        "SELECT {} AS is_readable, {} FROM {TABLES} WHERE v.id = {id} AND {}",
        permissions.grants(O, Kind::Item, Need::Read),
        columns(&permissions, None),
        present(O),
    ))
}

/// The version if the actor may read its item; else 404, 401 or 403.
pub fn load(db: &Db, actor: &Actor, id: VersionId) -> Result<Version> {
    let Found { is_readable, version } = find(db, actor, id)?.ok_or_else(|| Error::not_found("version", id))?;
    if is_readable { Ok(version) } else { Err(actor.refusal()) }
}

/// The version that each item is, by the item's id. The caller has checked that the actor may see the items.
pub fn of_each(db: &Db, actor: &Actor, items: &[ObjectId]) -> Result<IdMap<Version>> {
    let versions: Vec<Version> = db.fetch_all(&sql!(
        "SELECT {} FROM {TABLES} WHERE v.item_id IN (SELECT value FROM {})",
        columns(&Permissions::of(actor), Some(db.room.share(items.len() as u64))),
        sql::each_number(items.iter().copied()),
    ))?;
    spend_room(db, &versions);
    Ok(versions.into_iter().map(|version| (version.item_id, version)).collect())
}

/// A page of the history's versions that the actor may read, the latest first.
pub fn page(db: &Db, actor: &Actor, history: HistoryId, page: &PageRequest) -> Result<Page<Version>> {
    let permissions = Permissions::of(actor);
    let list = List {
        columns: columns(&permissions, Some(db.room.share(page.size))),
        from: sql!("{TABLES} WHERE v.history_id = {history} AND {}", permissions.permits(O, Kind::Item, Need::Read)),
        order: sql!("v.number DESC"),
    };
    let found = list.page(db, page)?;
    spend_room(db, &found.entries);
    Ok(found)
}

fn spend_room(db: &Db, versions: &[Version]) {
    db.room.spend(versions.iter().flat_map(|version| &version.summary).map(|text| text.len() as u64).sum());
}

/// Those of the histories that exist, by their ids.
pub fn histories(db: &Db, actor: &Actor, ids: &[HistoryId]) -> Result<IdMap<History, HistoryId>> {
    let histories: Vec<History> = db.fetch_all(&sql!(
        "SELECT v.history_id AS id, max(s.item_id) AS draft, max({}) AS is_administered
         FROM {TABLES} LEFT JOIN submissions s ON s.item_id = o.id
         WHERE v.history_id IN (SELECT value FROM {})
         GROUP BY v.history_id",
        Permissions::of(actor).grants(O, Kind::Item, Need::Admin),
        sql::each_number(ids.iter().copied()),
    ))?;
    Ok(histories.into_iter().map(|history| (history.id, history)).collect())
}

/// Changes the summary of the version that the item is.
pub fn set_summary(tx: &Tx, item: &Granted<may::Admin>, summary: &str) -> Result<()> {
    tx.execute(&sql!("UPDATE versions SET summary = {summary} WHERE item_id = {}", item.id))?;
    objects::touch(tx, item)
}
