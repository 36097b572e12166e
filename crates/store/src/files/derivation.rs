//! Asks jobs for the thumbnails and texts of files, and removes those that are out of date.

use model::{
    Kind, Result,
    ids::ObjectId,
    media::{self, Media},
};
use sql::{Literal, Sql, literal, sql};

use super::bundles;
use crate::{
    Actor, Tx,
    db::fragments::boolean,
    jobs::{self, JobKind},
    objects,
};

/// The tables and the `WHERE` clause for each file `o` that things are derived from, with its format `f`.
pub(super) const SOURCES: Literal = literal!(
    "objects o
     CROSS JOIN objects x ON x.id = o.parent_id AND x.kind = 'bundle' AND x.name = 'ORIGINAL'
     CROSS JOIN bitstreams d ON d.id = o.id
     CROSS JOIN formats f ON f.id = d.format_id
     WHERE o.source_id IS NULL"
);

/// Which of the things that a file can give are to be made.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// All of them, even those that exist.
    All,
    /// Those that do not exist yet.
    Lacking,
}

/// Something that a job makes from a file.
struct Product {
    job: JobKind,
    is_given_by: fn(Media) -> bool,
    /// Gives a row if the file `o` has it already.
    existing: Literal,
}

const PRODUCTS: [Product; 2] = [
    Product {
        job: JobKind::MakeThumbnail,
        is_given_by: Media::has_picture,
        existing: literal!("SELECT 1 FROM objects WHERE source_id = o.id"),
    },
    Product {
        job: JobKind::ExtractText,
        is_given_by: Media::has_text,
        existing: literal!("SELECT 1 FROM file_texts WHERE id = o.id"),
    },
];

/// Adds jobs for the files `o` that meet a condition.
pub(super) fn schedule_where(tx: &Tx, condition: &Sql, wanted: Wanted) -> Result<()> {
    for Product { job, is_given_by, existing } in PRODUCTS {
        let types = media::TYPES.iter().filter(|(_, media)| is_given_by(*media)).map(|(name, _)| Sql::constant(name));
        let files = sql!(
            "SELECT o.id FROM {SOURCES}
             AND {condition} AND lower(f.mimetype) IN ({types}) AND ({wants_all} OR NOT EXISTS ({existing}))",
            types = Sql::join(types, literal!(", ")),
            wants_all = boolean(wanted == Wanted::All),
        );
        jobs::add_each(tx, job, files)?;
    }
    Ok(())
}

/// Adds jobs for what the file can give and does not have yet.
pub(crate) fn schedule_lacking(tx: &Tx, file: ObjectId) -> Result<()> {
    schedule_where(tx, &sql!("o.id = {file}"), Wanted::Lacking)
}

/// As [`schedule_lacking`], for the files among the objects that a subquery selects.
pub(crate) fn schedule_lacking_among(tx: &Tx, objects: &Sql) -> Result<()> {
    schedule_where(tx, &sql!("o.id IN {objects}"), Wanted::Lacking)
}

/// Adds jobs for all that the file can give.
pub(crate) fn schedule(tx: &Tx, file: ObjectId) -> Result<()> {
    schedule_where(tx, &sql!("o.id = {file}"), Wanted::All)
}

/// Removes what was derived from a file that is moved, or said to be of another format.
pub(crate) fn discard(tx: &Tx, file: ObjectId) -> Result<()> {
    discard_thumbnail(tx, file)?;
    tx.execute(&sql!("DELETE FROM file_texts WHERE id = {file}"))
}

pub(super) fn discard_thumbnail(tx: &Tx, file: ObjectId) -> Result<()> {
    for id in tx.fetch_column(&sql!("SELECT id FROM objects WHERE source_id = {file}"))? {
        let thumbnail = objects::by_id(tx, &Actor::system(), Kind::Bitstream, id)?;
        bundles::close_gap(tx, &thumbnail)?;
        objects::remove_row(tx, Kind::Bitstream, id)?;
    }
    Ok(())
}
