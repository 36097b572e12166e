//! Versions. The items of one history find each other by the handle of its first version.

use model::{
    Result,
    ids::{HistoryId, ObjectId},
    records::{Item, Version},
    text,
};
use sql::{literal, sql};

use super::writer::{Known, Writer};
use crate::{
    db::clock::instant,
    entities::{relationships, versions},
    journal::changes,
    transfer::numbers::{self, if_free},
};

impl Writer<'_> {
    pub fn replace_version(&self, version: Option<&Version>, known: Option<Known>, item: ObjectId) -> Result<()> {
        let Some(version) = version else {
            return if known.is_some() { self.remove_version(item) } else { Ok(()) };
        };
        let history = self.write_history(version)?;
        let Version { created, summary, last_relationship, .. } = version;
        // It must be an instant, but is kept as it was written.
        instant(created)?;
        // A version that stays is not made again, or the audit trail would call it new.
        let stays = self.tx.has_rows(&sql!(
            "UPDATE versions SET created = {created}, summary = {summary}, last_relationship = {last_relationship}
             WHERE item_id = {item} AND history_id = {history} AND number = {}
             RETURNING id",
            version.version,
        ))?;
        if stays {
            return changes::note_versions(self.tx, Some(item));
        }
        self.remove_version(item)?;
        self.tx.execute(&sql!(
            "INSERT INTO versions (id, history_id, item_id, number, created, summary, last_relationship)
             VALUES ({}, {history}, {item}, {}, {created}, {summary}, {last_relationship})",
            if_free(literal!("versions"), version.number),
            version.version,
        ))?;
        changes::note_versions(self.tx, Some(item))
    }

    fn remove_version(&self, item: ObjectId) -> Result<()> {
        self.tx.execute(&sql!("DELETE FROM versions WHERE item_id = {item}"))
    }

    /// For an item that is back on a live site. A later version stays the current one, and an earlier one gives way.
    ///
    /// `is_shown_by_others` says that items which stayed have got their ends of its relationships back, still hidden.
    pub fn take_place_among_versions(&self, item: &Item, id: ObjectId, is_shown_by_others: bool) -> Result<()> {
        if item.is_superseded {
            return Ok(());
        }
        if item.version.is_some() && !item.state.is_in_progress() {
            let has_later = self.tx.has_rows(&sql!(
                "SELECT 1 FROM versions own JOIN versions v USING (history_id) JOIN items d ON d.id = v.item_id
                 WHERE own.item_id = {id} AND v.number > own.number AND d.state IN ('archived', 'withdrawn')"
            ))?;
            if has_later {
                return self.tx.execute(&sql!("UPDATE items SET is_superseded = 1 WHERE id = {id}"));
            }
            return versions::supersede_others(self.tx, id);
        }
        if is_shown_by_others { relationships::take_over(self.tx, id) } else { Ok(()) }
    }

    fn write_history(&self, version: &Version) -> Result<HistoryId> {
        let handle = text::handle(&version.history_handle)?;
        let last = numbers::checked(version.version.max(version.last_version))?;
        let known = self.tx.fetch_optional_value(&sql!(
            "UPDATE version_histories SET last_number = max(last_number, {last}) WHERE handle = {handle} RETURNING id"
        ))?;
        if let Some(history) = known {
            return Ok(history);
        }
        self.tx.fetch_value(&sql!(
            "INSERT INTO version_histories (id, handle, last_number) VALUES ({}, {handle}, {last}) RETURNING id",
            if_free(literal!("version_histories"), version.history),
        ))
    }

    /// For an item that is about to be deleted. A history goes with its last version.
    pub fn leave_history(&self, item: ObjectId) -> Result<()> {
        changes::note_versions(self.tx, Some(item))?;
        self.tx.execute(&sql!(
            "DELETE FROM version_histories
             WHERE id = (SELECT history_id FROM versions WHERE item_id = {item})
                 AND NOT EXISTS (SELECT 1 FROM versions WHERE history_id = version_histories.id AND item_id <> {item})"
        ))
    }
}
