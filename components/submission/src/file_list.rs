//! Patches the list of a submission's files.
//!
//! The operations are first sorted out in memory, so that each file and the list are written once.

use std::collections::BTreeMap;

use api::Context;
use model::{
    Error, Kind, Result,
    config::{
        forms::Form,
        submission::{Section, Submissions},
    },
    ids::ObjectId,
    metadata_patch::Patching,
    patch::{Op, Operation},
    sequence::Sequence,
};
use store::{
    Audience, Granted, Tx, deletion,
    files::bundles,
    may, objects,
    settings::config,
    submission::{attachments, submissions::Editable},
};

use crate::{conditions, patch};

/// What a patch does to the files. Each file is known by its *origin*, the place that it had before.
pub struct FileList<'a, 'tx> {
    section: &'a Section,
    bundle: Granted<'tx, may::Write>,
    /// The origin of each file that is still there, by its id.
    origins: BTreeMap<ObjectId, u64>,
    /// The files that are still there, in their new order.
    order: Sequence<ObjectId>,
    edits: BTreeMap<u64, FileEdit<'a>>,
    /// Each file that is removed is also moved to the end, so that all moves can be made before any removal.
    moves: Vec<(u64, u64)>,
    /// The origins of the files to remove.
    removed: Vec<u64>,
    primary: Option<ObjectId>,
    has_chosen_primary: bool,
}

#[derive(Default)]
struct FileEdit<'a> {
    /// Each with the start of its path, up to the name of a field.
    on_metadata: Vec<(String, &'a Operation)>,
    on_conditions: Vec<conditions::Change<'a>>,
}

impl<'a, 'tx> FileList<'a, 'tx> {
    pub fn load(cx: &Context, tx: &Tx, submission: &Editable<'tx>, section: &'a Section) -> Result<Self> {
        let bundle = attachments::uploads(tx, &cx.actor, submission)?;
        let files = attachments::listed_uploads(tx, &bundle)?;
        Ok(Self {
            section,
            bundle,
            origins: files.iter().map(|file| file.id).zip(0..).collect(),
            order: files.iter().map(|file| file.id).collect(),
            edits: BTreeMap::new(),
            moves: Vec::new(),
            removed: Vec::new(),
            primary: files.iter().find(|file| file.is_primary).map(|file| file.id),
            has_chosen_primary: false,
        })
    }

    /// Whether it was loaded for this section.
    pub fn is_of(&self, section: &Section) -> bool {
        self.section.id.get_ref() == section.id.get_ref()
    }

    /// `path` is what follows the section's id.
    pub fn note(&mut self, cx: &Context, path: &[&'a str], operation: &'a Operation) -> Result<()> {
        let files = format!("/sections/{}/files/", self.section.id.get_ref());
        match (operation.op, path) {
            (_, ["primary"]) => self.choose_primary(cx, operation)?,
            (Op::Remove, ["files", place]) => self.remove(place)?,
            (Op::Move, ["files", to]) => {
                self.move_file(operation.source()?.strip_prefix(&files).unwrap_or_default(), to)?;
            }
            (_, ["files", place, "metadata", _, ..]) => {
                self.edit_at(place)?.on_metadata.push((format!("{files}{place}/metadata"), operation));
            }
            (_, ["files", place, "accessConditions", rest @ ..]) => {
                self.edit_at(place)?.on_conditions.push(conditions::Change { path: rest.into(), operation });
            }
            _ => return Err(operation.unsupported()),
        }
        Ok(())
    }

    /// The place that the text names, and the file that is there now.
    fn file_at(&mut self, text: &str) -> Result<(usize, ObjectId)> {
        let place = usize::try_from(patch::place(text)?).unwrap_or(usize::MAX);
        match self.order.get_mut(place) {
            Some(file) => Ok((place, *file)),
            None => Err(Error::unprocessable(format!("There is no file at place {text}"))),
        }
    }

    fn edit_at(&mut self, place: &str) -> Result<&mut FileEdit<'a>> {
        let (_, file) = self.file_at(place)?;
        Ok(self.edits.entry(self.origins[&file]).or_default())
    }

    fn move_file(&mut self, from: &str, to: &str) -> Result<()> {
        let (from, file) = self.file_at(from)?;
        let (to, _) = self.file_at(to)?;
        self.order.remove(from);
        self.order.insert(to, file);
        self.moves.push((from as u64, to as u64));
        Ok(())
    }

    fn remove(&mut self, place: &str) -> Result<()> {
        let (place, file) = self.file_at(place)?;
        self.order.remove(place);
        self.moves.push((place as u64, self.order.len() as u64));
        self.removed.extend(self.origins.remove(&file));
        self.primary.take_if(|primary| *primary == file);
        Ok(())
    }

    fn choose_primary(&mut self, cx: &Context, operation: &Operation) -> Result<()> {
        self.primary = match operation.op {
            Op::Replace if self.primary.is_none() => {
                return Err(Error::unprocessable("There is no primary file to replace"));
            }
            Op::Add | Op::Replace => Some(cx.referent(operation.text()?, Kind::Bitstream)?),
            Op::Remove => None,
            _ => return Err(operation.unsupported()),
        };
        if self.primary.is_some_and(|file| !self.origins.contains_key(&file)) {
            return Err(Error::unprocessable("The bitstream is not in this bundle"));
        }
        self.has_chosen_primary = true;
        Ok(())
    }

    pub fn save(self, cx: &Context, tx: &Tx, submission: &Editable) -> Result<()> {
        let targets = config::load::<Submissions>()?.form_of(self.section).map(Form::targets).unwrap_or_default();
        for (origin, edit) in &self.edits {
            let file = attachments::upload_at(tx, &cx.actor, submission, *origin)?;
            if !edit.on_metadata.is_empty() {
                objects::edit_metadata(tx, &file, Audience::Depositor, |metadata| {
                    let mut patching = Patching::from(std::mem::take(metadata));
                    for (stem, operation) in &edit.on_metadata {
                        patch::in_form(&mut patching, &targets, stem, operation)?;
                    }
                    *metadata = patching.finish()?;
                    Ok(())
                })?;
            }
            conditions::apply(tx, &file, self.section, &edit.on_conditions)?;
        }
        let to_delete = |origin: &u64| attachments::upload_to_delete(tx, &cx.actor, submission, *origin);
        let removed = self.removed.iter().map(to_delete).collect::<Result<Vec<_>>>()?;
        if self.moves.len() > removed.len() {
            bundles::move_files(tx, &self.bundle, &self.moves)?;
        }
        if !removed.is_empty() {
            deletion::delete_files(tx, removed)?;
        }
        if self.has_chosen_primary {
            bundles::set_primary(tx, &self.bundle, self.primary)?;
        }
        Ok(())
    }
}
