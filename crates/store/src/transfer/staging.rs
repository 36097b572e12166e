//! The pieces of a record that is too large for one request.
//!
//! They wait in the database, so that one transaction can store the whole record while it holds one piece at a time.

use model::{
    Error, Result,
    records::{List, Staged},
};
use serde::de::DeserializeOwned;
use sql::sql;
use uuid::Uuid;

use crate::{Db, SiteAdmin, Tx, db::clock::in_seconds, now};

/// How long a piece is kept for a record that does not come.
const KEPT_SECONDS: i64 = 24 * 60 * 60;

/// Keeps a piece, which is a JSON list, until its record comes.
pub fn keep(tx: &Tx, _: SiteAdmin, batch: Uuid, number: u32, content: &str) -> Result<()> {
    let number = i64::from(number);
    tx.execute(&sql!(
        "DELETE FROM staged_pieces WHERE (batch = {batch} AND number = {number}) OR staged_at < {}",
        in_seconds(-KEPT_SECONDS),
    ))?;
    tx.execute(&sql!(
        "INSERT INTO staged_pieces (batch, number, staged_at, content) VALUES ({batch}, {number}, {}, {content})",
        now(),
    ))
}

/// Removes the pieces of a record that has been stored or refused.
pub fn discard(tx: &Tx, staged: &Staged) -> Result<()> {
    tx.execute(&sql!("DELETE FROM staged_pieces WHERE batch = {}", staged.batch))
}

/// Visits the entries of a list: those that came with the record, and then those of its pieces.
pub(super) fn for_each<T: DeserializeOwned>(
    db: &Db,
    inline: &[T],
    staged: Option<&Staged>,
    list: List,
    mut visit: impl FnMut(&T) -> Result<()>,
) -> Result<()> {
    inline.iter().try_for_each(&mut visit)?;
    let Some(Staged { batch, lists, .. }) = staged else { return Ok(()) };
    for number in lists.get(&list).into_iter().flatten() {
        load::<T>(db, *batch, i64::from(*number), list)?.iter().try_for_each(&mut visit)?;
    }
    Ok(())
}

fn load<T: DeserializeOwned>(db: &Db, batch: Uuid, number: i64, list: List) -> Result<Vec<T>> {
    let content: Option<String> = db
        .fetch_optional_value(&sql!("SELECT content FROM staged_pieces WHERE batch = {batch} AND number = {number}"))?;
    let content = content.ok_or_else(|| Error::unprocessable(format!("Its piece {number} has not been sent")))?;
    serde_json::from_str(&content)
        .map_err(|error| Error::unprocessable(format!("Its piece {number} is no list of {list}: {error}")))
}
