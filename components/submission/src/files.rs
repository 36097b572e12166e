//! The upload section: adding files, and patching their list.

use api::{
    BodyStream, Context, Reply,
    upload::{self, Received, Wanted},
};
use model::{
    Error, Kind, Result, citation,
    config::{
        forms::Form,
        submission::{Section, Submissions},
    },
    kind::ItemState,
    patch::{Op, Operation},
};
use store::{
    Granted, Tx, deletion,
    files::bundles,
    objects,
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
    files.into_iter().try_for_each(|file| file.attach_to_submission(cx, tx, submission).map(drop))
}

/// A file with one reference fills the fields that are still empty. One with many is just a file: a work's bibliography.
fn fill_forms(tx: &Tx, submission: &Editable, files: &[Received]) -> Result<()> {
    let Some(mut reference) = files.iter().find_map(|file| citation::read(&file.file_name, file.content()?).ok()?)
    else {
        return Ok(());
    };
    let in_forms: Vec<_> =
        config::load::<Submissions>()?.forms_for(&submission.collection).flat_map(Form::targets).collect();
    let mut metadata = submission.item.metadata()?;
    reference.retain(|field| metadata.first(field).is_none());
    metadata.append(fields::keep_registered(tx, reference.split_off(&in_forms))?);
    objects::save_metadata(tx, &submission.item, &metadata)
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
    let (forms, bundle) = (config::load::<Submissions>()?, attachments::uploads(tx, &cx.actor, submission)?);
    let file = |place| attachments::upload_at(tx, &cx.actor, &bundle, patch::place(place)?);
    match (operation.op, path) {
        (_, ["primary"]) => set_primary(cx, tx, &bundle, operation),
        (Op::Remove, ["files", place]) => deletion::delete(tx, file(place)?),
        (Op::Move, ["files", place]) => {
            let from = operation.source()?.strip_prefix(&format!("/sections/{}/files/", section.id.get_ref()));
            bundles::move_file(tx, &bundle, patch::place(from.unwrap_or_default())?, patch::place(place)?)
        }
        (_, ["files", place, "metadata", _, ..]) => {
            let file = file(place)?;
            let (mut metadata, stem) =
                (file.metadata()?, format!("/sections/{}/files/{place}/metadata", section.id.get_ref()));
            patch::in_form(&mut metadata, forms.form_of(section), &stem, operation)?;
            objects::save_metadata(tx, &file, &metadata)
        }
        (_, ["files", place, "accessConditions", rest @ ..]) => {
            conditions::apply(tx, &file(place)?, section, rest, operation)
        }
        _ => Err(operation.unsupported()),
    }
}

fn set_primary(cx: &Context, tx: &Tx, bundle: &Granted, operation: &Operation) -> Result<()> {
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
