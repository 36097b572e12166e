//! Patches a submission, section by section, whole or not at all.

use api::{BodyStream, Context, Reply, objects::authorize_referent, settings};
use model::{
    Error, Kind, Metadata, Result,
    config::{
        forms::Form,
        submission::{SectionType, Submissions},
    },
    kind::ItemState,
    metadata_patch,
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
    change, conditions, files,
    licences::{Choices, Texts},
    load,
};

pub async fn apply(cx: &Context<'_>, stage: ItemState, body: BodyStream) -> Result<Reply> {
    load(cx, stage)?;
    cx.read_body(body).await?;
    let operations = cx.patch()?;
    let mut texts = Texts::default();
    if let Some(outside) = operations.iter().find(|operation| !operation.path.starts_with("/sections/")) {
        return Err(outside.unsupported());
    }
    loop {
        let outcome = change(cx, stage, |tx, submission| {
            let metadata = MetadataEdit::begin(tx, &cx.actor, &submission.item, Audience::Depositor)?;
            let mut edit = Edit { cx, tx, metadata, choices: Choices::default(), submission };
            operations.iter().try_for_each(|operation| edit.apply(operation)).map_err(Error::into_unprocessable)?;
            edit.metadata.save(tx, &edit.submission.item)?;
            edit.choices.save(cx, tx, edit.submission, &mut texts)
        });
        if !texts.store_missing(cx).await? {
            return cx.one(outcome?);
        }
    }
}

struct Edit<'a, 'tx> {
    cx: &'a Context<'a>,
    tx: &'tx Tx<'tx>,
    submission: &'a mut Editable<'tx>,
    metadata: MetadataEdit,
    choices: Choices,
}

impl Edit<'_, '_> {
    fn apply(&mut self, operation: &Operation) -> Result<()> {
        let forms = config::load::<Submissions>()?;
        let path = operation.path.trim_end_matches('/').split('/').skip(2).collect::<Vec<_>>();
        let (id, path) = path.split_first().ok_or_else(|| operation.unsupported())?;
        let section = forms.patchable_sections(&self.submission.collection).find(|section| section.id.get_ref() == id);
        let section = section.ok_or_else(|| Error::unprocessable(format!("The submission has no section {id}")))?;
        let item = &self.submission.item;
        let form = forms.form_of(section);
        match (section.kind, operation.op, path) {
            (SectionType::Collection, Op::Add | Op::Replace, []) => self.move_to(operation.text()?),
            (SectionType::Form, Op::Remove, []) => {
                self.metadata.visible.split_off(&form.map(Form::targets).unwrap_or_default());
                Ok(())
            }
            (SectionType::Form, _, [_, ..]) => {
                in_form(&mut self.metadata.visible, form, &format!("/sections/{id}"), operation)
            }
            (SectionType::Upload, ..) => files::apply(self.cx, self.tx, self.submission, section, path, operation),
            (SectionType::Licence, _, ["granted"]) | (SectionType::Licence, Op::Remove, []) => {
                self.choices.grant(operation)
            }
            (SectionType::CreativeCommons, _, ["uri"]) | (SectionType::CreativeCommons, Op::Remove, []) => {
                self.choices.choose_creative_commons(&mut self.metadata.visible, operation)
            }
            (SectionType::Access, Op::Add | Op::Replace, ["discoverable"]) if section.can_hide_item => {
                items::set_discoverable(self.tx, item, operation.boolean()?)
            }
            (SectionType::Access, _, ["accessConditions", rest @ ..]) => {
                conditions::apply(self.tx, item, section, rest, operation)
            }
            (SectionType::Access, Op::Remove, []) => conditions::apply(self.tx, item, section, &[], operation),
            _ => Err(operation.unsupported()),
        }
    }

    fn move_to(&mut self, uuid: &str) -> Result<()> {
        let cx = self.cx;
        let tx = self.tx;
        let collection = authorize_referent(cx, tx, uuid, Kind::Collection, may::Add)?;
        self.metadata.save(tx, &self.submission.item)?;
        submissions::move_to(tx, &cx.actor, self.submission, &collection, &settings::handles(cx)?)?;
        *self.submission = submissions::authorize(tx, &cx.actor, ItemState::Draft, self.submission.id)?;
        // What was granted earlier in this patch was the old collection's licence.
        if self.choices.deposit == Some(true) {
            self.choices.deposit = None;
        }
        self.metadata = MetadataEdit::begin(tx, &cx.actor, &self.submission.item, Audience::Depositor)?;
        Ok(())
    }
}

/// Applies an operation on the paths below `stem` as one on metadata, if the form has its fields.
pub fn in_form(metadata: &mut Metadata, form: Option<&Form>, stem: &str, operation: &Operation) -> Result<()> {
    let targets = form.map(Form::targets).unwrap_or_default();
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
    metadata_patch::apply(metadata, &Operation { op: operation.op, path: moved(&operation.path)?, from, value })
}

pub fn place(text: &str) -> Result<u64> {
    text.parse().map_err(|_| Error::unprocessable(format!("`{text}` is not a place in a list")))
}
