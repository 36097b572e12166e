//! Versions. The items of one history find each other by the handle of its first version.

use model::{
    Result,
    ids::{HistoryId, ObjectId},
    records::Version,
    text,
};
use sql::{literal, sql};

use super::writer::Writer;
use crate::{
    db::clock::instant,
    journal::changes,
    transfer::numbers::{self, if_free},
};

impl Writer<'_> {
    pub fn write_version(&self, version: &Version, item: ObjectId) -> Result<()> {
        let history = self.write_history(version)?;
        let Version { created, summary, last_relationship, .. } = version;
        // It must be an instant, but is kept as it was written.
        instant(created)?;
        self.tx.execute(&sql!(
            "INSERT INTO versions (id, history_id, item_id, number, created, summary, last_relationship)
             VALUES ({}, {history}, {item}, {}, {created}, {summary}, {last_relationship})",
            if_free(literal!("versions"), version.number),
            version.version,
        ))?;
        changes::note_versions(self.tx, Some(item))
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
