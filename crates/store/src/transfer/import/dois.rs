//! DOIs, and what DataCite has been told of them.

use model::{
    Result,
    ids::{DoiId, ObjectId},
    records::Doi,
    text,
};
use sql::sql;

use crate::{
    Tx,
    jobs::{self, JobKind},
};

/// Writes the DOI of an item, or with no item, of one that was deleted.
pub fn write(tx: &Tx, doi: &Doi, item: Option<ObjectId>) -> Result<()> {
    let Doi { is_registered, is_sent, sent_digest, .. } = doi;
    let name = text::handle(&doi.name)?.to_lowercase();
    tx.execute(&sql!("UPDATE dois SET item_id = NULL, is_open = 0 WHERE item_id = {item} AND doi <> {name}"))?;
    // A new row's revision is 1, so `is_sent` serves as the revision that was sent.
    tx.execute(&sql!(
        "INSERT INTO dois (doi, item_id, is_registered, sent_digest, sent_revision)
         VALUES ({name}, {item}, {is_registered}, {sent_digest}, {is_sent})
         ON CONFLICT (doi) DO UPDATE
         SET item_id = coalesce({item}, dois.item_id), is_registered = {is_registered}, sent_digest = {sent_digest}"
    ))?;
    let unsent = sql!("SELECT id FROM dois WHERE doi = {name} AND item_id IS NULL AND sent_revision < revision");
    jobs::add_each(tx, JobKind::RegisterDoi, unsent)
}

/// Gives an item on a live site its DOI again. The site knows better than a backup what DataCite was told since.
pub fn give_back(tx: &Tx, doi: &Doi, item: ObjectId) -> Result<()> {
    let name = text::handle(&doi.name)?.to_lowercase();
    if !tx.has_rows(&sql!("SELECT 1 FROM dois WHERE doi = {name}"))? {
        return write(tx, doi, Some(item));
    }
    tx.execute(&sql!("UPDATE dois SET item_id = {item} WHERE doi = {name} AND item_id IS NULL"))
}

/// An import is no news to DataCite. If the source had told it everything, no job tells it again.
pub fn keep_as_sent(tx: &Tx, doi: &Doi) -> Result<()> {
    if !doi.is_sent {
        return Ok(());
    }
    let id: Option<DoiId> = tx.fetch_optional_value(&sql!(
        "UPDATE dois SET sent_revision = revision WHERE doi = {} RETURNING id",
        doi.name.to_lowercase(),
    ))?;
    tx.execute(&sql!("DELETE FROM jobs WHERE kind = {} AND subject = {id}", JobKind::RegisterDoi.constant()))
}
