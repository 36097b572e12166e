//! What OAI-PMH offers: the current versions of works that everyone may read and find.

use std::collections::BTreeMap;

use model::{Kind, Metadata, Result, ids::ObjectId, metadata::ENTITY_TYPE};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Actor, Audience, Db, Need, Tx,
    access::{O, Permissions},
    db::{clock::now_in_seconds, fragments::all},
    entities::relationships::virtuals,
    objects::{
        ObjectAtCommit,
        links::{self, Target},
    },
};

/// A set's name in requests, from the row `c` of `objects`.
const SET_SPEC: Literal =
    literal!("CASE c.kind WHEN 'community' THEN 'com_' ELSE 'col_' END || replace(c.handle, '/', '_')");

/// Gives an item's record a new datestamp. If the item is no longer offered, the record becomes a deleted one.
pub(crate) fn update(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    let id = item.id;
    let datestamp = now_in_seconds();
    let is_work = matches!(item.metadata.first(ENTITY_TYPE), None | Some("Publication"));
    if item.is_open && item.is_listed && is_work {
        tx.execute_later(&sql!(
            "INSERT OR REPLACE INTO oai_records (id, handle, is_live, datestamp, places)
             SELECT id, handle, 1, {datestamp}, {} FROM objects WHERE id = {id} AND handle IS NOT NULL",
            item.places,
        ))
    } else {
        tx.execute_later(&sql!(
            "UPDATE oai_records SET is_live = 0, datestamp = {datestamp} WHERE id = {id} AND is_live = 1"
        ))
    }
}

/// The header of an item's record.
#[derive(FromRow)]
pub struct Record {
    /// The item's id. The item may be gone.
    pub id: ObjectId,
    /// The item's handle, from which the record's identifier is made.
    pub handle: String,
    /// When the record last changed.
    pub datestamp: String,
    /// The specs of the open communities and collections that it is in.
    #[row(json)]
    pub sets: Vec<String>,
    /// The item was offered once, and is not any more.
    pub is_deleted: bool,
}

/// An original file that everyone may download.
#[derive(FromRow)]
pub struct PublicFile {
    /// The UUID in its URL.
    pub uuid: String,
    /// Its file name.
    pub name: Option<String>,
    /// The media type of its format.
    pub mimetype: Option<String>,
    /// Its size in bytes.
    pub size: u64,
}

/// Which records a request asks for. Each field that is set narrows them.
#[derive(Default)]
pub struct Selection<'a> {
    /// The one record with this handle.
    pub handle: Option<&'a str>,
    /// Those in the set with this spec.
    pub set: Option<&'a str>,
    /// Those that changed at this instant or later. It is in whole seconds.
    pub from: Option<&'a str>,
    /// Those that changed at this instant or earlier.
    pub until: Option<&'a str>,
}

impl Selection<'_> {
    /// How many records there are, deleted ones included.
    pub fn count(&self, db: &Db) -> Result<u64> {
        let conditions = self.conditions(&Permissions::of(&Actor::default()));
        db.fetch_value(&sql!("SELECT count(*) FROM oai_records r WHERE {conditions}"))
    }

    /// The next records in the order of their ids, so that a change during a harvest makes it skip nothing.
    pub fn records(&self, db: &Db, after: ObjectId, limit: usize) -> Result<Vec<Record>> {
        let anonymous = Actor::default();
        let permissions = Permissions::of(&anonymous);
        db.fetch_all(&sql!(
            "SELECT r.id, r.handle, r.datestamp,
                 (SELECT json_group_array({SET_SPEC}) FROM objects c
                  WHERE c.id IN (
                      SELECT t.ancestor_id FROM {places} s CROSS JOIN container_tree t ON t.descendant_id = s.value
                  ) AND {set_is_open}) AS sets,
                 NOT (r.is_live = 1 AND EXISTS (SELECT 1 FROM objects o WHERE o.id = r.id AND {item_is_open}))
                     AS is_deleted
             FROM oai_records r
             WHERE r.id > {after} AND {conditions}
             ORDER BY r.id
             LIMIT {limit}",
            places = places(),
            set_is_open = set_is_open(&permissions),
            item_is_open = permissions.permits(O, Kind::Item, Need::Read),
            conditions = self.conditions(&permissions),
            limit = Sql::number(i64::try_from(limit).unwrap_or(i64::MAX)),
        ))
    }

    /// The conditions on the record `r`.
    fn conditions(&self, permissions: &Permissions) -> Sql {
        let mut tests = Vec::new();
        tests.extend(self.handle.map(|handle| sql!("r.handle = {handle}")));
        tests.extend(self.from.map(|from| sql!("r.datestamp >= {from}")));
        tests.extend(self.until.map(|until| sql!("r.datestamp <= {until}")));
        if let Some(spec) = self.set {
            tests.push(sql!(
                "EXISTS (SELECT 1 FROM {} WHERE value IN (
                     SELECT t.descendant_id
                     FROM objects c CROSS JOIN container_tree t ON t.ancestor_id = c.id
                     WHERE c.kind IN ('community', 'collection') AND {SET_SPEC} = {spec} AND {}
                 ))",
                places(),
                set_is_open(permissions),
            ));
        }
        all(tests)
    }
}

/// A table of the ids of the collections that the record `r` is in.
fn places() -> Sql {
    sql::each_number_in(literal!("r.places"))
}

/// The community or collection `c` may be read.
fn set_is_open(permissions: &Permissions) -> Sql {
    permissions.permits(literal!("c"), Kind::Collection, Need::Read)
}

#[derive(FromRow)]
struct FileRow {
    item_id: ObjectId,
    #[row(flatten)]
    file: PublicFile,
}

/// What anyone sees of an item.
pub struct Contents {
    /// Its public fields, with those that it borrows from related items.
    pub metadata: Metadata,
    /// Its public original files.
    pub files: Vec<PublicFile>,
}

/// The metadata and the files that anyone sees of each item, by its id.
pub fn contents(db: &Db, items: &[ObjectId]) -> Result<BTreeMap<ObjectId, Contents>> {
    let anonymous = Actor::default();
    let targets = links::one_each(db, &anonymous, &links::itself(Kind::Item), items)?;
    let visible: Vec<_> = targets.into_values().filter_map(Target::visible).collect();
    let mut virtuals = virtuals::of_each(db, &anonymous, visible.iter())?;
    let mut found = BTreeMap::new();
    for item in &visible {
        let metadata = item.metadata_with(&virtuals.remove(&item.id).unwrap_or_default(), Audience::Public)?;
        found.insert(item.id, Contents { metadata, files: Vec::new() });
    }
    for row in original_files(db, &Permissions::of(&anonymous), items)? {
        if let Some(Contents { files, .. }) = found.get_mut(&row.item_id) {
            files.push(row.file);
        }
    }
    Ok(found)
}

fn original_files(db: &Db, permissions: &Permissions, items: &[ObjectId]) -> Result<Vec<FileRow>> {
    db.fetch_all(&sql!(
        "SELECT s.value AS item_id, o.uuid, o.name, f.mimetype, b.size
         FROM {} s
         CROSS JOIN objects x INDEXED BY objects_by_parent ON x.parent_id = s.value
         CROSS JOIN objects o ON o.parent_id = x.id
         CROSS JOIN bitstreams d ON d.id = o.id
         CROSS JOIN blobs b ON b.id = d.blob_id
         CROSS JOIN formats f ON f.id = d.format_id
         WHERE x.kind = 'bundle' AND x.name = 'ORIGINAL' AND {} AND {}
         ORDER BY o.position",
        sql::each_number(items.iter().copied()),
        permissions.grants(literal!("x"), Kind::Bundle, Need::Read),
        permissions.grants(O, Kind::Bitstream, Need::Read),
    ))
}

/// A community or collection, as an OAI-PMH set.
#[derive(FromRow)]
pub struct Set {
    /// Its id, by which a list is resumed.
    pub id: ObjectId,
    /// The `setSpec` by which harvesters ask for it.
    pub spec: String,
    /// Its name, or else its handle.
    pub name: String,
}

/// Each open community and collection whose id is above `after`.
pub fn sets(db: &Db, after: ObjectId) -> Result<Vec<Set>> {
    db.fetch_all(&sql!(
        "SELECT c.id, {SET_SPEC} AS spec, coalesce(c.name, c.handle) AS name
         FROM objects c
         WHERE c.kind IN ('community', 'collection') AND +c.id > {after} AND {}
         ORDER BY c.id",
        set_is_open(&Permissions::of(&Actor::default())),
    ))
}

/// The oldest datestamp of any record, or the present if there is none.
pub fn earliest_datestamp(db: &Db) -> Result<String> {
    let earliest: Option<String> = db.fetch_value(&sql!("SELECT min(datestamp) FROM oai_records"))?;
    Ok(earliest.unwrap_or_else(now_in_seconds))
}
