//! The tasks of reviewers. A task waits in its group's pool until one of them claims it.

use model::{
    Error, Result,
    ids::{ObjectId, TaskId},
};
use sql::sql;

use crate::{
    Actor, Db, Tx,
    submission::submissions::{self, Filter, Submission, Task, TaskState},
};

/// A task, with the submission that waits at it.
#[derive(Clone)]
pub struct Assignment {
    /// The step, and who is to review.
    pub task: Task,
    /// What is to be reviewed.
    pub submission: Submission,
}

impl Assignment {
    /// `None` for a draft, which has no task.
    pub fn of(submission: Submission) -> Option<Self> {
        Some(Self { task: submission.task.clone()?, submission })
    }
}

/// A claimed task, or one in the pool. It shows to whoever has it or can claim it, and to site administrators.
pub fn load(db: &Db, actor: &Actor, id: TaskId, state: TaskState) -> Result<Assignment> {
    actor.require_login()?;
    let name = match state {
        TaskState::Pooled => "pool task",
        TaskState::Claimed => "claimed task",
    };
    let not_found = || Error::not_found(name, id);
    let found = submissions::select(db, actor, &[Filter::Task(id, state)], submissions::is_my_task)?;
    let found = found.ok_or_else(not_found)?;
    if !found.verdict.is_permitted() && !actor.is_site_admin() {
        return Err(actor.refusal());
    }
    Assignment::of(found.submission).ok_or_else(not_found)
}

/// A task that the actor has claimed. Not even a site administrator decides a task that someone else has.
pub fn load_own(db: &Db, actor: &Actor, id: TaskId) -> Result<Assignment> {
    let assignment = load(db, actor, id, TaskState::Claimed)?;
    if assignment.task.owner_id == actor.id() { Ok(assignment) } else { Err(actor.refusal()) }
}

/// Takes a task from the pool. The claimed task has a new id.
pub fn claim(tx: &Tx, actor: &Actor, id: TaskId) -> Result<Assignment> {
    let Assignment { task, submission } = load(tx, actor, id, TaskState::Pooled)?;
    let claimed = assign(tx, &submission, &task.step, task.group_id, actor.id())?;
    load(tx, actor, claimed, TaskState::Claimed)
}

/// Gives up a claimed task, so that anyone in its group can claim it.
pub fn return_to_pool(tx: &Tx, actor: &Actor, id: TaskId) -> Result<()> {
    let Assignment { task, submission } = load(tx, actor, id, TaskState::Claimed)?;
    assign(tx, &submission, &task.step, task.group_id, None)?;
    Ok(())
}

/// Gives the submission a new task, in place of any that it had.
pub(super) fn assign(
    tx: &Tx,
    submission: &Submission,
    step: &str,
    group: ObjectId,
    owner: Option<ObjectId>,
) -> Result<TaskId> {
    remove(tx, submission)?;
    tx.changed(submission.item.id);
    tx.fetch_value(&sql!(
        "INSERT INTO tasks (submission_id, step, group_id, owner_id)
         VALUES ({}, {step}, {group}, {owner})
         RETURNING id",
        submission.id,
    ))
}

pub(super) fn remove(tx: &Tx, submission: &Submission) -> Result<()> {
    tx.execute(&sql!("DELETE FROM tasks WHERE submission_id = {}", submission.id))
}
