//! Bundles, files, logos and templates.

use std::collections::BTreeMap;

use model::{
    Error, Kind, Result,
    ids::{FormatId, ObjectId},
    records::{FormatName, List, Record},
};
use sql::sql;
use uuid::Uuid;

use super::{
    records::require_shape,
    writer::{Known, Place, Writer, lacks},
};
use crate::{
    files::{bundles, derivation},
    journal::changes,
    objects,
    registry::bitstream_formats::{self, UNKNOWN},
    transfer::{contents, numbers, present::parts_of},
    trash::keeping,
};

/// All that is kept of the parts of a record while more are written.
#[derive(Default)]
struct Written {
    /// The id of each part, by its UUID.
    parts: BTreeMap<Uuid, ObjectId>,
    /// The UUID of each file's source, if it has one, by the file's id.
    sources: BTreeMap<ObjectId, Option<Uuid>>,
    last_sequence: i64,
}

impl Written {
    /// The id of a thumbnail's source. It must be a file of the record that is not itself made from another.
    fn source_named(&self, uuid: Uuid) -> Result<ObjectId> {
        let source = self.parts.get(&uuid).filter(|id| self.sources.get(id) == Some(&None));
        source
            .copied()
            .ok_or_else(|| Error::unprocessable("A thumbnail's source must be another file of the same record"))
    }
}

impl Writer<'_> {
    /// Gives an object just the parts of its record, and returns the highest sequence number of its files.
    ///
    /// `inside` is the place of a part that it holds directly.
    pub fn replace_parts(&self, record: &Record, known: Option<Known>, inside: Place) -> Result<i64> {
        let mut written = Written::default();
        self.write_parts(record, inside, &mut written)?;
        for (id, source) in &written.sources {
            let source = source.map(|uuid| written.source_named(uuid)).transpose()?;
            if source.is_some() || known.is_some() {
                self.tx.execute(&sql!("UPDATE objects SET source_id = {source} WHERE id = {id}"))?;
            }
        }
        if let Some(holder) = known {
            self.remove_other_parts(holder.id, &written)?;
        }
        for file in written.sources.keys() {
            derivation::schedule_lacking(self.tx, *file)?;
        }
        Ok(written.last_sequence)
    }

    fn remove_other_parts(&self, holder: ObjectId, written: &Written) -> Result<()> {
        let others = sql!(
            "SELECT id FROM ({}) parts WHERE id NOT IN (SELECT value FROM {})",
            parts_of(holder),
            sql::each_number(written.parts.values().copied()),
        );
        if self.is_live_site() && self.tx.has_rows(&sql!("{others} LIMIT 1"))? {
            return Err(Error::unprocessable("Here, it has parts that the record lacks. Restore it again."));
        }
        if self.fills_the_trash() {
            keeping::keep_dropped(self.tx, &others)?;
        }
        self.tx.execute(&sql!("DELETE FROM objects WHERE id IN ({others})"))
    }

    fn write_parts(&self, holder: &Record, inside: Place, written: &mut Written) -> Result<()> {
        let mut kinds = Vec::new();
        self.each(holder, List::Parts, &holder.parts, |part| {
            require_shape(part, Some(holder.kind))?;
            let known = self.find(part)?;
            // A container has one logo and one template at most.
            let has_rival = holder.kind.is_container() && kinds.contains(&part.kind);
            if has_rival || written.parts.contains_key(&part.id) {
                return Err(Error::unprocessable(format!("The {part} is one too many")));
            }
            if let Some(known) = known {
                self.take_from_other_holder(part, known, inside)?;
            }
            let position = if holder.kind == Kind::Bundle { kinds.len() } else { 0 };
            kinds.push(part.kind);
            let id = self.write_object(part, known, Place { position, ..inside }, None)?;
            written.parts.insert(part.id, id);
            match part.kind {
                Kind::Bundle => {
                    self.write_bundle(part, id)?;
                    self.write_parts(part, Place { parent: Some(id), ..inside }, written)
                }
                Kind::Bitstream => self.write_file(part, id, inside, written),
                _ => Ok(()),
            }
        })
    }

    /// A file may have moved to this record from another that was imported.
    fn take_from_other_holder(&self, part: &Record, known: Known, inside: Place) -> Result<()> {
        let object = objects::by_id(self.tx, self.import.actor, part.kind, known.id)?;
        let has_same_holder = object.item_id.or(object.parent_id) == inside.item.or(inside.parent);
        if has_same_holder {
            return Ok(());
        }
        if self.is_live_site() || (!known.is_imported && !self.import.overwrites) {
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

    fn write_file(&self, part: &Record, id: ObjectId, inside: Place, written: &mut Written) -> Result<()> {
        let tx = self.tx;
        let file = part.file.as_ref().ok_or_else(|| lacks(part, "file"))?;
        let format = match &file.format {
            FormatName::Number(number) => self.format_numbered(FormatId::new(*number))?,
            FormatName::Name(name) => bitstream_formats::named(tx, name)?,
        };
        let blob = contents::take(tx, &file.content)?;
        let sequence = file.sequence.map(numbers::checked).transpose()?;
        written.sources.insert(id, file.source);
        written.last_sequence = written.last_sequence.max(sequence.unwrap_or(0));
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

    /// On a live site the format may have been deleted since, which would have made the file's unknown.
    fn format_numbered(&self, id: FormatId) -> Result<FormatId> {
        match bitstream_formats::load(self.tx, id) {
            Err(Error::NotFound(_)) if self.is_live_site() => Ok(UNKNOWN),
            format => Ok(format?.id),
        }
    }
}
