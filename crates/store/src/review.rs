//! From the deposit of a draft, through the steps of review, to the archive or back.

use model::{
    Error, Metadata, Result,
    config::{submission::Submissions, workflows::Workflows},
    kind::ItemState,
    metadata::ACCESSIONED,
    policy::PolicyType,
    role::Role,
    submission::{self, Problem},
};
use platform::params;

use crate::{
    Actor, Db, Need, SiteAdmin, Tx,
    accounts::roles,
    content::{items, placement},
    db::clock::now_in_seconds,
    entities::{dois, relationships, versions},
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies::inheritance,
    settings::config,
    submission::{
        attachments,
        notices::{self, Event},
        submissions::{self, Editable, Filter, Submission, Task},
    },
};

/// A task, with the submission that waits at it.
#[derive(Clone)]
pub struct Assignment {
    pub task: Task,
    pub submission: Submission,
}

impl Assignment {
    pub fn of(submission: Submission) -> Option<Self> {
        Some(Self { task: submission.task.clone()?, submission })
    }
}

/// A task shows to whoever has it or can claim it, and to site administrators.
pub fn load(db: &Db, actor: &Actor, id: i64, is_claimed: bool) -> Result<Assignment> {
    actor.require_login()?;
    let found = submissions::select(db, actor, &[Filter::Task(id, is_claimed)], submissions::is_my_task)?;
    match found.and_then(|found| Some((found.verdict.is_permitted(), Assignment::of(found.submission)?))) {
        Some((is_mine, assignment)) if is_mine || actor.is_site_admin() => Ok(assignment),
        Some(_) => Err(actor.refusal()),
        None => Err(Error::not_found(if is_claimed { "claimed task" } else { "pool task" }, id)),
    }
}

pub fn deposit(tx: &Tx, actor: &Actor, draft: &Editable, handles: &HandleSettings) -> Result<()> {
    // The right may have been taken away since the draft was begun.
    if !versions::may_continue(tx, actor, draft)? {
        objects::require(tx, actor, &submissions::collection_of(tx, actor, draft)?, Need::Add)?;
    }
    let mut metadata = complete_metadata(tx, actor, draft)?;
    items::note(actor, &mut metadata, "Deposited")?;
    advance(tx, actor, draft, metadata, handles)
}

pub fn claim(tx: &Tx, actor: &Actor, id: i64) -> Result<Assignment> {
    let Assignment { task, submission } = load(tx, actor, id, false)?;
    load(tx, actor, assign(tx, &submission, &task.step, task.group_id, actor.id())?, true)
}

pub fn return_to_pool(tx: &Tx, actor: &Actor, id: i64) -> Result<()> {
    let Assignment { task, submission } = load(tx, actor, id, true)?;
    assign(tx, &submission, &task.step, task.group_id, None).map(drop)
}

/// Not even a site administrator decides a task that someone else has claimed.
pub fn load_own(db: &Db, actor: &Actor, id: i64) -> Result<Assignment> {
    Some(load(db, actor, id, true)?).filter(|found| found.task.owner_id == actor.id()).ok_or_else(|| actor.refusal())
}

pub fn approve(tx: &Tx, actor: &Actor, id: i64, handles: &HandleSettings) -> Result<()> {
    let Assignment { task, submission } = load_own(tx, actor, id)?;
    // Only a reviewer who can mend the record is held to the forms.
    let may_edit = config::load::<Workflows>()?.step(&task.step).is_some_and(|step| step.may_edit);
    let mut metadata =
        if may_edit { complete_metadata(tx, actor, &submission)? } else { submission.item.stored_metadata()? };
    items::note(actor, &mut metadata, &format!("Approved at {}", task.step))?;
    advance(tx, actor, &submission, metadata, handles)
}

pub fn reject(tx: &Tx, actor: &Actor, id: i64, reason: &str) -> Result<()> {
    let Assignment { task, submission } = load_own(tx, actor, id)?;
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
    let (forms, mut metadata) = (config::load::<Submissions>()?, submission.item.stored_metadata()?);
    let files = attachments::of_each(tx, actor, &[submission.item.id])?.into_values().next().unwrap_or_default();
    let shown = relationships::virtuals::of(tx, actor, &submission.item)?.mixed_into(metadata.clone());
    let problems = submission::problems(&forms, &submission.collection, &shown, &files.attachments());
    if !problems.is_empty() {
        let named: Vec<_> =
            problems.iter().map(|Problem { message, paths }| format!("{message} at {}", paths.join(", "))).collect();
        return Err(Error::unprocessable(format!("The submission is not complete: {}", named.join("; "))));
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
    let (workflows, home) = (config::load::<Workflows>()?, &submission.collection);
    let mut steps = workflows.steps_of(workflows.of(&home.uuid, home.handle.as_deref()));
    if let Some(task) = &submission.task
        && !steps.any(|step| *step.id.get_ref() == task.step)
    {
        return Err(Error::unprocessable(format!(
            "The workflow has no step {} any more. An administrator must send the item back.",
            task.step
        )));
    }
    let groups = roles::groups_of(tx, home.id)?;
    for step in steps {
        if let Some(&group) = groups.get(&Role::Workflow(step.role.get_ref()).key()) {
            assign(tx, submission, step.id.get_ref(), group, None)?;
            enter(tx, submission, ItemState::Review, Some(group), &metadata)?;
            return notices::to_group(tx, group, submission, Event::Task);
        }
    }
    archive(tx, actor, submission, metadata, handles)
}

fn assign(tx: &Tx, submission: &Submission, step: &str, group: i64, owner: Option<i64>) -> Result<i64> {
    let sql = "INSERT INTO tasks (submission_id, step, group_id, owner_id) VALUES (?1, ?2, ?3, ?4) RETURNING id";
    drop_task(tx, submission)?;
    tx.changed(submission.item.id);
    tx.value(sql, params![submission.id, step, group, owner])
}

fn drop_task(tx: &Tx, submission: &Submission) -> Result<()> {
    tx.old_execute("DELETE FROM tasks WHERE submission_id = ?1", params![submission.id])
}

fn enter(
    tx: &Tx,
    submission: &Submission,
    state: ItemState,
    reviewers: Option<i64>,
    metadata: &Metadata,
) -> Result<()> {
    items::set_state(tx, submission.item.id, state)?;
    inheritance::lend(tx, submission.item.id, PolicyType::Workflow, reviewers)?;
    objects::save_metadata(tx, &submission.item, metadata)
}

fn send_back(tx: &Tx, actor: &Actor, submission: &Submission, reason: &str) -> Result<()> {
    let mut metadata = submission.item.stored_metadata()?;
    items::note(actor, &mut metadata, &format!("Sent back: {reason}"))?;
    drop_task(tx, submission)?;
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
    let (item, collection) = (submission.item.id, submission.collection.id);
    metadata.set(ACCESSIONED, now_in_seconds());
    let files = attachments::of_each(tx, actor, &[item])?.into_values().flat_map(|files| files.uploads);
    let described = |file: crate::Object| {
        Ok(format!(
            "\n{}: {} bytes, MD5 {}",
            file.name.as_deref().unwrap_or_default(),
            file.file()?.size,
            file.file()?.md5
        ))
    };
    items::note(actor, &mut metadata, &format!("Archived{}", files.map(described).collect::<Result<String>>()?))?;
    let handle = handles::mint(tx, handles, submission.item.handle.clone(), &mut metadata)?;
    tx.defer("UPDATE objects SET handle = ?2 WHERE id = ?1", params![item, handle])?;
    tx.defer("DELETE FROM submissions WHERE id = ?1", params![submission.id])?;
    placement::set_owner(tx, item, collection)?;
    enter(tx, submission, ItemState::Archived, None, &metadata)?;
    inheritance::for_archived_submission(tx, item, collection)?;
    versions::supersede_others(tx, item)?;
    dois::mint_if_wanted(tx, &submission.item)?;
    notices::to_submitter(tx, submission, Event::Archived { link: format!("{}{handle}", handles.url) })
}
