//! Handles: the persistent identifiers of communities, collections and items.

use model::{Kind, Metadata, Result, metadata::URI, text};
use platform::params;
use uuid::Uuid;

use crate::{Db, Tx, legacy::query::variant};

pub struct HandleSettings {
    pub prefix: String,
    /// What precedes a handle to make its URL.
    pub url: String,
}

/// Takes the next number, which is never given again.
pub(crate) fn reserve(tx: &Tx, settings: &HandleSettings) -> Result<String> {
    let number: i64 = tx.value("UPDATE counters SET value = value + 1 WHERE name = 'handle' RETURNING value", &[])?;
    Ok(format!("{}/{number}", settings.prefix))
}

/// Keeps the numbers of new handles above that of one from elsewhere.
pub(crate) fn pass(tx: &Tx, handle: &str) -> Result<()> {
    let suffix = text::handle(handle)?.rsplit('/').next().and_then(|suffix| suffix.split('.').next());
    let number = suffix.and_then(|digits| digits.parse::<u32>().ok()).map(i64::from);
    tx.old_execute("UPDATE counters SET value = ?1 WHERE name = 'handle' AND value < ?1", params![number])
}

/// Notes in the metadata the URL of the handle that was reserved, or else of a new one.
pub(crate) fn mint(
    tx: &Tx,
    settings: &HandleSettings,
    reserved: Option<String>,
    metadata: &mut Metadata,
) -> Result<String> {
    let handle = reserved.map_or_else(|| reserve(tx, settings), Ok)?;
    if !metadata.values(URI).iter().any(|uri| is_url_of(&uri.value, Some(&handle))) {
        metadata.push(URI, format!("{}{handle}", settings.url));
    }
    Ok(handle)
}

/// Whether the text is a URL of this handle, under today's `handle_url` or an earlier one.
pub(crate) fn is_url_of(text: &str, handle: Option<&str>) -> bool {
    handle.and_then(|handle| text.strip_suffix(handle)).is_some_and(|base| base.ends_with('/'))
}

pub fn resolve(db: &Db, handle: &str) -> Result<Option<(Kind, Uuid)>> {
    let mut rows = db.rows("SELECT kind, uuid FROM objects WHERE handle = ?1", params![handle])?;
    rows.first_mut().map(|row| Ok((variant(row, Kind::from_name)?, row.take::<String>()?.parse()?))).transpose()
}
