//! Records that are too large for one request. Their long lists are sent ahead, in pieces.

use std::{collections::BTreeMap, mem::take};

use serde::Serialize;
use uuid::Uuid;

use super::{Record, Schema, is_default, sparse};
use crate::{Metadata, Result, named_enum};

named_enum! {
    /// A list of a record that can be sent in pieces. Each piece is a JSON list of its entries.
    #[derive(PartialOrd, Ord)]
    List {
        /// An entry is a field's name and one of its values.
        Metadata = "metadata",
        /// The object's policies.
        Policies = "policies",
        /// The access conditions of an object in a draft.
        Conditions = "conditions",
        /// The object's parts, or the files of an archive's folder.
        Parts = "parts",
        /// A group's members.
        Members = "members",
        /// An item's ends of its relationships.
        Relationships = "relationships",
        /// The site's schemas. One may come several times, each time with more of its fields.
        Schemas = "schemas",
        /// The site's file formats.
        Formats = "formats",
        /// The DOIs of the site's deleted items.
        Dois = "dois",
    }
}

sparse! {
    /// Where the rest of a record is.
    Staged {
        /// The pieces of a record and of all its parts are sent under this id.
        batch: Uuid,
        /// For each list, the numbers of the pieces that continue it, in order.
        lists: BTreeMap<List, Vec<u32>>;
        /// `Record::digest` of the record as it was before it was split.
        digest: Option<String>,
    }
}

/// Takes long lists out of a record, and keeps them as pieces.
pub struct Splitter {
    batch: Uuid,
    piece_bytes: usize,
    /// The JSON of each piece. Its place here is its number.
    pub pieces: Vec<String>,
}

impl Splitter {
    /// A piece ends with the entry that takes it past `piece_bytes`.
    pub fn new(batch: Uuid, piece_bytes: usize) -> Self {
        Self { batch, piece_bytes, pieces: Vec::new() }
    }

    /// The record without its long lists.
    pub fn split(&mut self, record: &Record) -> Result<Record> {
        let mut rest = record.clone();
        self.split_in_place(&mut rest)?;
        if let Some(staged) = &mut rest.staged {
            staged.digest = Some(record.digest()?);
        }
        Ok(rest)
    }

    /// Makes pieces of one list.
    pub fn stage(&mut self, list: List, entries: Vec<impl Serialize>) -> Result<Staged> {
        let mut staged = Staged::new(self.batch, BTreeMap::new());
        self.move_out(&mut staged, list, entries)?;
        Ok(staged)
    }

    fn split_in_place(&mut self, record: &mut Record) -> Result<()> {
        if serde_json::to_vec(record)?.len() <= self.piece_bytes {
            return Ok(());
        }
        for part in &mut record.parts {
            self.split_in_place(part)?;
        }
        let mut staged = self.stage(List::Parts, take(&mut record.parts))?;
        self.move_out(&mut staged, List::Metadata, each_value(&take(&mut record.metadata)))?;
        self.move_out(&mut staged, List::Policies, take(&mut record.policies))?;
        self.move_out(&mut staged, List::Conditions, take(&mut record.conditions))?;
        if let Some(group) = &mut record.group {
            self.move_out(&mut staged, List::Members, take(&mut group.members))?;
        }
        if let Some(item) = &mut record.item {
            self.move_out(&mut staged, List::Relationships, take(&mut item.relationships))?;
        }
        if let Some(site) = &mut record.site {
            self.move_out(&mut staged, List::Schemas, take(&mut site.schemas).into_iter().flat_map(field_by_field))?;
            self.move_out(&mut staged, List::Formats, take(&mut site.formats))?;
            self.move_out(&mut staged, List::Dois, take(&mut site.dois_of_deleted_items))?;
        }
        record.staged = Some(Box::new(staged));
        Ok(())
    }

    fn move_out(&mut self, staged: &mut Staged, list: List, entries: impl IntoIterator<Item: Serialize>) -> Result<()> {
        let mut entries = entries.into_iter().peekable();
        while entries.peek().is_some() {
            let mut texts = Vec::new();
            let mut bytes = 0;
            while bytes <= self.piece_bytes
                && let Some(entry) = entries.next()
            {
                let text = serde_json::to_string(&entry)?;
                bytes += text.len();
                texts.push(text);
            }
            staged.lists.entry(list).or_default().push(u32::try_from(self.pieces.len())?);
            self.pieces.push(format!("[{}]", texts.join(",")));
        }
        Ok(())
    }
}

fn each_value(metadata: &Metadata) -> impl Iterator<Item: Serialize> {
    metadata.fields().flat_map(|field| metadata.values(field).iter().map(move |value| (field, value)))
}

/// The schema with no field, and then once with each.
fn field_by_field(mut schema: Schema) -> Vec<Schema> {
    let fields = take(&mut schema.fields);
    let mut each = vec![schema.clone()];
    each.extend(fields.into_iter().map(|field| Schema { fields: vec![field], ..schema.clone() }));
    each
}
