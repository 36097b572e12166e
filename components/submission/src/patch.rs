//! Patches a submission, section by section, whole or not at all.

use std::mem::take;

use api::{BodyStream, Context, Reply, objects::authorize_referent, settings};
use model::{
    Error, Kind, Result,
    config::{
        forms::Form,
        submission::{Section, SectionType, Submissions},
    },
    kind::ItemState,
    metadata_patch::Patching,
    patch::{Op, Operation},
};
use store::{
    Audience, Tx,
    content::items,
    entities::relationships::MetadataEdit,
    may,
    settings::config,
    submission::submissions::{self, Editable},
};

use crate::{
    change, conditions,
    file_list::FileList,
    licences::{Choices, Texts},
    load,
};

/// A change of the collection or of the Creative Commons licence works through all of the item's metadata.
const MAX_COSTLY_OPERATIONS: usize = 100;

pub async fn apply(cx: &Context<'_>, stage: ItemState, body: BodyStream) -> Result<Reply> {
    load(cx, stage)?;
    cx.read_body(body).await?;
    let operations = cx.patch()?;
    let mut texts = Texts::default();
    if let Some(outside) = operations.iter().find(|operation| !operation.path.starts_with("/sections/")) {
        return Err(outside.unsupported());
    }
    let forms = config::load::<Submissions>()?;
    loop {
        let outcome = change(cx, stage, |tx, submission| {
            let mut edit = Edit::begin(cx, tx, &forms, submission)?;
            operations.iter().try_for_each(|operation| edit.apply(operation)).map_err(Error::into_unprocessable)?;
            edit.save()?;
            edit.choices.save(cx, tx, edit.submission, &mut texts)
        });
        if !texts.store_missing(cx).await? {
            return cx.one(outcome?);
        }
    }
}

/// A patch that is under way. Its operations are gathered in memory, so that each thing is written once.
struct Edit<'a, 'tx> {
    cx: &'a Context<'a>,
    tx: &'tx Tx<'tx>,
    forms: &'a Submissions,
    submission: &'a mut Editable<'tx>,
    metadata: MetadataEdit,
    /// The visible part of `metadata`, while operations are applied to it.
    patching: Patching,
    choices: Choices,
    files: Option<FileList<'a, 'tx>>,
    discoverable: Option<bool>,
    /// The changes to the item's access conditions, with the section that offers them.
    conditions: Option<(&'a Section, Vec<conditions::Change<'a>>)>,
    costly_operations: usize,
}

impl<'a, 'tx> Edit<'a, 'tx> {
    fn begin(
        cx: &'a Context<'a>,
        tx: &'tx Tx<'tx>,
        forms: &'a Submissions,
        submission: &'a mut Editable<'tx>,
    ) -> Result<Self> {
        let mut metadata = MetadataEdit::begin(tx, &cx.actor, &submission.item, Audience::Depositor)?;
        Ok(Self {
            cx,
            tx,
            forms,
            submission,
            patching: take(&mut metadata.visible).into(),
            metadata,
            choices: Choices::default(),
            files: None,
            discoverable: None,
            conditions: None,
            costly_operations: 0,
        })
    }

    fn apply(&mut self, operation: &'a Operation) -> Result<()> {
        let forms = self.forms;
        let path = operation.path.trim_end_matches('/').split('/').skip(2).collect::<Vec<_>>();
        let (id, path) = path.split_first().ok_or_else(|| operation.unsupported())?;
        let section = forms.patchable_sections(&self.submission.collection).find(|section| section.id.get_ref() == id);
        let section = section.ok_or_else(|| Error::unprocessable(format!("The submission has no section {id}")))?;
        let targets = || forms.form_of(section).map(Form::targets).unwrap_or_default();
        match (section.kind, operation.op, path) {
            (SectionType::Collection, Op::Add | Op::Replace, []) => self.move_to(operation.text()?),
            (SectionType::Form, Op::Remove, []) => {
                targets().iter().for_each(|field| self.patching.clear(field));
                Ok(())
            }
            (SectionType::Form, _, [_, ..]) => {
                in_form(&mut self.patching, &targets(), &format!("/sections/{id}"), operation)
            }
            (SectionType::Upload, ..) => self.change_files(section, path, operation),
            (SectionType::Licence, _, ["granted"]) | (SectionType::Licence, Op::Remove, []) => {
                self.choices.grant(operation)
            }
            (SectionType::CreativeCommons, _, ["uri"]) | (SectionType::CreativeCommons, Op::Remove, []) => {
                self.choose_creative_commons(operation)
            }
            (SectionType::Access, Op::Add | Op::Replace, ["discoverable"]) if section.can_hide_item => {
                self.discoverable = Some(operation.boolean()?);
                Ok(())
            }
            (SectionType::Access, _, ["accessConditions", rest @ ..]) => {
                self.change_conditions(section, rest, operation)
            }
            (SectionType::Access, Op::Remove, []) => self.change_conditions(section, &[], operation),
            _ => Err(operation.unsupported()),
        }
    }

    fn change_files(&mut self, section: &'a Section, path: &[&'a str], operation: &'a Operation) -> Result<()> {
        if self.files.as_ref().is_some_and(|files| !files.is_of(section)) {
            self.save_sections()?;
        }
        let files = match &mut self.files {
            Some(files) => files,
            None => self.files.insert(FileList::load(self.cx, self.tx, self.submission, section)?),
        };
        files.note(self.cx, path, operation)
    }

    fn change_conditions(&mut self, section: &'a Section, path: &[&'a str], operation: &'a Operation) -> Result<()> {
        if self.conditions.as_ref().is_some_and(|(earlier, _)| earlier.id.get_ref() != section.id.get_ref()) {
            self.save_sections()?;
        }
        let (_, changes) = self.conditions.get_or_insert((section, Vec::new()));
        changes.push(conditions::Change { path: path.into(), operation });
        Ok(())
    }

    fn choose_creative_commons(&mut self, operation: &Operation) -> Result<()> {
        self.count_costly_operation()?;
        let mut visible = take(&mut self.patching).finish()?;
        self.choices.choose_creative_commons(&mut visible, operation)?;
        self.patching = visible.into();
        Ok(())
    }

    fn count_costly_operation(&mut self) -> Result<()> {
        self.costly_operations += 1;
        if self.costly_operations > MAX_COSTLY_OPERATIONS {
            return Err(Error::unprocessable(format!(
                "A patch may change the collection or the Creative Commons licence {MAX_COSTLY_OPERATIONS} times"
            )));
        }
        Ok(())
    }

    /// Writes all that has been gathered, apart from the licences' files.
    fn save(&mut self) -> Result<()> {
        self.save_sections().map_err(Error::into_unprocessable)?;
        self.metadata.visible = take(&mut self.patching).finish()?;
        self.metadata.save(self.tx, &self.submission.item)
    }

    /// Writes what has been gathered for the sections of files and of access.
    fn save_sections(&mut self) -> Result<()> {
        if let Some(files) = self.files.take() {
            files.save(self.cx, self.tx, self.submission)?;
        }
        if let Some(discoverable) = self.discoverable.take() {
            items::set_discoverable(self.tx, &self.submission.item, discoverable)?;
        }
        if let Some((section, changes)) = self.conditions.take() {
            conditions::apply(self.tx, &self.submission.item, section, &changes)?;
        }
        Ok(())
    }

    fn move_to(&mut self, uuid: &str) -> Result<()> {
        let cx = self.cx;
        let tx = self.tx;
        self.count_costly_operation()?;
        let collection = authorize_referent(cx, tx, uuid, Kind::Collection, may::Add)?;
        self.save()?;
        submissions::move_to(tx, &cx.actor, self.submission, &collection, &settings::handles(cx)?)?;
        *self.submission = submissions::authorize(tx, &cx.actor, ItemState::Draft, self.submission.id)?;
        // What was granted earlier in this patch was the old collection's licence.
        if self.choices.deposit == Some(true) {
            self.choices.deposit = None;
        }
        self.metadata = MetadataEdit::begin(tx, &cx.actor, &self.submission.item, Audience::Depositor)?;
        self.patching = take(&mut self.metadata.visible).into();
        Ok(())
    }
}

/// Applies an operation on the paths below `stem` as one on metadata, if its fields are among a form's `targets`.
pub fn in_form(metadata: &mut Patching, targets: &[String], stem: &str, operation: &Operation) -> Result<()> {
    let moved = |path: &String| {
        let rest = path.strip_prefix(stem).and_then(|rest| rest.strip_prefix('/')).unwrap_or_default();
        let field = rest.split('/').next();
        if !targets.iter().any(|target| Some(target.as_str()) == field) {
            return Err(Error::unprocessable(format!("{path} is not a field of the form")));
        }
        Ok(format!("/metadata/{rest}"))
    };
    let mut value = operation.value.clone();
    if let Some(values) = value.as_array_mut() {
        // The UI sends a row that was left empty as a value of null.
        values.retain(|entry| entry.get("value").is_none_or(|text| !text.is_null()));
    }
    let from = operation.from.as_ref().map(moved).transpose()?;
    metadata.apply(&Operation { op: operation.op, path: moved(&operation.path)?, from, value })
}

pub fn place(text: &str) -> Result<u64> {
    text.parse().map_err(|_| Error::unprocessable(format!("`{text}` is not a place in a list")))
}
