//! The files of a submission: those that were uploaded, and its licences.

use std::collections::BTreeMap;

use model::{Error, Kind, Metadata, Result, metadata::TITLE, submission::Attachments};
use platform::params;

use crate::{
    Actor, Db, Granted, Object, Tx,
    db::clock::now_in_seconds,
    files::{
        bitstreams,
        blobs::{self, Written},
        bundles,
    },
    legacy::{object, query::Query},
    may, objects,
    registry::bitstream_formats,
    submission::submissions::Editable,
};

const UPLOADS: &str = "ORIGINAL";
/// Where DSpace notes when a licence was granted.
pub const GRANTED_AT: &str = "dcterms.accessRights";

/// A place for one file that Carrel writes itself.
#[derive(Clone, Copy)]
pub enum Slot {
    Licence,
    CreativeCommons,
}

impl Slot {
    /// The names of its bundle, its file and that file's format.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Licence => ["LICENSE", "license.txt", "License"],
            Self::CreativeCommons => ["CC-LICENSE", "license_rdf", "RDF XML"],
        }
    }
}

#[derive(Default)]
pub struct Files {
    pub uploads: Vec<Object>,
    /// The UUID of one of the uploads.
    pub primary: Option<String>,
    pub licence: Option<Object>,
    pub creative_commons: Option<Object>,
}

impl Files {
    pub fn attachments(&self) -> Attachments {
        Attachments { has_file: !self.uploads.is_empty(), has_licence: self.licence.is_some() }
    }
}

/// The files of each item, by its id. Whoever sees a submission sees all of its files.
pub fn of_each(db: &Db, actor: &Actor, items: &[i64]) -> Result<BTreeMap<i64, Files>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT s.value, coalesce(y.primary_bitstream_id = o.id, FALSE), {} FROM {} s \
         CROSS JOIN objects x ON x.parent_id = s.value CROSS JOIN bundles y ON y.id = x.id \
         CROSS JOIN objects o ON o.parent_id = x.id {} ORDER BY o.position",
        object::columns(&query, Kind::Bitstream),
        query.each(items),
        object::joins(Kind::Bitstream),
    );
    let mut found: BTreeMap<_, _> = items.iter().map(|id| (*id, Files::default())).collect();
    for mut row in query.run(db, &sql)? {
        let (files, is_primary) = (found.entry(row.take()?).or_default(), row.take()?);
        let file = Object::old_read(Kind::Bitstream, &mut row)?;
        match file.file()?.bundle_name.as_deref().unwrap_or_default() {
            UPLOADS => {
                files.primary = if is_primary { Some(file.uuid.clone()) } else { files.primary.take() };
                files.uploads.push(file);
            }
            name if name == Slot::Licence.names()[0] => files.licence = Some(file),
            name if name == Slot::CreativeCommons.names()[0] => files.creative_commons = Some(file),
            _ => {}
        }
    }
    Ok(found)
}

/// The bundle of the depositor's files, made if there is none yet.
pub fn uploads<'tx>(tx: &Tx, actor: &Actor, submission: &Editable<'tx>) -> Result<Granted<'tx, may::Write>> {
    Ok(submission.item.extend_to(bundles::named_or_new(tx, actor, &submission.item, UPLOADS)?))
}

/// The same bundle, to add a file to it.
pub fn uploads_to_add_to<'tx>(tx: &Tx, actor: &Actor, submission: &Editable<'tx>) -> Result<Granted<'tx, may::Add>> {
    Ok(submission.item.extend_to(bundles::named_or_new(tx, actor, &submission.item, UPLOADS)?))
}

/// The uploaded file at a place in the list, counted from 0, to describe it.
pub fn upload_at<'tx>(
    tx: &Tx,
    actor: &Actor,
    submission: &Editable<'tx>,
    place: u64,
) -> Result<Granted<'tx, may::Write>> {
    Ok(submission.item.extend_to(load_upload(tx, actor, submission, place)?))
}

/// The uploaded file at a place in the list, to delete it.
pub fn upload_to_delete<'tx>(
    tx: &Tx,
    actor: &Actor,
    submission: &Editable<'tx>,
    place: u64,
) -> Result<Granted<'tx, may::Delete>> {
    Ok(submission.item.extend_to(load_upload(tx, actor, submission, place)?))
}

fn load_upload(tx: &Tx, actor: &Actor, submission: &Editable, place: u64) -> Result<Object> {
    let uploads = bundles::named_or_new(tx, actor, &submission.item, UPLOADS)?;
    let sql = "SELECT id FROM objects WHERE parent_id = ?1 AND kind = 'bitstream' AND position = ?2";
    let id = tx
        .optional(sql, params![uploads.id, place])?
        .ok_or_else(|| Error::unprocessable(format!("There is no file at place {place}")))?;
    objects::by_id(tx, actor, Kind::Bitstream, id)
}

pub fn clear(tx: &Tx, actor: &Actor, submission: &Editable, slot: Slot) -> Result<()> {
    let Some(bundle) = bundles::named(tx, actor, &submission.item, slot.names()[0])? else { return Ok(()) };
    objects::remove(tx, &bundle)
}

pub fn fill(tx: &Tx, actor: &Actor, submission: &Editable, slot: Slot, written: &Written) -> Result<()> {
    let ([bundle_name, name, format], mut metadata) = (slot.names(), Metadata::default());
    metadata.set(TITLE, name);
    metadata.set(GRANTED_AT, now_in_seconds());
    clear(tx, actor, submission, slot)?;
    bitstreams::create_on(
        tx,
        actor,
        &bundles::named_or_new(tx, actor, &submission.item, bundle_name)?,
        blobs::make_live(tx, written)?,
        bitstream_formats::named(tx, format)?,
        &metadata,
    )
    .map(drop)
}
