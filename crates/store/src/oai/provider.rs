//! What OAI-PMH offers: the current versions of works that everyone may read and find.

use std::collections::BTreeMap;

use model::{Kind, Metadata, Result, ids::ObjectId};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Actor, Db, Need, Object,
    access::{O, Permissions},
    db::{clock::now_in_seconds, connection::room::SMALL_BYTES, fragments::all},
    entities::relationships::virtuals::{self, Borrowed},
    objects::links::{self, Target},
};

/// A set's name in requests, from the row `c` of `objects`.
const SET_SPEC: Literal =
    literal!("CASE c.kind WHEN 'community' THEN 'com_' ELSE 'col_' END || replace(c.handle, '/', '_')");

/// If the items of a page have this many files, each item's are loaded when its turn comes.
const FILES_AT_ONCE: i64 = 5000;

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

/// A table of the ids of the collections that the record `r` is in. A deleted one is in all that it ever was.
fn places() -> Sql {
    sql::each_number_in(literal!("CASE r.is_live WHEN 1 THEN r.places ELSE coalesce(r.all_places, r.places) END"))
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

/// The items of a page. Large ones are loaded one at a time, and only if the page gets as far as them.
pub struct Items {
    visible: BTreeMap<ObjectId, Object>,
    borrowed: Borrowed,
    /// `None` if there are too many to load at once.
    files: Option<BTreeMap<ObjectId, Vec<PublicFile>>>,
}

impl Items {
    /// Loads those of the items that anyone may see.
    pub fn load(db: &Db, ids: &[ObjectId]) -> Result<Self> {
        let anonymous = Actor::default();
        let targets = links::one_each_in_list(db, &anonymous, &links::itself(Kind::Item), ids)?;
        let visible: BTreeMap<_, _> =
            targets.into_values().filter_map(Target::visible).map(|item| (item.id, item)).collect();
        let borrowed = virtuals::of_each(db, &anonymous, visible.values())?;
        let rows = original_files(db, ids, FILES_AT_ONCE)?;
        let are_all = (rows.len() as i64) < FILES_AT_ONCE;
        let mut files = BTreeMap::<_, Vec<_>>::new();
        for row in rows {
            files.entry(row.item_id).or_default().push(row.file);
        }
        Ok(Self { visible, borrowed, files: are_all.then_some(files) })
    }

    /// Takes out the metadata and the files that anyone sees of one item.
    pub fn take(&mut self, db: &Db, id: ObjectId) -> Result<Option<Contents>> {
        let Some(item) = self.visible.remove(&id) else { return Ok(None) };
        let (_, metadata) = self.borrowed.public(db, &Actor::default(), &item)?;
        let files = match &mut self.files {
            Some(files) => files.remove(&id).unwrap_or_default(),
            None => original_files(db, &[id], i64::MAX)?.into_iter().map(|row| row.file).collect(),
        };
        Ok(Some(Contents { metadata, files }))
    }
}

/// The contents of each item, all at once.
#[cfg(test)]
pub(crate) fn contents(db: &Db, ids: &[ObjectId]) -> Result<BTreeMap<ObjectId, Contents>> {
    let mut items = Items::load(db, ids)?;
    let mut found = BTreeMap::new();
    for id in ids {
        found.extend(items.take(db, *id)?.map(|contents| (*id, contents)));
    }
    Ok(found)
}

fn original_files(db: &Db, items: &[ObjectId], limit: i64) -> Result<Vec<FileRow>> {
    let anonymous = Actor::default();
    let permissions = Permissions::of(&anonymous);
    db.fetch_all(&sql!(
        "SELECT s.value AS item_id, o.uuid, substr(o.name, 1, 1000) AS name, f.mimetype, b.size
         FROM {} s
         CROSS JOIN objects x INDEXED BY objects_by_parent ON x.parent_id = s.value
         CROSS JOIN objects o ON o.parent_id = x.id
         CROSS JOIN bitstreams d ON d.id = o.id
         CROSS JOIN blobs b ON b.id = d.blob_id
         CROSS JOIN formats f ON f.id = d.format_id
         WHERE x.kind = 'bundle' AND x.name = 'ORIGINAL' AND {} AND {}
         ORDER BY o.position
         LIMIT {}",
        sql::each_number(items.iter().copied()),
        permissions.grants(literal!("x"), Kind::Bundle, Need::Read),
        permissions.grants(O, Kind::Bitstream, Need::Read),
        Sql::number(limit),
    ))
}

/// A community or collection, as an OAI-PMH set.
#[derive(FromRow)]
pub struct Set {
    /// Its id, by which a list is resumed.
    pub id: ObjectId,
    /// The `setSpec` by which harvesters ask for it.
    pub spec: String,
    /// `None` if it is too long to be loaded with those of all sets.
    short_name: Option<String>,
}

impl Set {
    /// Its name, or else its handle.
    pub fn name(&self, db: &Db) -> Result<String> {
        match &self.short_name {
            Some(name) => Ok(name.clone()),
            None => db.fetch_value(&sql!("SELECT coalesce(name, handle) FROM objects WHERE id = {}", self.id)),
        }
    }
}

/// Each open community and collection whose id is above `after`.
pub fn sets(db: &Db, after: ObjectId) -> Result<Vec<Set>> {
    db.fetch_all(&sql!(
        "SELECT c.id, {SET_SPEC} AS spec,
             CASE WHEN coalesce(octet_length(c.name), 0) <= {SMALL_BYTES} THEN coalesce(c.name, c.handle) END
                 AS short_name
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
