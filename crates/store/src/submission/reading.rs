//! Finding submissions, and who may see them.

use model::{
    Error, Kind, Result,
    config::Home,
    ids::{ObjectId, SubmissionId, TaskId},
    kind::ItemState,
    paging::{Page, PageRequest},
};
use serde::Deserialize;
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Actor, Db, Object,
    access::{O, Permissions, predicate::present, proof::Verdict},
    db::{
        fragments::{all, boolean},
        paging::{self, List},
    },
    objects::{columns, lists, outlines},
};

/// An item that is a draft or in review.
#[derive(Clone)]
pub struct Submission {
    /// Its number as a workspace item or a workflow item.
    pub id: SubmissionId,
    /// The collection that it is meant for.
    pub collection: Home,
    /// Who began it, unless that person has been deleted.
    pub submitter_id: Option<ObjectId>,
    /// What it waits for in review. A draft has no task.
    pub task: Option<Task>,
    /// The item, as the actor who loaded the submission sees it.
    pub item: Object,
}

/// A step of review that a submission waits at.
#[derive(Clone)]
pub struct Task {
    /// A task gets a new id whenever it is claimed or returned to the pool.
    pub id: TaskId,
    /// The step's id in `config/workflows.toml`.
    pub step: String,
    /// The reviewers who can claim it.
    pub group_id: ObjectId,
    /// The reviewer who has claimed it.
    pub owner_id: Option<ObjectId>,
}

/// Whether a reviewer has taken a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskState {
    /// It waits for anyone in its group.
    Pooled,
    /// One reviewer has it.
    Claimed,
}

/// A condition that submissions are chosen by.
#[derive(Clone, Copy)]
pub enum Filter<'a> {
    /// The one with this id.
    Id(SubmissionId),
    /// The drafts, or those in review.
    Stage(ItemState),
    /// The one that holds this item.
    Item(ObjectId),
    /// Those that hold one of these items.
    Items(&'a [ObjectId]),
    /// Those that this person began.
    Submitter(ObjectId),
    /// The one with this task, provided that the task is in this state.
    Task(TaskId, TaskState),
    /// Those whose task is in this state.
    TaskState(TaskState),
    /// Those with a task that the actor has claimed, or can claim.
    Mine,
}

/// The submission `s`, its item `o` with the details `d`, and its task `t` if it has one.
pub(crate) const TABLES: Literal = literal!(
    "submissions s
     CROSS JOIN objects o ON o.id = s.item_id
     CROSS JOIN items d ON d.id = o.id
     LEFT JOIN tasks t ON t.submission_id = s.id"
);

/// The actor has claimed the task `t`, or can claim it.
///
/// A claimed task is its owner's alone, for as long as they are in its group.
pub(crate) fn is_my_task(permissions: &Permissions) -> Sql {
    sql!(
        "(t.group_id IN {principals} AND coalesce(t.owner_id, {me}) = {me} OR {is_admin} AND t.owner_id = {me})",
        principals = permissions.principals(),
        me = permissions.actor.id(),
        is_admin = boolean(permissions.actor.is_site_admin()),
    )
}

/// A submission shows to its submitter, to whoever has or can claim its task, and to site administrators.
pub(crate) fn is_visible(permissions: &Permissions) -> Sql {
    if permissions.actor.is_site_admin() {
        return boolean(true);
    }
    sql!("coalesce(d.submitter_id = {} OR {}, FALSE)", permissions.actor.id(), is_my_task(permissions))
}

/// The submission that the filters choose. It is refused if the actor may not see it.
pub fn find(db: &Db, actor: &Actor, filters: &[Filter]) -> Result<Option<Submission>> {
    let Some(found) = select(db, actor, filters, is_visible)? else { return Ok(None) };
    found.require_permitted(actor).map(Some)
}

/// The draft or the item in review with this id, if the actor may see it.
pub fn load(db: &Db, actor: &Actor, stage: ItemState, id: SubmissionId) -> Result<Submission> {
    select_by_id(db, actor, stage, id)?.require_permitted(actor)
}

/// A page of the submissions that the filters choose and the actor may see. The oldest come first.
///
/// The items that the request has no room for are outlines.
pub fn page(db: &Db, actor: &Actor, filters: &[Filter], page: &PageRequest) -> Result<Page<Submission>> {
    const AGE: Literal = literal!("s.id");
    let permissions = Permissions::of(actor);
    let is_by_age = page.sort.as_ref().is_some_and(|sort| sort.field == "id");
    let list = List {
        columns: submission_columns(outlines::columns(&permissions, Kind::Item, db.room.share(page.size))),
        from: sql!("{TABLES} WHERE {} AND {}", conditions(&permissions, filters), is_visible(&permissions)),
        order: if is_by_age { paging::order(page, &[("id", AGE)], AGE, AGE)? } else { lists::order(page, AGE)? },
    };
    let found = list.rows(db, page)?;
    let rows = outlines::read_with::<SubmissionRow>(db, Kind::Item, found.rows)?;
    let entries = rows.into_iter().map(|(row, item)| row.with_item(item)).collect();
    Ok(Page { entries, total: found.total })
}

/// A submission, with the answer to the permission check that it was loaded with.
pub(crate) struct Checked {
    pub verdict: Verdict,
    pub submission: Submission,
}

impl Checked {
    fn require_permitted(self, actor: &Actor) -> Result<Submission> {
        if self.verdict.is_permitted() { Ok(self.submission) } else { Err(actor.refusal()) }
    }
}

/// The submission that the filters choose, with whether the condition `permitted` holds for it.
pub(crate) fn select(
    db: &Db,
    actor: &Actor,
    filters: &[Filter],
    permitted: fn(&Permissions) -> Sql,
) -> Result<Option<Checked>> {
    #[derive(FromRow)]
    struct CheckedRow {
        verdict: Verdict,
        #[row(flatten)]
        submission: SubmissionRow,
    }

    let permissions = Permissions::of(actor);
    let rows = db.fetch_rows(&sql!(
        "SELECT coalesce({}, FALSE) AS verdict, {} FROM {TABLES} WHERE {}",
        permitted(&permissions),
        submission_columns(columns::of(&permissions, Kind::Item)),
        conditions(&permissions, filters),
    ))?;
    let first = columns::read_with::<CheckedRow>(Kind::Item, rows)?.into_iter().next();
    Ok(first.map(|(row, item)| Checked { verdict: row.verdict, submission: row.submission.with_item(item) }))
}

pub(super) fn select_by_id(db: &Db, actor: &Actor, stage: ItemState, id: SubmissionId) -> Result<Checked> {
    actor.require_login()?;
    let what = if stage == ItemState::Draft { "workspace item" } else { "workflow item" };
    select(db, actor, &[Filter::Id(id), Filter::Stage(stage)], is_visible)?.ok_or_else(|| Error::not_found(what, id))
}

fn conditions(permissions: &Permissions, filters: &[Filter]) -> Sql {
    all(filters.iter().map(|filter| condition(permissions, *filter)).chain([present(O)]))
}

fn condition(permissions: &Permissions, filter: Filter) -> Sql {
    match filter {
        Filter::Id(id) => sql!("s.id = {id}"),
        Filter::Stage(state) => sql!("d.state = {}", state.constant()),
        Filter::Item(item) => sql!("s.item_id = {item}"),
        Filter::Items(items) => sql!("s.item_id IN (SELECT value FROM {})", sql::each_number(items.iter().copied())),
        Filter::Submitter(person) => sql!("d.submitter_id = {person}"),
        Filter::Task(task, state) => {
            sql!("s.id = (SELECT submission_id FROM tasks WHERE id = {task}) AND {}", has_task(state))
        }
        Filter::TaskState(state) => has_task(state),
        Filter::Mine => is_my_task(permissions),
    }
}

fn has_task(state: TaskState) -> Sql {
    sql!("t.id IS NOT NULL AND (t.owner_id IS NOT NULL) = {}", boolean(state == TaskState::Claimed))
}

fn submission_columns(of_item: Sql) -> Sql {
    sql!(
        r#"s.id AS submission_id, d.submitter_id,
           (SELECT json_array(id, uuid, handle, metadata -> '$."dspace.entity.type"[0].value')
            FROM objects WHERE id = o.container_id) AS collection,
           t.id AS task_id, t.step, t.group_id, t.owner_id, {of_item}"#
    )
}

#[derive(FromRow)]
struct SubmissionRow {
    submission_id: SubmissionId,
    submitter_id: Option<ObjectId>,
    #[row(json)]
    collection: CollectionColumn,
    task_id: Option<TaskId>,
    step: Option<String>,
    group_id: Option<ObjectId>,
    owner_id: Option<ObjectId>,
}

/// A subquery gives one value, so these come as a JSON list, in this order.
#[derive(Deserialize)]
struct CollectionColumn {
    id: ObjectId,
    uuid: String,
    handle: Option<String>,
    entity_type: Option<String>,
}

impl SubmissionRow {
    fn with_item(self, item: Object) -> Submission {
        let task = match (self.task_id, self.step, self.group_id) {
            (Some(id), Some(step), Some(group_id)) => Some(Task { id, step, group_id, owner_id: self.owner_id }),
            _ => None,
        };
        let CollectionColumn { id, uuid, handle, entity_type } = self.collection;
        let collection = Home { id, uuid, handle, entity_type };
        Submission { id: self.submission_id, collection, submitter_id: self.submitter_id, task, item }
    }
}
