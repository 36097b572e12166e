//! Finds the objects that an erasure names. Each may be live, in the trash, or known only to the audit trail.

use model::{Error, Kind, Result, text};
use sql::{FromRow, Sql, sql};
use uuid::Uuid;

use crate::{Db, SiteAdmin, audit, trash::versions};

/// Every object `known` that is live or in the trash.
fn known_where(condition: &Sql) -> Sql {
    sql!(
        "SELECT uuid, kind, handle, name FROM objects known WHERE {condition}
         UNION SELECT uuid, kind, handle, name FROM trashed_objects known WHERE {condition}"
    )
}

/// An object to erase.
#[derive(Clone, FromRow)]
pub struct Target {
    /// Its UUID.
    pub uuid: Uuid,
    /// What sort of object it is.
    pub kind: Kind,
    /// Its handle. This and its name are unknown if only the audit trail has it.
    pub handle: Option<String>,
    /// Its title.
    pub name: Option<String>,
}

/// Whether an erasure takes in other versions.
#[derive(Clone, Copy, PartialEq)]
pub enum Versions {
    /// Only the object that is named.
    Leave,
    /// All versions of an item, or the copies of a file in all versions of its item.
    Include,
}

/// The object with this UUID or handle, and then any versions of it.
pub fn find(db: &Db, _: SiteAdmin, uuid_or_handle: &str, versions: Versions) -> Result<Vec<Target>> {
    let found = match uuid_or_handle.parse::<Uuid>() {
        Ok(uuid) => by_uuid(db, uuid)?,
        Err(_) => by_handle(db, uuid_or_handle)?,
    };
    let target = found.ok_or_else(|| {
        Error::unprocessable(format!("Neither the site, its trash nor its audit trail has {uuid_or_handle}"))
    })?;
    let others = match (target.kind, versions) {
        (Kind::Site | Kind::Person | Kind::Group, _) => {
            return Err(Error::unprocessable(format!("Only content can be erased, and no {}", target.kind)));
        }
        (_, Versions::Leave) => Vec::new(),
        (Kind::Item, Versions::Include) => versions_of(db, &target)?,
        (Kind::Bitstream, Versions::Include) => copies_of(db, &target)?,
        (kind, Versions::Include) => return Err(Error::unprocessable(format!("A {kind} has no versions"))),
    };
    let mut targets = vec![target];
    for other in others {
        if targets.iter().all(|known| known.uuid != other.uuid) {
            targets.push(other);
        }
    }
    Ok(targets)
}

fn by_uuid(db: &Db, uuid: Uuid) -> Result<Option<Target>> {
    if let Some(target) = db.fetch_optional(&known_where(&sql!("known.uuid = {uuid}")))? {
        return Ok(Some(target));
    }
    Ok(audit::kind_of(db, uuid)?.map(|kind| Target { uuid, kind, handle: None, name: None }))
}

fn by_handle(db: &Db, handle: &str) -> Result<Option<Target>> {
    text::handle(handle).map_err(|_| Error::unprocessable("The object must be named by its UUID or its handle"))?;
    let found: Vec<Target> = db.fetch_all(&known_where(&sql!("known.handle = {handle}")))?;
    if let Some(other) = found.iter().find(|other| other.uuid != found[0].uuid) {
        return Err(Error::unprocessable(format!(
            "Both {} and {} have had the handle {handle}. Give a UUID.",
            found[0].uuid, other.uuid,
        )));
    }
    if let Some(target) = found.into_iter().next() {
        return Ok(Some(target));
    }
    let Some(uuid) = audit::given_handle(db, handle, false)?.pop() else { return Ok(None) };
    Ok(by_uuid(db, uuid)?.map(|target| Target { handle: Some(handle.into()), ..target }))
}

/// The handle of the history that an item is in, or was in when it was deleted.
fn history_of(db: &Db, item: &str) -> Result<Option<String>> {
    db.fetch_optional_value(&sql!(
        "SELECT h.handle
         FROM objects o CROSS JOIN versions v ON v.item_id = o.id CROSS JOIN version_histories h ON h.id = v.history_id
         WHERE o.uuid = {item}
         UNION ALL {}",
        versions::history_of(item),
    ))
}

/// A subquery for the UUIDs of a history's items, live or in the trash.
fn items_in(history: &str) -> Sql {
    sql!(
        "(SELECT o.uuid
          FROM version_histories h CROSS JOIN versions v ON v.history_id = h.id CROSS JOIN objects o ON o.id = v.item_id
          WHERE h.handle = {history}
          UNION ALL {})",
        versions::in_history(history),
    )
}

/// The item's versions that are live or in the trash. It is among them if it is one of those.
pub(super) fn known_versions_of(db: &Db, item: Uuid) -> Result<Vec<Target>> {
    let Some(history) = history_of(db, &item.to_string())? else { return Ok(Vec::new()) };
    db.fetch_all(&known_where(&sql!("known.uuid IN {}", items_in(&history))))
}

fn versions_of(db: &Db, item: &Target) -> Result<Vec<Target>> {
    let history = match history_of(db, &item.uuid.to_string())? {
        Some(history) => Some(history),
        None => audit::history_handle(db, item.uuid)?.or_else(|| item.handle.clone()),
    };
    let Some(history) = history else { return Ok(Vec::new()) };
    let mut found: Vec<Target> = db.fetch_all(&known_where(&sql!("known.uuid IN {}", items_in(&history))))?;
    // A version that has left the trash still has its entries in the audit trail.
    for uuid in audit::given_handle(db, &history, true)? {
        if !db.has_rows(&known_where(&sql!("known.uuid = {uuid}")))? {
            found.push(Target { uuid, kind: Kind::Item, handle: None, name: None });
        }
    }
    Ok(found)
}

/// The files with the same stored bytes in the versions of the file's item.
fn copies_of(db: &Db, file: &Target) -> Result<Vec<Target>> {
    let uuid = file.uuid;
    // A file that was erased alone has left word of its bytes.
    let blobs = sql!(
        "(SELECT d.blob_id FROM objects o CROSS JOIN bitstreams d ON d.id = o.id WHERE o.uuid = {uuid}
          UNION ALL SELECT blob_id FROM trashed_objects WHERE uuid = {uuid}
          UNION ALL SELECT blob_id FROM erased_blobs WHERE root = {uuid})"
    );
    let sharers: Vec<Target> = db.fetch_all(&known_where(&sql!(
        "known.id IN (
             SELECT id FROM bitstreams WHERE blob_id IN {blobs}
             UNION ALL SELECT id FROM trashed_objects WHERE blob_id IN {blobs}
         )"
    )))?;
    let history_around = |file: Uuid| match item_of(db, file)? {
        Some(item) => history_of(db, &item),
        None => Ok(None),
    };
    let own_history = history_around(uuid)?;
    let is_known = sharers.iter().any(|sharer| sharer.uuid == uuid);
    let mut copies = Vec::new();
    for sharer in sharers {
        let history = history_around(sharer.uuid)?;
        if history.is_some() && (history == own_history || !is_known) {
            copies.push(sharer);
        }
    }
    Ok(copies)
}

/// The UUID of the item of a file that is live or in the trash.
pub(super) fn item_of(db: &Db, file: Uuid) -> Result<Option<String>> {
    db.fetch_optional_value(&sql!(
        "SELECT item.uuid FROM objects f CROSS JOIN objects item ON item.id = f.item_id WHERE f.uuid = {file}
         UNION ALL
         SELECT item.uuid
         FROM trashed_objects f
         CROSS JOIN objects b ON b.uuid = f.parent_uuid
         CROSS JOIN objects item ON item.id = b.item_id
         WHERE f.uuid = {file}
         UNION ALL
         SELECT b.parent_uuid
         FROM trashed_objects f CROSS JOIN trashed_objects b ON b.uuid = f.parent_uuid AND b.kind = 'bundle'
         WHERE f.uuid = {file}"
    ))
}
