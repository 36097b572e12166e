//! Records that are too large to hold. They have the same JSON as any other, but are read as they are sent.
//!
//! No snapshot lasts that long, so the object may change meanwhile. Its stamp tells whether it did.

use std::{mem::take, rc::Rc};

use model::{
    Result,
    ids::ObjectId,
    records::{Record, Schema},
};
use serde_json::Value;
use sql::{FromRow, Sql, sql};

use super::{
    access, accounts,
    json::{self, Json},
    records::{heads, records},
    site, weights,
};
use crate::{Db, SITE};

/// The entries of a list that are read at once end with the one that takes their weight past this.
const WEIGHT_AT_ONCE: i64 = 2 << 20;

/// The JSON of a reply.
pub enum Document {
    /// All of it.
    Whole(String),
    /// Its text, which is read from the database as it is asked for.
    Streamed(Box<dyn Iterator<Item = Result<String>>>),
}

/// The records of a reply.
pub struct Page {
    pub records: Vec<Record>,
    /// The objects whose records follow those, and are too large to hold.
    pub large: Vec<ObjectId>,
}

impl Page {
    /// An object with the key `records`, and the keys that `rest` gives once those have been read.
    pub fn into_document(self, db: Rc<Db>, rest: impl FnOnce(&Db) -> Result<Value> + 'static) -> Result<Document> {
        let is_whole = self.large.is_empty();
        let mut entries = vec![json::values(&self.records)?];
        entries.extend(self.large.into_iter().map(|id| large_record(&db, id)));
        let rest = json::later(move || json::keys_of(&rest(&db)?));
        let text = json::object(vec![json::key("records", json::list(entries)), rest]);
        Ok(if is_whole { Document::Whole(text.collect::<Result<_>>()?) } else { Document::Streamed(text) })
    }
}

#[derive(FromRow)]
struct Weighed {
    id: i64,
    weight: i64,
}

/// The record, or nothing if the object has gone.
fn large_record(db: &Rc<Db>, id: ObjectId) -> Json {
    let db = Rc::clone(db);
    json::later(move || {
        let Some(mut head) = heads(&db, &[id])?.remove(&id) else { return Ok(json::nothing()) };
        let group = head.group.take();
        let mut keys = vec![
            json::keys_of(&head)?,
            json::key("policies", policies(&db, id)),
            json::key("conditions", conditions(&db, id)),
            json::key("parts", parts(&db, id)),
        ];
        if let Some(group) = group {
            keys.push(json::key("group", json::object(vec![json::keys_of(&group)?, members(&db, id)])));
        }
        if id == SITE {
            keys.push(json::key("site", site_details(&db)?));
        }
        Ok(json::object(keys))
    })
}

/// A list that is read a few entries at a time. `weighed` selects the `id` and the `weight` of each, in order.
fn in_turns(db: &Rc<Db>, weighed: Sql, read: impl Fn(&Rc<Db>, &[Weighed]) -> Result<Json> + 'static) -> Json {
    let db = Rc::clone(db);
    let read = Rc::new(read);
    json::later(move || {
        let turns = turns(db.fetch_all(&weighed)?).into_iter().map(move |turn| {
            let db = Rc::clone(&db);
            let read = Rc::clone(&read);
            json::later(move || read(&db, &turn))
        });
        Ok(json::list(turns))
    })
}

/// A large entry has a turn to itself.
fn turns(entries: Vec<Weighed>) -> Vec<Vec<Weighed>> {
    let mut turns = Vec::new();
    let mut turn = Vec::new();
    let mut weight = 0;
    let mut follows_large = false;
    for entry in entries {
        let is_large = weights::is_large(entry.weight);
        if !turn.is_empty() && (weight > WEIGHT_AT_ONCE || is_large || follows_large) {
            turns.push(take(&mut turn));
            weight = 0;
        }
        weight += entry.weight;
        follows_large = is_large;
        turn.push(entry);
    }
    turns.push(turn);
    turns
}

/// A subquery for the ids of a turn.
fn ids(turn: &[Weighed]) -> Sql {
    sql!("(SELECT value FROM {})", sql::each_number(turn.iter().map(|entry| entry.id)))
}

fn policies(db: &Rc<Db>, object: ObjectId) -> Json {
    let weighed = sql!("SELECT id, {} AS weight FROM policies WHERE object_id = {object} ORDER BY id", weights::RULE);
    in_turns(db, weighed, move |db, turn| json::values(&access::policies_among(db, object, ids(turn))?))
}

fn conditions(db: &Rc<Db>, object: ObjectId) -> Json {
    let weighed =
        sql!("SELECT id, {} AS weight FROM access_conditions WHERE object_id = {object} ORDER BY id", weights::RULE);
    in_turns(db, weighed, move |db, turn| json::values(&access::conditions_among(db, object, ids(turn))?))
}

fn members(db: &Rc<Db>, group: ObjectId) -> Json {
    let weighed =
        sql!("SELECT member_id AS id, {} AS weight FROM members WHERE group_id = {group} ORDER BY 1", weights::NAME);
    json::key("members", in_turns(db, weighed, |db, turn| json::values(&accounts::uuids_of(db, ids(turn))?)))
}

fn parts(db: &Rc<Db>, holder: ObjectId) -> Json {
    let weighed = sql!(
        "SELECT o.id, {} AS weight FROM objects o
         WHERE o.parent_id = {holder} AND o.kind IN ('bundle', 'bitstream', 'itemtemplate')
         ORDER BY o.kind <> 'bitstream', o.position, o.id",
        weights::of_record(),
    );
    in_turns(db, weighed, |db, turn| {
        if let [only] = turn
            && weights::is_large(only.weight)
        {
            return Ok(large_record(db, ObjectId::new(only.id)));
        }
        let ids: Vec<_> = turn.iter().map(|part| ObjectId::new(part.id)).collect();
        let mut found = db.snapshot(|| records(db, &ids))?;
        json::values(&ids.iter().filter_map(|id| found.remove(id)).collect::<Vec<_>>())
    })
}

fn site_details(db: &Rc<Db>) -> Result<Json> {
    let schemas = sql!("SELECT id, 200 + octet_length(namespace) AS weight FROM metadata_schemas ORDER BY id");
    let schemas = in_turns(db, schemas, |db, turn| {
        let each: Result<Vec<_>> = site::schemas(db, ids(turn))?.iter().map(|schema| with_fields(db, schema)).collect();
        Ok(json::with_commas(each?))
    });
    let formats = sql!("SELECT id, {} AS weight FROM formats ORDER BY id", weights::FORMAT);
    let formats = in_turns(db, formats, |db, turn| json::values(&site::formats(db, ids(turn))?));
    let dois =
        sql!("SELECT d.id, {} AS weight FROM dois d WHERE {} ORDER BY d.doi", weights::NAME, site::has_no_item());
    let dois = in_turns(db, dois, |db, turn| json::values(&site::dois_of_deleted_items(db, ids(turn))?));
    Ok(json::object(vec![
        json::keys_of(&site::without_lists(db)?)?,
        json::key("schemas", schemas),
        json::key("formats", formats),
        json::key("doisOfDeletedItems", dois),
    ]))
}

fn with_fields(db: &Rc<Db>, schema: &Schema) -> Result<Json> {
    let weighed = sql!(
        "SELECT id, {} AS weight FROM metadata_fields WHERE schema_id = {} ORDER BY id",
        weights::FIELD,
        schema.number,
    );
    let fields = in_turns(db, weighed, |db, turn| json::values(&site::fields(db, ids(turn))?));
    Ok(json::object(vec![json::keys_of(schema)?, json::key("fields", fields)]))
}
