//! The decisions that move a submission: on to the next step, into the archive, or back to its submitter.

use model::{
    Error, Metadata, Result,
    config::{submission::Submissions, workflows::Workflows},
    ids::{ObjectId, TaskId},
    kind::ItemState,
    metadata::ACCESSIONED,
    policy::PolicyType,
    role::Role,
    submission::{self, Problem},
};
use sql::sql;

use super::tasks::{self, Assignment};
use crate::{
    Actor, Need, SiteAdmin, Tx,
    accounts::roles,
    content::{items, placement},
    db::clock::now_in_seconds,
    entities::{dois, relationships::virtuals, versions},
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies::inheritance,
    settings::config,
    submission::{
        attachments,
        notices::{self, Event},
        submissions::{self, Editable, Submission},
    },
};

/// Hands in a complete draft. With no reviewers in its collection, it goes straight into the archive.
pub fn deposit(tx: &Tx, actor: &Actor, draft: &Editable, handles: &HandleSettings) -> Result<()> {
    // The right may have been taken away since the draft was begun.
    if !versions::may_continue(tx, actor, draft)? {
        let collection = submissions::collection_of(tx, actor, draft)?;
        objects::require(tx, actor, &collection, Need::Add)?;
    }
    let mut metadata = complete_metadata(tx, actor, draft)?;
    items::note(actor, &mut metadata, "Deposited")?;
    advance(tx, actor, draft, metadata, handles)
}

/// Passes the submission of the actor's own task on to the next step, or into the archive.
pub fn approve(tx: &Tx, actor: &Actor, id: TaskId, handles: &HandleSettings) -> Result<()> {
    let Assignment { task, submission } = tasks::load_own(tx, actor, id)?;
    // Only a reviewer who can mend the record is held to the forms.
    let may_edit = config::load::<Workflows>()?.step(&task.step).is_some_and(|step| step.may_edit);
    let mut metadata =
        if may_edit { complete_metadata(tx, actor, &submission)? } else { submission.item.stored_metadata()? };
    items::note(actor, &mut metadata, &format!("Approved at {}", task.step))?;
    advance(tx, actor, &submission, metadata, handles)
}

/// Makes the submission of the actor's own task a draft again, and tells its submitter why.
pub fn reject(tx: &Tx, actor: &Actor, id: TaskId, reason: &str) -> Result<()> {
    let Assignment { task, submission } = tasks::load_own(tx, actor, id)?;
    if !config::load::<Workflows>()?.step(&task.step).is_some_and(|step| step.may_reject) {
        return Err(Error::unprocessable(format!("The step {} does not allow rejecting", task.step)));
    }
    send_back(tx, actor, &submission, reason)
}

/// Ends a review at whatever step it has reached.
pub fn abort(tx: &Tx, actor: &Actor, _: SiteAdmin, submission: &Submission) -> Result<()> {
    send_back(tx, actor, submission, "An administrator ended the review.")
}

/// The metadata to go on with, if nothing that the forms ask for is missing.
fn complete_metadata(tx: &Tx, actor: &Actor, submission: &Submission) -> Result<Metadata> {
    let forms = config::load::<Submissions>()?;
    let mut metadata = submission.item.stored_metadata()?;
    let files = attachments::of(tx, actor, submission.item.id)?;
    let shown = virtuals::of(tx, actor, &submission.item)?.mixed_into(metadata.clone());
    let problems = submission::problems(
        &forms,
        &submission.collection,
        &shown,
        &files.attachments(),
        formats::dates::is_impossible,
    );
    if !problems.is_empty() {
        let describe = |Problem { message, paths }: &Problem| format!("{message} at {}", paths.join(", "));
        let described: Vec<_> = problems.iter().map(describe).collect();
        return Err(Error::unprocessable(format!("The submission is not complete: {}", described.join("; "))));
    }
    submission::drop_unbound(&forms, &submission.collection, &mut metadata);
    Ok(metadata)
}

/// Goes to the next step that the collection has a group for, or else into the archive.
fn advance(
    tx: &Tx,
    actor: &Actor,
    submission: &Submission,
    metadata: Metadata,
    handles: &HandleSettings,
) -> Result<()> {
    let workflows = config::load::<Workflows>()?;
    let collection = &submission.collection;
    let mut steps_ahead = workflows.steps_of(workflows.of(&collection.uuid, collection.handle.as_deref()));
    if let Some(task) = &submission.task {
        // The search also skips every step up to the present one.
        let has_step = steps_ahead.any(|step| *step.id.get_ref() == task.step);
        if !has_step {
            return Err(Error::unprocessable(format!(
                "The workflow has no step {} any more. An administrator must send the item back.",
                task.step
            )));
        }
    }
    let groups = roles::groups_of(tx, collection.id)?;
    for step in steps_ahead {
        if let Some(&group) = groups.get(&Role::Workflow(step.role.get_ref()).key()) {
            tasks::assign(tx, submission, step.id.get_ref(), group, None)?;
            enter(tx, submission, ItemState::Review, Some(group), &metadata)?;
            return notices::to_group(tx, group, submission, Event::Task);
        }
    }
    archive(tx, actor, submission, metadata, handles)
}

/// Puts the item in a state, in which these reviewers and no earlier ones may read it.
fn enter(
    tx: &Tx,
    submission: &Submission,
    state: ItemState,
    reviewers: Option<ObjectId>,
    metadata: &Metadata,
) -> Result<()> {
    items::set_state(tx, submission.item.id, state)?;
    inheritance::lend(tx, submission.item.id, PolicyType::Workflow, reviewers)?;
    objects::save_metadata(tx, &submission.item, metadata)
}

fn send_back(tx: &Tx, actor: &Actor, submission: &Submission, reason: &str) -> Result<()> {
    let mut metadata = submission.item.stored_metadata()?;
    items::note(actor, &mut metadata, &format!("Sent back: {reason}"))?;
    tasks::remove(tx, submission)?;
    enter(tx, submission, ItemState::Draft, None, &metadata)?;
    notices::to_submitter(tx, submission, Event::Rejected { reason: reason.into() })
}

fn archive(
    tx: &Tx,
    actor: &Actor,
    submission: &Submission,
    mut metadata: Metadata,
    handles: &HandleSettings,
) -> Result<()> {
    let item = submission.item.id;
    let collection = submission.collection.id;
    metadata.set(ACCESSIONED, now_in_seconds());
    items::settle_date_of_issue(&mut metadata);
    items::note(actor, &mut metadata, &archival_note(tx, actor, item)?)?;
    let handle = handles::mint(tx, handles, submission.item.handle.clone(), &mut metadata)?;
    tx.execute_later(&sql!("UPDATE objects SET handle = {handle} WHERE id = {item}"))?;
    tx.execute_later(&sql!("DELETE FROM submissions WHERE id = {}", submission.id))?;
    placement::set_owner(tx, item, collection)?;
    enter(tx, submission, ItemState::Archived, None, &metadata)?;
    inheritance::for_archived_submission(tx, item, collection)?;
    versions::supersede_others(tx, item)?;
    dois::mint_if_wanted(tx, &submission.item)?;
    notices::to_submitter(tx, submission, Event::Archived { link: format!("{}{handle}", handles.url) })
}

/// The item's provenance says which files it arrived with.
fn archival_note(tx: &Tx, actor: &Actor, item: ObjectId) -> Result<String> {
    let mut note = String::from("Archived");
    for upload in attachments::of(tx, actor, item)?.uploads {
        let name = upload.name.as_deref().unwrap_or_default();
        let file = upload.file()?;
        note.push_str(&format!("\n{name}: {} bytes, MD5 {}", file.size, file.md5));
    }
    Ok(note)
}
