//! Versions of items. Each is an item of its own, and shows to whoever may read that item.

mod copying;
mod succession;

use std::collections::BTreeMap;

use model::{
    Error, Kind, Result,
    paging::{Page, PageRequest},
};
use platform::{params, sql::Row};

pub use self::copying::create;
pub(crate) use self::succession::{leave, may_continue, supersede_others};
use crate::{
    Actor, Db, Granted, Need, Tx,
    legacy::{
        predicate::present,
        query::{self, Query},
    },
    may, objects,
};

#[derive(Clone)]
pub struct Version {
    pub id: i64,
    pub history_id: i64,
    pub item_id: i64,
    pub item_uuid: String,
    pub number: i64,
    pub created: String,
    pub summary: Option<String>,
    /// For the item's administrators.
    pub submitter_name: Option<String>,
    /// The item's.
    pub revision: i64,
}

#[derive(Clone)]
pub struct History {
    pub id: i64,
    /// The item of the version that is not archived yet.
    pub draft: Option<i64>,
    /// The actor may add a version, and so may know of the draft.
    pub is_administered: bool,
}

const TABLES: &str = "versions v CROSS JOIN objects o ON o.id = v.item_id";

fn columns(query: &Query) -> String {
    format!(
        "v.id, v.history_id, o.id, o.uuid, v.number, v.created, v.summary, CASE WHEN {} THEN \
         (SELECT {} FROM items d JOIN objects who ON who.id = d.submitter_id WHERE d.id = o.id) END, o.revision",
        query.grants("o", Kind::Item, Need::Admin),
        crate::legacy::fragments::FULL_NAME,
    )
}

fn read(row: &mut Row) -> Result<Version> {
    Ok(Version {
        id: row.take()?,
        history_id: row.take()?,
        item_id: row.take()?,
        item_uuid: row.take()?,
        number: row.take()?,
        created: row.take()?,
        summary: row.take()?,
        submitter_name: row.take()?,
        revision: row.take()?,
    })
}

/// With whether the actor may read it.
pub fn find(db: &Db, actor: &Actor, id: i64) -> Result<Option<(bool, Version)>> {
    let query = Query::by(actor);
    let (readable, columns) = (query.grants("o", Kind::Item, Need::Read), columns(&query));
    let sql =
        format!("SELECT {readable}, {columns} FROM {TABLES} WHERE v.id = {} AND {}", query.bind(id), present("o"));
    query.run(db, &sql)?.first_mut().map(|row| Ok((row.take()?, read(row)?))).transpose()
}

pub fn load(db: &Db, actor: &Actor, id: i64) -> Result<Version> {
    let (is_readable, version) = find(db, actor, id)?.ok_or_else(|| Error::not_found("version", id))?;
    if is_readable { Ok(version) } else { Err(actor.refusal()) }
}

/// By the item's id, for items that the actor has been given.
pub fn of_each(db: &Db, actor: &Actor, items: &[i64]) -> Result<BTreeMap<i64, Version>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT {} FROM {TABLES} WHERE v.item_id IN (SELECT value FROM {})",
        columns(&query),
        query.each(items)
    );
    query.run(db, &sql)?.iter_mut().map(|row| read(row).map(|version| (version.item_id, version))).collect()
}

/// The latest first.
pub fn page(db: &Db, actor: &Actor, history: i64, page: &PageRequest) -> Result<Page<Version>> {
    let from = |query: &Query| {
        format!(
            "{TABLES} WHERE v.history_id = {} AND {}",
            query.bind(history),
            query.permits("o", Kind::Item, Need::Read)
        )
    };
    query::paged(db, actor, page, from, |query| Ok((columns(query), "v.number DESC".into())), read)
}

pub fn histories(db: &Db, actor: &Actor, ids: &[i64]) -> Result<BTreeMap<i64, History>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT v.history_id, max(s.item_id), max({}) FROM {TABLES} LEFT JOIN submissions s ON s.item_id = o.id \
         WHERE v.history_id IN (SELECT value FROM {}) GROUP BY v.history_id",
        query.grants("o", Kind::Item, Need::Admin),
        query.each(ids),
    );
    let read = |mut row: Row| {
        let history = History { id: row.take()?, draft: row.take()?, is_administered: row.take()? };
        Ok((history.id, history))
    };
    query.run(db, &sql)?.into_iter().map(read).collect()
}

/// `item` is the version's, claimed with ADMIN.
pub fn set_summary(tx: &Tx, item: &Granted<may::Admin>, summary: &str) -> Result<()> {
    tx.old_execute("UPDATE versions SET summary = ?2 WHERE item_id = ?1", params![item.id, summary])?;
    objects::touch(tx, item)
}
