//! Adds files to the upload section.

use api::{
    BodyStream, Context, Reply,
    upload::{self, Received, Wanted},
};
use formats::citation;
use model::{
    Result,
    config::{forms::Form, submission::Submissions},
    kind::ItemState,
};
use store::{
    Audience, Tx, objects,
    registry::fields,
    settings::config,
    submission::submissions::{self, Editable},
};

use crate::{change, load};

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
