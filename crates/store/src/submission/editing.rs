//! Who may change a submission.

use std::ops::Deref;

use model::{
    Error, Kind, Result,
    config::workflows::Workflows,
    ids::{ObjectId, SubmissionId},
    kind::ItemState,
};

use super::reading::{Checked, Filter, Submission, is_visible, select, select_by_id};
use crate::{Actor, Granted, Tx, may, objects, settings::config};

/// A submission that the actor may change, loaded in this transaction.
pub struct Editable<'tx> {
    submission: Submission,
    /// Its item, with the proof that writes to it require.
    pub item: Granted<'tx, may::Write>,
}

impl Deref for Editable<'_> {
    type Target = Submission;

    fn deref(&self) -> &Submission {
        &self.submission
    }
}

/// In review, only whoever has claimed the task may edit, and only at a step that allows it.
pub fn require_editable(actor: &Actor, submission: &Submission) -> Result<()> {
    match obstacle_to_editing(actor, submission)? {
        Some(obstacle) => Err(Error::unprocessable(obstacle)),
        None => Ok(()),
    }
}

/// Why an actor who sees the submission may not edit it.
fn obstacle_to_editing(actor: &Actor, submission: &Submission) -> Result<Option<String>> {
    let Some(task) = &submission.task else { return Ok(None) };
    if task.owner_id != actor.id() {
        return Ok(Some("To edit an item in review, claim its task first".into()));
    }
    if !config::load::<Workflows>()?.step(&task.step).is_some_and(|step| step.may_edit) {
        return Ok(Some(format!("The step {} does not allow editing", task.step)));
    }
    Ok(None)
}

/// Loads a submission for a write, if the actor may edit it.
pub fn authorize<'tx>(tx: &'tx Tx, actor: &Actor, stage: ItemState, id: SubmissionId) -> Result<Editable<'tx>> {
    let Checked { verdict, submission } = select_by_id(tx, actor, stage, id)?;
    let item = verdict.prove(tx, actor, submission.item.clone())?;
    require_editable(actor, &submission)?;
    Ok(Editable { submission, item })
}

/// The item, if the actor may change it: by a policy, or as a submission that they may edit.
pub fn editable_item<'tx>(tx: &'tx Tx, actor: &Actor, item: ObjectId) -> Result<Option<Granted<'tx, may::Write>>> {
    if let Some(item) = objects::authorize_by_id(tx, actor, Kind::Item, item, may::Write)? {
        return Ok(Some(item));
    }
    let Some(Checked { verdict, submission }) = select(tx, actor, &[Filter::Item(item)], is_visible)? else {
        return Ok(None);
    };
    if !verdict.is_permitted() || obstacle_to_editing(actor, &submission)?.is_some() {
        return Ok(None);
    }
    verdict.prove(tx, actor, submission.item).map(Some)
}
