//! What OAI-PMH offers: the current versions of works that everyone may read and find.

use std::collections::BTreeMap;

use model::{Kind, Metadata, Result, metadata::ENTITY_TYPE};
use platform::params;

use crate::{
    Actor, Audience, Db, Need, Tx,
    db::clock::now_in_seconds,
    entities::relationships::virtuals,
    legacy::query::Query,
    objects::{
        ObjectAtCommit,
        links::{self, Target},
    },
};

/// A set's name in requests, from the row `c` of `objects`.
const SET_SPEC: &str = "CASE c.kind WHEN 'community' THEN 'com_' ELSE 'col_' END || replace(c.handle, '/', '_')";

pub(crate) fn update(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    let is_work = matches!(item.metadata.first(ENTITY_TYPE), None | Some("Publication"));
    if !(item.is_open && item.class == "listed" && is_work) {
        let sql = "UPDATE oai_records SET is_live = 0, datestamp = ?2 WHERE id = ?1 AND is_live = 1";
        return tx.defer(sql, params![item.id, now_in_seconds()]);
    }
    tx.defer(
        "INSERT OR REPLACE INTO oai_records (id, handle, is_live, datestamp, places) \
         SELECT id, handle, 1, ?2, ?3 FROM objects WHERE id = ?1 AND handle IS NOT NULL",
        params![item.id, now_in_seconds(), item.places],
    )
}

pub struct Record {
    pub id: i64,
    pub handle: String,
    pub datestamp: String,
    pub sets: Vec<String>,
    pub is_deleted: bool,
}

pub struct PublicFile {
    pub uuid: String,
    pub name: Option<String>,
    pub mimetype: Option<String>,
    pub size: u64,
}

/// Dates are instants in seconds, and both are included.
#[derive(Default)]
pub struct Selection<'a> {
    pub handle: Option<&'a str>,
    pub set: Option<&'a str>,
    pub from: Option<&'a str>,
    pub until: Option<&'a str>,
}

impl Selection<'_> {
    fn conditions(&self, query: &Query) -> String {
        let in_set = |spec| {
            format!(
                "EXISTS (SELECT 1 FROM json_each(r.places) WHERE value IN (SELECT t.descendant_id FROM objects c \
                 CROSS JOIN container_tree t ON t.ancestor_id = c.id WHERE c.kind IN ('community', 'collection') AND {SET_SPEC} = {} AND {}))",
                query.bind(spec),
                query.permits("c", Kind::Collection, Need::Read),
            )
        };
        let tests = [
            self.handle.map(|handle| format!("r.handle = {}", query.bind(handle))),
            self.from.map(|from| format!("r.datestamp >= {}", query.bind(from))),
            self.until.map(|until| format!("r.datestamp <= {}", query.bind(until))),
            self.set.map(in_set),
        ];
        tests.into_iter().flatten().chain(["TRUE".into()]).collect::<Vec<_>>().join(" AND ")
    }

    pub fn count(&self, db: &Db) -> Result<u64> {
        let anonymous = Actor::default();
        let query = Query::by(&anonymous);
        query.value(db, &format!("SELECT count(*) FROM oai_records r WHERE {}", self.conditions(&query)))
    }

    /// In the order of their ids, so that a change during a harvest makes it skip nothing.
    pub fn records(&self, db: &Db, after: i64, limit: usize) -> Result<Vec<Record>> {
        let anonymous = Actor::default();
        let query = Query::by(&anonymous);
        let sql = format!(
            "SELECT r.id, r.handle, r.datestamp, (SELECT json_group_array({SET_SPEC}) FROM objects c WHERE c.id IN \
             (SELECT t.ancestor_id FROM json_each(r.places) s CROSS JOIN container_tree t ON t.descendant_id = s.value) AND {}), \
             NOT (r.is_live = 1 AND EXISTS (SELECT 1 FROM objects o WHERE o.id = r.id AND {})) \
             FROM oai_records r WHERE r.id > {} AND {} ORDER BY r.id LIMIT {limit}",
            query.permits("c", Kind::Collection, Need::Read),
            query.permits("o", Kind::Item, Need::Read),
            query.bind(after),
            self.conditions(&query),
        );
        let read = |mut row: platform::sql::Row| {
            Ok(Record {
                id: row.take()?,
                handle: row.take()?,
                datestamp: row.take()?,
                sets: serde_json::from_str(&row.take::<String>()?)?,
                is_deleted: row.take()?,
            })
        };
        query.run(db, &sql)?.into_iter().map(read).collect()
    }
}

/// The metadata and the files that anyone sees of each item, by its id.
pub fn contents(db: &Db, items: &[i64]) -> Result<BTreeMap<i64, (Metadata, Vec<PublicFile>)>> {
    let anonymous = Actor::default();
    let targets = links::one_each(db, &anonymous, &links::itself(Kind::Item), items)?;
    let visible =
        || targets.values().filter_map(|target| if let Target::Visible(item) = target { Some(&**item) } else { None });
    let (mut found, mut virtuals) = (BTreeMap::new(), virtuals::of_each(db, &anonymous, visible())?);
    for item in visible() {
        let metadata = item.metadata_with(&virtuals.remove(&item.id).unwrap_or_default(), Audience::Public)?;
        found.insert(item.id, (metadata, Vec::new()));
    }
    let query = Query::by(&anonymous);
    let sql = format!(
        "SELECT s.value, o.uuid, o.name, f.mimetype, b.size FROM {} s CROSS JOIN objects x INDEXED BY objects_by_parent ON x.parent_id = s.value \
         CROSS JOIN objects o ON o.parent_id = x.id CROSS JOIN bitstreams d ON d.id = o.id CROSS JOIN blobs b ON b.id = d.blob_id \
         CROSS JOIN formats f ON f.id = d.format_id WHERE x.kind = 'bundle' AND x.name = 'ORIGINAL' AND {} AND {} ORDER BY o.position",
        query.each(items),
        query.grants("x", Kind::Bundle, Need::Read),
        query.grants("o", Kind::Bitstream, Need::Read),
    );
    for mut row in query.run(db, &sql)? {
        if let Some((_, files)) = found.get_mut(&row.take()?) {
            files.push(PublicFile { uuid: row.take()?, name: row.take()?, mimetype: row.take()?, size: row.take()? });
        }
    }
    Ok(found)
}

/// The id, spec and name of each open community and collection.
pub fn sets(db: &Db, after: i64) -> Result<Vec<(i64, String, String)>> {
    let anonymous = Actor::default();
    let query = Query::by(&anonymous);
    let sql = format!(
        "SELECT c.id, {SET_SPEC}, coalesce(c.name, c.handle) FROM objects c WHERE c.kind IN ('community', 'collection') \
         AND +c.id > {} AND {} ORDER BY c.id",
        query.bind(after),
        query.permits("c", Kind::Collection, Need::Read),
    );
    query.run(db, &sql)?.into_iter().map(|mut row| Ok((row.take()?, row.take()?, row.take()?))).collect()
}

pub fn earliest_datestamp(db: &Db) -> Result<String> {
    Ok(db.value::<Option<String>>("SELECT min(datestamp) FROM oai_records", &[])?.unwrap_or_else(now_in_seconds))
}
