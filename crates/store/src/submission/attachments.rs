//! The files of a submission: those that were uploaded, and its licences.

use model::{
    Error, Kind, Metadata, Result,
    ids::{IdMap, ObjectId},
    metadata::TITLE,
    submission::Attachments,
};
use sql::{FromRow, sql};

use super::editing::Editable;
use crate::{
    Actor, Db, Granted, Object, Tx,
    access::Permissions,
    db::clock::now_in_seconds,
    files::{
        bitstreams,
        blobs::{self, Written},
        bundles,
    },
    may,
    objects::{self, columns, outlines},
    registry::bitstream_formats,
};

/// The bundle that holds the depositor's own files.
const UPLOADS: &str = "ORIGINAL";
/// Where DSpace notes when a licence was granted.
pub const GRANTED_AT: &str = "dcterms.accessRights";

/// A place for one file that Carrel writes itself.
#[derive(Clone, Copy)]
pub enum Slot {
    /// The text of the deposit licence, as it was granted.
    Licence,
    /// The Creative Commons licence that the depositor chose, in RDF.
    CreativeCommons,
}

impl Slot {
    fn bundle_name(self) -> &'static str {
        match self {
            Self::Licence => "LICENSE",
            Self::CreativeCommons => "CC-LICENSE",
        }
    }

    fn file_name(self) -> &'static str {
        match self {
            Self::Licence => "license.txt",
            Self::CreativeCommons => "license_rdf",
        }
    }

    fn format_name(self) -> &'static str {
        match self {
            Self::Licence => "License",
            Self::CreativeCommons => "RDF XML",
        }
    }
}

/// The files of one submission, by what they are for.
#[derive(Default)]
pub struct Files {
    /// The depositor's own files, in order.
    pub uploads: Vec<Object>,
    /// The UUID of the upload that is the item's main file.
    pub primary: Option<String>,
    /// The deposit licence, once it is granted.
    pub licence: Option<Object>,
    /// The Creative Commons licence, if one is chosen.
    pub creative_commons: Option<Object>,
}

impl Files {
    /// What the check for a complete submission needs to know of them.
    pub fn attachments(&self) -> Attachments {
        Attachments { has_file: !self.uploads.is_empty(), has_licence: self.licence.is_some() }
    }
}

/// The files of each item, by its id. Whoever sees a submission sees all of its files.
///
/// Those that the request has no room for are outlines.
pub fn of_each(db: &Db, actor: &Actor, items: &[ObjectId]) -> Result<IdMap<Files>> {
    #[derive(FromRow)]
    struct Row {
        holder: ObjectId,
        is_primary: bool,
    }

    let holders = sql::each_number(items.iter().copied());
    let share = db.room.share_by(sql!(
        "SELECT count(*)
         FROM {holders} s CROSS JOIN objects x ON x.parent_id = s.value CROSS JOIN objects f ON f.parent_id = x.id"
    ));
    let rows = db.fetch_rows(&sql!(
        "SELECT s.value AS holder, coalesce(y.primary_bitstream_id = o.id, FALSE) AS is_primary, {}
         FROM {holders} s
         CROSS JOIN objects x ON x.parent_id = s.value
         CROSS JOIN bundles y ON y.id = x.id
         CROSS JOIN objects o ON o.parent_id = x.id {}
         ORDER BY o.position",
        outlines::columns(&Permissions::of(actor), Kind::Bitstream, share),
        columns::joins(Kind::Bitstream),
    ))?;
    let mut found: IdMap<_> = items.iter().map(|id| (*id, Files::default())).collect();
    for (row, file) in outlines::read_with::<Row>(db, Kind::Bitstream, rows)? {
        let files = found.entry(row.holder).or_default();
        let bundle_name = file.file()?.bundle_name.as_deref().unwrap_or_default();
        if bundle_name == UPLOADS {
            if row.is_primary {
                files.primary = Some(file.uuid.clone());
            }
            files.uploads.push(file);
        } else if bundle_name == Slot::Licence.bundle_name() {
            files.licence = Some(file);
        } else if bundle_name == Slot::CreativeCommons.bundle_name() {
            files.creative_commons = Some(file);
        }
    }
    Ok(found)
}

/// As [`of_each`], for one item.
pub(crate) fn of(db: &Db, actor: &Actor, item: ObjectId) -> Result<Files> {
    Ok(of_each(db, actor, &[item])?.remove(&item).unwrap_or_default())
}

/// The bundle of the depositor's files, made if there is none yet.
pub fn uploads<'tx>(tx: &Tx, actor: &Actor, submission: &Editable<'tx>) -> Result<Granted<'tx, may::Write>> {
    Ok(submission.item.extend_to(bundles::named_or_new(tx, actor, &submission.item, UPLOADS)?))
}

/// The same bundle, to add a file to it.
pub fn uploads_to_add_to<'tx>(tx: &Tx, actor: &Actor, submission: &Editable<'tx>) -> Result<Granted<'tx, may::Add>> {
    Ok(submission.item.extend_to(bundles::named_or_new(tx, actor, &submission.item, UPLOADS)?))
}

/// One of the depositor's files, as a patch of their list needs it.
#[derive(FromRow)]
pub struct ListedUpload {
    /// The file's id.
    pub id: ObjectId,
    /// It is the item's main file.
    pub is_primary: bool,
}

/// The files of the bundle of uploads, in order.
pub fn listed_uploads(tx: &Tx, bundle: &Granted<may::Write>) -> Result<Vec<ListedUpload>> {
    tx.fetch_all(&sql!(
        "SELECT o.id, coalesce(y.primary_bitstream_id = o.id, FALSE) AS is_primary
         FROM bundles y CROSS JOIN objects o ON o.parent_id = y.id AND o.kind = 'bitstream'
         WHERE y.id = {}
         ORDER BY o.position",
        bundle.id,
    ))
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

/// The uploaded file at a place in the list, to delete it. It is an outline, since many may be held at once.
pub fn upload_to_delete<'tx>(
    tx: &Tx,
    actor: &Actor,
    submission: &Editable<'tx>,
    place: u64,
) -> Result<Granted<'tx, may::Delete>> {
    Ok(submission.item.extend_to(load_upload(tx, actor, submission, place)?.outline()))
}

fn load_upload(tx: &Tx, actor: &Actor, submission: &Editable, place: u64) -> Result<Object> {
    let uploads = bundles::named_or_new(tx, actor, &submission.item, UPLOADS)?;
    let id = tx.fetch_optional_value(&sql!(
        "SELECT id FROM objects WHERE parent_id = {} AND kind = 'bitstream' AND position = {place}",
        uploads.id,
    ))?;
    let id = id.ok_or_else(|| Error::unprocessable(format!("There is no file at place {place}")))?;
    objects::by_id(tx, actor, Kind::Bitstream, id)
}

/// Removes the slot's file, if it has one.
pub fn clear(tx: &Tx, actor: &Actor, submission: &Editable, slot: Slot) -> Result<()> {
    let Some(bundle) = bundles::named(tx, actor, &submission.item, slot.bundle_name())? else { return Ok(()) };
    objects::remove(tx, &bundle)
}

/// Makes these bytes the slot's file, in place of any that it had.
pub fn fill(tx: &Tx, actor: &Actor, submission: &Editable, slot: Slot, written: &Written) -> Result<()> {
    let mut metadata = Metadata::default();
    metadata.set(TITLE, slot.file_name());
    metadata.set(GRANTED_AT, now_in_seconds());
    clear(tx, actor, submission, slot)?;
    let bundle = bundles::named_or_new(tx, actor, &submission.item, slot.bundle_name())?;
    let blob = blobs::make_live(tx, written)?;
    let format = bitstream_formats::named(tx, slot.format_name())?;
    bitstreams::create_on(tx, actor, &bundle, blob, format, &metadata)?;
    Ok(())
}
