//! Bundles, files, logos and templates.

use std::collections::BTreeMap;

use model::{
    Error, Kind, Result,
    ids::{FormatId, ObjectId},
    records::{File, FormatName, Record},
};
use sql::sql;
use uuid::Uuid;

use super::writer::{Known, Place, Writer, lacks, parts_of};
use crate::{
    files::{bundles, derivation},
    journal::changes,
    objects,
    registry::bitstream_formats,
    transfer::{contents, numbers},
};

/// The id of each part that has been written, by its UUID.
type WrittenParts = BTreeMap<Uuid, ObjectId>;

struct WrittenFile<'a> {
    uuid: Uuid,
    id: ObjectId,
    file: &'a File,
}

impl Writer<'_> {
    /// Gives an object just the parts of its record. `inside` is the place of a part that it holds directly.
    pub fn replace_parts(&self, record: &Record, known: Option<Known>, inside: Place) -> Result<()> {
        let mut written = WrittenParts::new();
        self.write_parts(record, inside, &mut written)?;
        let mut files = Vec::new();
        for part in record.whole() {
            if let (Some(file), Some(id)) = (&part.file, written.get(&part.id)) {
                files.push(WrittenFile { uuid: part.id, id: *id, file });
            }
        }
        for WrittenFile { id, file, .. } in &files {
            let source = source_of(file, &files)?;
            if source.is_some() || known.is_some() {
                self.tx.execute(&sql!("UPDATE objects SET source_id = {source} WHERE id = {id}"))?;
            }
        }
        if let Some(holder) = known {
            self.tx.execute(&sql!(
                "DELETE FROM objects WHERE id IN ({}) AND id NOT IN (SELECT value FROM {})",
                parts_of(holder.id),
                sql::each_number(written.into_values()),
            ))?;
        }
        for file in files {
            derivation::schedule_lacking(self.tx, file.id)?;
        }
        Ok(())
    }

    fn write_parts(&self, holder: &Record, inside: Place, written: &mut WrittenParts) -> Result<()> {
        for (index, part) in holder.parts.iter().enumerate() {
            let known = self.find(part)?;
            // A container has one logo and one template at most.
            let has_rival =
                holder.kind.is_container() && holder.parts.iter().filter(|other| other.kind == part.kind).count() > 1;
            if has_rival || written.contains_key(&part.id) {
                return Err(Error::unprocessable(format!("The {part} is one too many")));
            }
            if let Some(known) = known {
                self.take_from_other_holder(part, known, inside)?;
            }
            let position = if holder.kind == Kind::Bundle { index } else { 0 };
            let id = self.write_object(part, known, Place { position, ..inside }, None)?;
            written.insert(part.id, id);
            match part.kind {
                Kind::Bundle => {
                    self.write_bundle(part, id)?;
                    self.write_parts(part, Place { parent: Some(id), ..inside }, written)?;
                }
                Kind::Bitstream => self.write_file(part, id, inside)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// A file may have moved to this record from another that was imported.
    fn take_from_other_holder(&self, part: &Record, known: Known, inside: Place) -> Result<()> {
        let object = objects::by_id(self.tx, self.import.actor, part.kind, known.id)?;
        let has_same_holder = object.item_id.or(object.parent_id) == inside.item.or(inside.parent);
        if has_same_holder {
            return Ok(());
        }
        if !known.is_imported && !self.import.overwrites {
            return Err(Error::unprocessable(format!("Here, the {part} belongs to something else")));
        }
        changes::note(self.tx, &[known.id])?;
        if let Some(item) = object.item_id {
            self.tx.changed(item);
        }
        self.tx.execute(&sql!(
            "UPDATE bundles SET primary_bitstream_id = NULL WHERE primary_bitstream_id = {}",
            known.id,
        ))?;
        bundles::shift_up_after(self.tx, &object)
    }

    fn write_bundle(&self, part: &Record, id: ObjectId) -> Result<()> {
        self.tx.execute(&sql!(
            "INSERT INTO bundles (id, is_automatic) VALUES ({id}, {is_automatic})
             ON CONFLICT (id) DO UPDATE SET is_automatic = {is_automatic}, primary_bitstream_id = NULL",
            is_automatic = part.is_automatic,
        ))
    }

    fn write_file(&self, part: &Record, id: ObjectId, inside: Place) -> Result<()> {
        let tx = self.tx;
        let file = part.file.as_ref().ok_or_else(|| lacks(part, "file"))?;
        let format = match &file.format {
            FormatName::Number(number) => bitstream_formats::load(tx, FormatId::new(*number))?.id,
            FormatName::Name(name) => bitstream_formats::named(tx, name)?,
        };
        let blob = contents::take(tx, &file.content)?;
        let sequence = file.sequence.map(numbers::checked).transpose()?;
        tx.execute(&sql!("DELETE FROM bitstreams WHERE id = {id} AND blob_id <> {blob}"))?;
        tx.execute(&sql!(
            "INSERT INTO bitstreams (id, blob_id, format_id, sequence_id) VALUES ({id}, {blob}, {format}, {sequence})
             ON CONFLICT (id) DO UPDATE SET format_id = {format}, sequence_id = {sequence}"
        ))?;
        if file.is_primary {
            tx.execute(&sql!("UPDATE bundles SET primary_bitstream_id = {id} WHERE id = {}", inside.parent))?;
        }
        if file.is_harvested {
            tx.execute(&sql!("INSERT INTO harvested_files (id) VALUES ({id}) ON CONFLICT DO NOTHING"))?;
        }
        Ok(())
    }
}

/// The file that this one was made from. It must be among the record's files, and not itself be made from another.
fn source_of(file: &File, files: &[WrittenFile]) -> Result<Option<ObjectId>> {
    let Some(uuid) = file.source else { return Ok(None) };
    match files.iter().find(|other| other.uuid == uuid) {
        Some(source) if source.file.source.is_none() => Ok(Some(source.id)),
        _ => Err(Error::unprocessable("A thumbnail's source must be another file of the same record")),
    }
}
