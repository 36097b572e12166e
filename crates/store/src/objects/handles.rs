//! Handles: the persistent identifiers of communities, collections and items.

use model::{Kind, Metadata, Result, metadata::URI, text};
use sql::{FromRow, sql};
use uuid::Uuid;

use crate::{Db, Tx};

/// How a site's new handles look.
pub struct HandleSettings {
    /// The part before the slash, which names the site.
    pub prefix: String,
    /// What precedes a handle to make its URL.
    pub url: String,
}

/// Takes the next number, which is never given again.
pub(crate) fn reserve(tx: &Tx, settings: &HandleSettings) -> Result<String> {
    let number: i64 =
        tx.fetch_value(&sql!("UPDATE counters SET value = value + 1 WHERE name = 'handle' RETURNING value"))?;
    Ok(format!("{}/{number}", settings.prefix))
}

/// Keeps the numbers of new handles above that of one from elsewhere.
pub(crate) fn pass(tx: &Tx, handle: &str) -> Result<()> {
    let number = number_of(text::handle(handle)?);
    tx.execute(&sql!("UPDATE counters SET value = {number} WHERE name = 'handle' AND value < {number}"))
}

/// The 7 of `123/7`, and of the version `123/7.2`. A handle from elsewhere need not have a number.
fn number_of(handle: &str) -> Option<i64> {
    let suffix = handle.rsplit('/').next()?;
    let digits = suffix.split('.').next()?;
    digits.parse::<u32>().ok().map(i64::from)
}

/// Notes in the metadata the URL of the handle that was reserved, or else of a new one.
pub(crate) fn mint(
    tx: &Tx,
    settings: &HandleSettings,
    reserved: Option<String>,
    metadata: &mut Metadata,
) -> Result<String> {
    let handle = match reserved {
        Some(handle) => handle,
        None => reserve(tx, settings)?,
    };
    if !metadata.values(URI).iter().any(|uri| is_url_of(&uri.value, Some(&handle))) {
        metadata.push(URI, format!("{}{handle}", settings.url));
    }
    Ok(handle)
}

/// Whether the text is a URL of this handle, under today's `handle_url` or an earlier one.
pub(crate) fn is_url_of(text: &str, handle: Option<&str>) -> bool {
    handle.and_then(|handle| text.strip_suffix(handle)).is_some_and(|base| base.ends_with('/'))
}

/// The object that has a handle.
#[derive(Clone, Copy, FromRow)]
pub struct Holder {
    /// What sort of object it is.
    pub kind: Kind,
    /// The UUID by which it can be loaded.
    pub uuid: Uuid,
}

/// The kind and UUID of the object that has this handle, with no permission check.
pub fn resolve(db: &Db, handle: &str) -> Result<Option<Holder>> {
    db.fetch_optional(&sql!("SELECT kind, uuid FROM objects WHERE handle = {handle}"))
}
