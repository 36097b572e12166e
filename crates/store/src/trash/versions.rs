//! Versions in the trash. A history is known by its handle, since its row goes with its last version.

use model::{Result, ids::ObjectId};
use sql::{Sql, sql};

use super::tables::{self, Special, Stage, copies_with_objects, free_id_at, number_at, text_at};
use crate::Tx;

/// The places in the content of a copy.
const HISTORY_HANDLE: usize = 0;
const HISTORY_ID: usize = 1;
const LAST_NUMBER: usize = 2;
const ID: usize = 3;
const NUMBER: usize = 4;
const CREATED: usize = 5;
const SUMMARY: usize = 6;
const LAST_RELATIONSHIP: usize = 7;

/// Keeps the places of these items in their histories. Call it before they leave them.
pub(crate) fn keep(tx: &Tx, items: &[ObjectId], entry: ObjectId) -> Result<()> {
    let versions = sql!(
        "{} s
         CROSS JOIN versions v ON v.item_id = s.value
         CROSS JOIN version_histories h ON h.id = v.history_id
         CROSS JOIN objects o ON o.id = v.item_id",
        sql::each_number(items.iter().copied()),
    );
    let places = sql!(
        "SELECT {entry}, o.id, {}, {}, 0, o.uuid, CAST(NULL AS TEXT),
             json_array(h.handle, h.id, h.last_number, v.id, v.number, v.created, v.summary, v.last_relationship)
         FROM {versions}",
        Special::Version.constant(),
        Stage::WithOwner.sql(),
    );
    let successions = sql!(
        "SELECT {entry}, o.id, {}, {}, v.number, o.uuid, NULL,
             json_array((SELECT coalesce(max(id), 0) FROM relationships))
         FROM {versions}",
        Special::Succession.constant(),
        Stage::Succession.sql(),
    );
    tables::keep(tx, [places, successions])
}

/// A query for the UUIDs of the versions in the trash whose history has this handle.
pub(crate) fn in_history(handle: &str) -> Sql {
    sql!("SELECT r.subject FROM trashed_rows r WHERE r.kind = 'versions' AND {} = {handle}", text_at(HISTORY_HANDLE))
}

/// A query for the handle of the history of a version in the trash.
pub(crate) fn history_of(item: &str) -> Sql {
    sql!("SELECT {} FROM trashed_rows r WHERE r.kind = 'versions' AND r.subject = {item}", text_at(HISTORY_HANDLE))
}

/// Puts an item back into its history, which is made again if need be.
pub(super) fn put_back(tx: &Tx, copy: i64) -> Result<()> {
    let this = copies_with_objects(&[copy]);
    let handle: String = tx.fetch_value(&sql!("SELECT {} FROM {this}", text_at(HISTORY_HANDLE)))?;
    let history = sql!("SELECT min(id) FROM version_histories WHERE handle = {handle}");
    if tx.fetch_value::<Option<i64>>(&history)?.is_none() {
        // No number is given twice, so the versions that are still in the trash count too.
        let last_number: i64 = tx.fetch_value(&sql!(
            "SELECT max({}) FROM trashed_rows r WHERE r.kind = 'versions' AND {} = {handle}",
            number_at(LAST_NUMBER),
            text_at(HISTORY_HANDLE),
        ))?;
        tx.execute(&sql!(
            "INSERT INTO version_histories (id, handle, last_number) SELECT {}, {handle}, {last_number} FROM {this}",
            free_id_at(sql::literal!("version_histories"), HISTORY_ID),
        ))?;
    }
    tx.execute(&sql!(
        "INSERT INTO versions (id, history_id, item_id, number, created, summary, last_relationship)
         SELECT {}, ({history}), s.id, {}, {}, {}, {} FROM {this}",
        free_id_at(sql::literal!("versions"), ID),
        number_at(NUMBER),
        text_at(CREATED),
        text_at(SUMMARY),
        number_at(LAST_RELATIONSHIP),
    ))
}

/// The UUID of a draft in the history that this draft in the trash belongs to. A history has only one at a time.
pub(super) fn rival_draft(tx: &Tx, draft: ObjectId) -> Result<Option<String>> {
    tx.fetch_optional_value(&sql!(
        "SELECT o.uuid
         FROM trashed_rows r
         CROSS JOIN version_histories h ON h.handle = {}
         CROSS JOIN versions v ON v.history_id = h.id
         CROSS JOIN submissions u ON u.item_id = v.item_id
         CROSS JOIN objects o ON o.id = v.item_id
         WHERE r.owner_id = {draft} AND +r.kind = 'versions'",
        text_at(HISTORY_HANDLE),
    ))
}
