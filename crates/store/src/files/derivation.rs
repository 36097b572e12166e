//! Asks jobs for the thumbnails and texts of files, and removes those that are out of date.

use model::{
    Kind, Result,
    media::{self, Media},
};
use platform::{params, sql::Value};

use crate::{Actor, Tx, files::bundles, jobs::JobKind, objects};

/// Each file `o` that things are derived from, with its format `f`.
pub(super) const SOURCES: &str = "objects o CROSS JOIN objects x ON x.id = o.parent_id AND x.kind = 'bundle' AND x.name = 'ORIGINAL' \
    CROSS JOIN bitstreams d ON d.id = o.id CROSS JOIN formats f ON f.id = d.format_id WHERE o.source_id IS NULL";

/// Adds jobs for the files `o` that meet a condition: for all that they can give, or for what they lack.
pub(super) fn schedule_where(tx: &Tx, condition: &str, parameters: &[Value], again: bool) -> Result<()> {
    let kinds = [
        (JobKind::MakeThumbnail, Media::has_picture as fn(_) -> _, "SELECT 1 FROM objects WHERE source_id = o.id"),
        (JobKind::ExtractText, Media::has_text, "SELECT 1 FROM file_texts WHERE id = o.id"),
    ];
    for (kind, suits, done) in kinds {
        let types: Vec<_> =
            media::TYPES.iter().filter(|(_, media)| suits(*media)).map(|(name, _)| format!("'{name}'")).collect();
        let sql = format!(
            "SELECT o.id FROM {SOURCES} AND {condition} AND lower(f.mimetype) IN ({}) AND ({again} OR NOT EXISTS ({done}))",
            types.join(", ")
        );
        crate::legacy::fragments::add_each(tx, kind, &sql, parameters)?;
    }
    Ok(())
}

pub(crate) fn schedule_lacking(tx: &Tx, file: i64) -> Result<()> {
    schedule_where(tx, "o.id = ?1", params![file], false)
}

pub(crate) fn schedule(tx: &Tx, file: i64) -> Result<()> {
    schedule_where(tx, "o.id = ?1", params![file], true)
}

/// Removes what was derived from a file that is deleted, moved or said to be of another format.
pub(crate) fn discard(tx: &Tx, file: i64) -> Result<()> {
    discard_thumbnail(tx, file)?;
    tx.old_execute("DELETE FROM file_texts WHERE id = ?1", params![file])
}

pub(super) fn discard_thumbnail(tx: &Tx, file: i64) -> Result<()> {
    for id in tx.column("SELECT id FROM objects WHERE source_id = ?1", params![file])? {
        bundles::close_gap(tx, &objects::by_id(tx, &Actor::system(), Kind::Bitstream, id)?)?;
        objects::remove_row(tx, Kind::Bitstream, id)?;
    }
    Ok(())
}
