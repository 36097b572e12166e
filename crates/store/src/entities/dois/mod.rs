//! DOIs, and how far each has got with DataCite. Nothing is told of an item until everyone may read it.

mod changes;
pub mod registration;

use model::{
    Error, Result,
    ids::{IdMap, ObjectId},
    metadata::ENTITY_TYPE,
    named_enum,
};
use platform::variables;
use sql::{FromRow, sql};
use uuid::Uuid;

pub use self::changes::schedule_new_address;
pub(crate) use self::changes::update;
use crate::{Db, Granted, Object, Tx, may};

named_enum! {
    /// How far a DOI has got with DataCite, by the names that DSpace has for it.
    DoiStatus {
        /// DataCite will hear of it once everyone may read the item.
        Pending = "PENDING",
        /// A job is to register it.
        ToBeRegistered = "TO_BE_REGISTERED",
        /// It resolves, and a job is to send a change.
        UpdateRegistered = "UPDATE_REGISTERED",
        /// It resolves, and DataCite is up to date.
        IsRegistered = "IS_REGISTERED",
    }
}

/// An item's DOI.
pub struct Doi {
    /// The prefix and the suffix, such as `10.1234/abc`.
    pub name: String,
    /// How far it has got with DataCite.
    pub status: DoiStatus,
}

impl Doi {
    /// Whether it resolves, and so can be cited.
    pub fn is_registered(&self) -> bool {
        matches!(self.status, DoiStatus::IsRegistered | DoiStatus::UpdateRegistered)
    }

    /// Its address at the resolver.
    pub fn url(&self) -> String {
        formats::identifiers::doi_url(&self.name)
    }
}

/// The site's DOI prefix, or `None` while DOIs are off.
pub fn prefix() -> Result<Option<String>> {
    let Some(prefix) = variables::optional("doi_prefix")? else { return Ok(None) };
    let registrant = prefix.strip_prefix("10.").unwrap_or_default();
    if registrant.is_empty() || !registrant.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return Err(Error::misconfigured("the variable `doi_prefix` must look like 10.1234"));
    }
    Ok(Some(prefix))
}

#[derive(FromRow)]
struct StatusRow {
    item_id: ObjectId,
    doi: String,
    is_registered: bool,
    is_open: bool,
    has_unsent_change: bool,
}

impl StatusRow {
    fn status(&self) -> DoiStatus {
        if self.is_registered {
            if self.has_unsent_change { DoiStatus::UpdateRegistered } else { DoiStatus::IsRegistered }
        } else if self.is_open {
            DoiStatus::ToBeRegistered
        } else {
            DoiStatus::Pending
        }
    }
}

/// The DOI of each item that has one, by the item's id.
pub fn of_each(db: &Db, items: &[ObjectId]) -> Result<IdMap<Doi>> {
    let rows: Vec<StatusRow> = db.fetch_all(&sql!(
        "SELECT item_id, doi, is_registered, is_open, sent_revision < revision AS has_unsent_change
         FROM dois
         WHERE item_id IN (SELECT value FROM {})",
        sql::each_number(items.iter().copied()),
    ))?;
    let mut found = IdMap::default();
    for row in rows {
        let row_status = row.status();
        found.insert(row.item_id, Doi { name: row.doi, status: row_status });
    }
    Ok(found)
}

/// The UUID of the item that has this DOI, in any case.
pub fn resolve(db: &Db, doi: &str) -> Result<Option<Uuid>> {
    db.fetch_optional_value(&sql!(
        "SELECT o.uuid FROM dois d JOIN objects o ON o.id = d.item_id WHERE d.doi = {}",
        doi.to_lowercase(),
    ))
}

/// Returns false if the item has a DOI already.
fn insert(tx: &Tx, item: &Object, prefix: &str) -> Result<bool> {
    tx.changed(item.id);
    // An item that was deleted and imported again has its old UUID, and so its old DOI.
    tx.has_rows(&sql!(
        "INSERT INTO dois (doi, item_id)
         SELECT {doi}, {item} WHERE NOT EXISTS (SELECT 1 FROM dois WHERE item_id = {item})
         ON CONFLICT (doi) DO UPDATE SET item_id = {item} WHERE dois.item_id IS NULL
         RETURNING id",
        doi = format!("{prefix}/{}", registration::suffix_for(item)),
        item = item.id,
    ))
}

/// Gives the item a DOI because an administrator asks for it.
pub fn mint(tx: &Tx, item: &Granted<may::Admin>) -> Result<()> {
    let prefix = prefix()?.ok_or_else(|| Error::bad_request("DOIs are off. The operator must set `doi_prefix`."))?;
    if insert(tx, item, &prefix)? { Ok(()) } else { Err(Error::bad_request("The item already has a DOI")) }
}

/// Gives a DOI to an item that arrives in the archive, if the site is set to.
///
/// People and the like get none, nor do works that have one from a publisher.
pub fn mint_if_wanted(tx: &Tx, item: &Object) -> Result<()> {
    let Some(prefix) = prefix()? else { return Ok(()) };
    let metadata = item.stored_metadata()?;
    let is_automatic: bool = variables::required("doi_on_archive").map_err(Error::misconfigured)?;
    let is_work = matches!(metadata.first(ENTITY_TYPE), None | Some("Publication"));
    if is_automatic && is_work && metadata.first("dc.identifier.doi").is_none() {
        insert(tx, item, &prefix)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests;
