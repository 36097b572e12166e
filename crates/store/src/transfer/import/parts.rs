//! Bundles, files, logos and templates.

use std::collections::BTreeMap;

use model::{
    Error, Kind, Result,
    records::{FormatName, Record},
};
use platform::params;
use uuid::Uuid;

use super::{Writer, lacks, object::Place};
use crate::{
    files::{bundles, derivation},
    legacy::changes,
    objects,
    registry::bitstream_formats,
    transfer::{contents, numbers},
};

/// The parts of the object `?1`.
pub const PARTS: &str = "SELECT id FROM objects WHERE parent_id = ?1 AND kind IN ('bundle', 'bitstream', 'itemtemplate') \
    UNION ALL SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id WHERE b.parent_id = ?1 AND b.kind = 'bundle'";

impl Writer<'_> {
    /// `inside` is the place of a part that the record holds directly.
    pub(super) fn parts(&self, record: &Record, inside: Place, had_any: bool) -> Result<()> {
        let mut written = BTreeMap::new();
        self.write_parts(record, inside, &mut written)?;
        let files = record.whole().into_iter().filter_map(|part| Some((*written.get(&part.id)?, part.file.as_ref()?)));
        let files: Vec<_> = files.collect();
        for (id, file) in &files {
            let is_original = |source: &&i64| files.iter().any(|(id, file)| id == *source && file.source.is_none());
            let wrong = || Error::unprocessable("A thumbnail's source must be another file of the same record");
            let source =
                file.source.map(|source| written.get(&source).filter(is_original).ok_or_else(wrong)).transpose()?;
            if source.is_some() || had_any {
                self.tx.old_execute("UPDATE objects SET source_id = ?2 WHERE id = ?1", params![id, source])?;
            }
        }
        if had_any {
            let sql =
                format!("DELETE FROM objects WHERE id IN ({PARTS}) AND id NOT IN (SELECT value FROM json_each(?2))");
            self.tx
                .old_execute(&sql, params![inside.parent, serde_json::to_string(&Vec::from_iter(written.values()))?])?;
        }
        files.iter().try_for_each(|(id, _)| derivation::schedule_lacking(self.tx, *id))
    }

    fn write_parts(&self, holder: &Record, inside: Place, written: &mut BTreeMap<Uuid, i64>) -> Result<()> {
        for (position, part) in (0..).zip(&holder.parts) {
            let known = self.find(part)?;
            if written.contains_key(&part.id)
                || (holder.kind.is_container()
                    && holder.parts.iter().filter(|other| other.kind == part.kind).count() > 1)
            {
                return Err(Error::unprocessable(format!("The {part} is one too many")));
            }
            known.map_or(Ok(()), |known| self.release(part, known, inside))?;
            let position = if holder.kind == Kind::Bundle { position } else { 0 };
            let id = self.object(part, known, Place { position, ..inside }, None)?;
            written.insert(part.id, id);
            match part.kind {
                Kind::Bundle => {
                    let sql = "INSERT INTO bundles (id, is_automatic) VALUES (?1, ?2) \
                               ON CONFLICT (id) DO UPDATE SET is_automatic = ?2, primary_bitstream_id = NULL";
                    self.tx.old_execute(sql, params![id, part.is_automatic])?;
                    self.write_parts(part, Place { parent: Some(id), ..inside }, written)?;
                }
                Kind::Bitstream => self.file(part, id, inside)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// A file may have moved to this record from another that was imported.
    fn release(&self, part: &Record, known: super::Known, inside: Place) -> Result<()> {
        let object = objects::by_id(self.tx, self.import.actor, part.kind, known.id)?;
        if object.item_id.or(object.parent_id) == inside.item.or(inside.parent) {
            return Ok(());
        }
        if !known.is_imported && !self.import.overwrites {
            return Err(Error::unprocessable(format!("Here, the {part} belongs to something else")));
        }
        changes::note(self.tx, &[known.id])?;
        object.item_id.inspect(|item| self.tx.changed(*item));
        self.tx.old_execute(
            "UPDATE bundles SET primary_bitstream_id = NULL WHERE primary_bitstream_id = ?1",
            params![known.id],
        )?;
        bundles::shift_up_after(self.tx, &object)
    }

    fn file(&self, part: &Record, id: i64, inside: Place) -> Result<()> {
        let (tx, file) = (self.tx, part.file.as_ref().ok_or_else(|| lacks(part, "file"))?);
        let format = match &file.format {
            FormatName::Number(number) => bitstream_formats::load(tx, *number)?.id,
            FormatName::Name(name) => bitstream_formats::named(tx, name)?,
        };
        let (blob, sequence) = (contents::take(tx, &file.content)?, file.sequence.map(numbers::checked).transpose()?);
        tx.old_execute("DELETE FROM bitstreams WHERE id = ?1 AND blob_id <> ?2", params![id, blob])?;
        tx.old_execute(
            "INSERT INTO bitstreams (id, blob_id, format_id, sequence_id) VALUES (?1, ?2, ?3, ?4) \
             ON CONFLICT (id) DO UPDATE SET format_id = ?3, sequence_id = ?4",
            params![id, blob, format, sequence],
        )?;
        if file.is_primary {
            tx.old_execute("UPDATE bundles SET primary_bitstream_id = ?2 WHERE id = ?1", params![inside.parent, id])?;
        }
        if file.is_harvested {
            tx.old_execute("INSERT INTO harvested_files (id) VALUES (?1) ON CONFLICT DO NOTHING", params![id])?;
        }
        Ok(())
    }
}
