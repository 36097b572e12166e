//! The upload section: adding files, and patching their list.

use api::{
    BodyStream, Context, Reply,
    upload::{self, Received, Wanted},
};
use formats::citation;
use model::{
    Error, Kind, Result,
    config::{
        forms::Form,
        submission::{Section, Submissions},
    },
    kind::ItemState,
    patch::{Op, Operation},
};
use store::{
    Audience, Granted, Tx, deletion,
    files::bundles,
    may, objects,
    registry::fields,
    settings::config,
    submission::{
        attachments,
        submissions::{self, Editable},
    },
};

use crate::{change, conditions, load, patch};

pub async fn upload(cx: &Context<'_>, stage: ItemState, body: BodyStream) -> Result<Reply> {
    submissions::require_editable(&cx.actor, &load(cx, stage)?)?;
    let record = |form: upload::Form| {
        change(cx, stage, |tx, submission| {
            fill_forms(tx, submission, &form.files)?;
            attach(cx, tx, submission, form.files)
        })
    };
    cx.created(upload::take(cx, body, Wanted::AllFiles, record).await?)
}

pub fn attach(cx: &Context, tx: &Tx, submission: &Editable, files: Vec<Received>) -> Result<()> {
    for file in files {
        file.attach_to_submission(cx, tx, submission)?;
    }
    Ok(())
}

/// A BibTeX or RIS file with one reference fills the fields that are still empty.
///
/// One with many is a work's bibliography. It stays an ordinary file, as does one that cannot be read.
fn fill_forms(tx: &Tx, submission: &Editable, files: &[Received]) -> Result<()> {
    let Some(mut reference) = files.iter().find_map(|file| citation::read(&file.file_name, file.content()?).ok()?)
    else {
        return Ok(());
    };
    let in_forms: Vec<_> =
        config::load::<Submissions>()?.forms_for(&submission.collection).flat_map(Form::targets).collect();
    objects::edit_metadata(tx, &submission.item, Audience::Depositor, |metadata| {
        reference.retain(|field| metadata.first(field).is_none());
        metadata.append(fields::keep_registered(tx, reference.split_off(&in_forms))?);
        Ok(())
    })
}

/// `path` is what follows the section's id.
pub fn apply(
    cx: &Context,
    tx: &Tx,
    submission: &Editable,
    section: &Section,
    path: &[&str],
    operation: &Operation,
) -> Result<()> {
    let forms = config::load::<Submissions>()?;
    let bundle = attachments::uploads(tx, &cx.actor, submission)?;
    let file = |place| attachments::upload_at(tx, &cx.actor, submission, patch::place(place)?);
    match (operation.op, path) {
        (_, ["primary"]) => set_primary(cx, tx, &bundle, operation),
        (Op::Remove, ["files", place]) => {
            deletion::delete(tx, attachments::upload_to_delete(tx, &cx.actor, submission, patch::place(place)?)?)
        }
        (Op::Move, ["files", place]) => {
            let from = operation.source()?.strip_prefix(&format!("/sections/{}/files/", section.id.get_ref()));
            bundles::move_file(tx, &bundle, patch::place(from.unwrap_or_default())?, patch::place(place)?)
        }
        (_, ["files", place, "metadata", _, ..]) => {
            let stem = format!("/sections/{}/files/{place}/metadata", section.id.get_ref());
            objects::edit_metadata(tx, &file(place)?, Audience::Depositor, |metadata| {
                patch::in_form(metadata, forms.form_of(section), &stem, operation)
            })
        }
        (_, ["files", place, "accessConditions", rest @ ..]) => {
            conditions::apply(tx, &file(place)?, section, rest, operation)
        }
        _ => Err(operation.unsupported()),
    }
}

fn set_primary(cx: &Context, tx: &Tx, bundle: &Granted<may::Write>, operation: &Operation) -> Result<()> {
    let file = match operation.op {
        Op::Replace if !bundles::has_primary(tx, bundle)? => {
            return Err(Error::unprocessable("There is no primary file to replace"));
        }
        Op::Add | Op::Replace => Some(cx.referent(operation.text()?, Kind::Bitstream)?),
        Op::Remove => None,
        _ => return Err(operation.unsupported()),
    };
    bundles::set_primary(tx, bundle, file)
}
