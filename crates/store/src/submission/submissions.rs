//! Items on their way to the archive: DSpace's workspace items and workflow items.

use std::ops::Deref;

use model::{
    Action, Error, Kind, Metadata, Result,
    config::{
        Home,
        submission::{SectionType, Submissions},
        workflows::Workflows,
    },
    kind::ItemState,
    metadata::ENTITY_TYPE,
    paging::{Page, PageRequest},
    policy::{PolicyType, Terms},
};
use platform::{params, sql::Row};

use crate::{
    Actor, Db, Granted, Object, Tx,
    access::proof::Verdict,
    content::items,
    legacy::{
        fragments::WHOLE_ITEM,
        object,
        predicate::present,
        query::{self, Query},
    },
    may,
    objects::{
        self,
        handles::{self, HandleSettings},
    },
    policies,
    settings::config,
    submission::attachments::{self, Slot},
};

#[derive(Clone)]
pub struct Submission {
    pub id: i64,
    pub collection: Home,
    pub submitter_id: Option<i64>,
    /// A draft has none.
    pub task: Option<Task>,
    pub item: Object,
}

#[derive(Clone)]
pub struct Task {
    pub id: i64,
    pub step: String,
    pub group_id: i64,
    pub owner_id: Option<i64>,
}

/// A submission that the actor may change, loaded in this transaction.
pub struct Editable<'tx> {
    submission: Submission,
    pub item: Granted<'tx, may::Write>,
}

impl Deref for Editable<'_> {
    type Target = Submission;

    fn deref(&self) -> &Submission {
        &self.submission
    }
}

#[derive(Clone, Copy)]
pub enum Filter<'a> {
    Id(i64),
    Stage(ItemState),
    Item(i64),
    Items(&'a [i64]),
    Submitter(i64),
    /// The task with this id, if it is claimed, or else if it is not.
    Task(i64, bool),
    Claimed(bool),
    /// Those with a task that the actor has claimed, or can claim.
    Mine,
}

pub(crate) const TABLES: &str = "submissions s CROSS JOIN objects o ON o.id = s.item_id CROSS JOIN items d ON d.id = o.id \
     LEFT JOIN tasks t ON t.submission_id = s.id";

/// A claimed task is its owner's alone, for as long as they are in its group.
pub(crate) fn is_my_task(query: &Query) -> String {
    let (me, is_admin) = (query.bind(query.actor.id()), query.actor.is_site_admin());
    format!(
        "(t.group_id IN {} AND coalesce(t.owner_id, {me}) = {me} OR {is_admin} AND t.owner_id = {me})",
        query.principals()
    )
}

pub(crate) fn is_visible(query: &Query) -> String {
    match query.actor.is_site_admin() {
        true => "TRUE".into(),
        false => format!("coalesce(d.submitter_id = {} OR {}, FALSE)", query.bind(query.actor.id()), is_my_task(query)),
    }
}

fn conditions(query: &Query, filters: &[Filter]) -> String {
    let claimed = |is_claimed| format!("t.id IS NOT NULL AND (t.owner_id IS NOT NULL) = {is_claimed}");
    let condition = |filter: &Filter| match filter {
        Filter::Id(id) => format!("s.id = {}", query.bind(id)),
        Filter::Stage(state) => format!("d.state = '{state}'"),
        Filter::Item(id) => format!("s.item_id = {}", query.bind(id)),
        Filter::Items(ids) => format!("s.item_id IN (SELECT value FROM {})", query.each(ids)),
        Filter::Submitter(id) => format!("d.submitter_id = {}", query.bind(id)),
        Filter::Task(id, is_claimed) => format!(
            "s.id = (SELECT submission_id FROM tasks WHERE id = {}) AND {}",
            query.bind(id),
            claimed(*is_claimed)
        ),
        Filter::Claimed(is_claimed) => claimed(*is_claimed),
        Filter::Mine => is_my_task(query),
    };
    filters.iter().map(condition).chain([present("o")]).collect::<Vec<_>>().join(" AND ")
}

fn columns(query: &Query) -> String {
    format!(
        "s.id, (SELECT json_array(id, uuid, handle, metadata -> '$.\"{ENTITY_TYPE}\"[0].value') FROM objects WHERE id = o.container_id), \
         d.submitter_id, CASE WHEN t.id IS NOT NULL THEN json_array(t.id, t.step, t.group_id, t.owner_id) END, {}",
        object::columns(query, Kind::Item)
    )
}

fn read(row: &mut Row) -> Result<Submission> {
    let home = |(id, uuid, handle, entity_type)| Home { id, uuid, handle, entity_type };
    let task = |(id, step, group_id, owner_id)| Task { id, step, group_id, owner_id };
    Ok(Submission {
        id: row.take()?,
        collection: home(serde_json::from_str(&row.take::<String>()?)?),
        submitter_id: row.take()?,
        task: row.take::<Option<String>>()?.as_deref().map(serde_json::from_str).transpose()?.map(task),
        item: Object::old_read(Kind::Item, row)?,
    })
}

/// The one that the filters choose, with whether `permitted` holds for it.
pub(crate) fn select(
    db: &Db,
    actor: &Actor,
    filters: &[Filter],
    permitted: fn(&Query) -> String,
) -> Result<Option<(Verdict, Submission)>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT coalesce({}, FALSE), {} FROM {TABLES} WHERE {}",
        permitted(&query),
        columns(&query),
        conditions(&query, filters)
    );
    query.run(db, &sql)?.first_mut().map(|row| Ok((row.take()?, read(row)?))).transpose()
}

/// A submission shows to its submitter, to whoever has or can claim its task, and to site administrators.
pub fn find(db: &Db, actor: &Actor, filters: &[Filter]) -> Result<Option<Submission>> {
    select(db, actor, filters, is_visible)?
        .map(|(permitted, found)| if permitted.is_permitted() { Ok(found) } else { Err(actor.refusal()) })
        .transpose()
}

/// The draft or the item in review with this id, if the actor may see it.
pub fn load(db: &Db, actor: &Actor, stage: ItemState, id: i64) -> Result<Submission> {
    let (verdict, submission) = select_by_id(db, actor, stage, id)?;
    if verdict.is_permitted() { Ok(submission) } else { Err(actor.refusal()) }
}

fn select_by_id(db: &Db, actor: &Actor, stage: ItemState, id: i64) -> Result<(Verdict, Submission)> {
    actor.require_login()?;
    let what = if stage == ItemState::Draft { "workspace item" } else { "workflow item" };
    select(db, actor, &[Filter::Id(id), Filter::Stage(stage)], is_visible)?.ok_or_else(|| Error::not_found(what, id))
}

pub fn page(db: &Db, actor: &Actor, filters: &[Filter], page: &PageRequest) -> Result<Page<Submission>> {
    let from = |query: &Query| format!("{TABLES} WHERE {} AND {}", conditions(query, filters), is_visible(query));
    let by_age = page.sort.as_ref().is_some_and(|sort| sort.field == "id");
    let order = |query: &Query| {
        if by_age {
            query::order(page, &[("id", "s.id")], "s.id", "s.id")
        } else {
            crate::legacy::fragments::order(query, page, "s.id")
        }
    };
    query::paged(db, actor, page, from, |query| Ok((columns(query), order(query)?)), read)
}

/// In review, only whoever has claimed the task may edit, and only at a step that allows it.
pub fn require_editable(actor: &Actor, submission: &Submission) -> Result<()> {
    let Some(task) = &submission.task else { return Ok(()) };
    if task.owner_id != actor.id() {
        return Err(Error::unprocessable("To edit an item in review, claim its task first"));
    }
    match config::load::<Workflows>()?.step(&task.step).is_some_and(|step| step.may_edit) {
        true => Ok(()),
        false => Err(Error::unprocessable(format!("The step {} does not allow editing", task.step))),
    }
}

/// Loads a submission for a write, if the actor may edit it.
pub fn authorize<'tx>(tx: &'tx Tx, actor: &Actor, stage: ItemState, id: i64) -> Result<Editable<'tx>> {
    let (verdict, submission) = select_by_id(tx, actor, stage, id)?;
    let item = verdict.prove(tx, actor, submission.item.clone())?;
    require_editable(actor, &submission)?;
    Ok(Editable { submission, item })
}

/// The item, if the actor may change it: by a policy, or as a submission that they may edit.
pub fn editable_item<'tx>(tx: &'tx Tx, actor: &Actor, item: i64) -> Result<Option<Granted<'tx, may::Write>>> {
    if let Some(item) = objects::authorize_by_id(tx, actor, Kind::Item, item, may::Write)? {
        return Ok(Some(item));
    }
    match select(tx, actor, &[Filter::Item(item)], is_visible)? {
        Some((verdict, submission)) if verdict.is_permitted() && require_editable(actor, &submission).is_ok() => {
            verdict.prove(tx, actor, submission.item).map(Some)
        }
        _ => Ok(None),
    }
}

/// A new draft has the collection's template, except in fields that `metadata` has.
pub fn create<'tx>(
    tx: &'tx Tx,
    actor: &Actor,
    collection: &Granted<may::Add>,
    mut metadata: Metadata,
    handles: &HandleSettings,
) -> Result<Editable<'tx>> {
    let sql = "SELECT metadata FROM objects WHERE parent_id = ?1 AND kind = 'itemtemplate'";
    if let Some(template) = tx.optional::<String>(sql, params![collection.id])? {
        let mut template: Metadata = serde_json::from_str(&template)?;
        template.retain(|field| metadata.first(field).is_none());
        metadata.append(template);
    }
    begin(tx, actor, collection, metadata, early_handle(tx, collection, handles)?)
}

pub(crate) fn begin<'tx>(
    tx: &'tx Tx,
    actor: &Actor,
    collection: &Object,
    metadata: Metadata,
    handle: Option<String>,
) -> Result<Editable<'tx>> {
    let submitter = actor.require_login()?;
    let item = items::insert(tx, actor, collection, metadata, ItemState::Draft, true, items::Identity::with(handle))?;
    policies::insert(
        tx,
        item,
        submitter,
        &Terms { policy_type: Some(PolicyType::Submission), ..Terms::open_ended(Action::Read) },
    )?;
    authorize(
        tx,
        actor,
        ItemState::Draft,
        tx.value("INSERT INTO submissions (item_id) VALUES (?1) RETURNING id", params![item])?,
    )
}

/// A form that shows the item's identifiers needs the handle now.
fn early_handle(tx: &Tx, collection: &Object, handles: &HandleSettings) -> Result<Option<String>> {
    let is_shown = config::load::<Submissions>()?
        .sections_for(&collection.home()?)
        .any(|section| section.kind == SectionType::Identifiers);
    is_shown.then(|| handles::reserve(tx, handles)).transpose()
}

/// The draft takes the new collection's entity type. A licence that differs there must be granted anew.
pub fn move_to(
    tx: &Tx,
    actor: &Actor,
    draft: &Editable,
    collection: &Granted<may::Add>,
    handles: &HandleSettings,
) -> Result<()> {
    if draft.task.is_some() {
        return Err(Error::unprocessable("The collection cannot be changed during review"));
    }
    if licence_text(tx, actor, draft)? != licence_of(collection)?.0 {
        attachments::clear(tx, actor, draft, Slot::Licence)?;
    }
    let handle =
        if draft.item.handle.is_some() { draft.item.handle.clone() } else { early_handle(tx, collection, handles)? };
    tx.old_execute(
        &format!("UPDATE objects SET container_id = ?2 WHERE id IN {WHOLE_ITEM}"),
        params![draft.item.id, collection.id],
    )?;
    tx.old_execute("UPDATE objects SET handle = ?2 WHERE id = ?1", params![draft.item.id, handle])?;
    let mut metadata = objects::refreshed(tx, actor, &draft.item)?.stored_metadata()?;
    metadata.retain(|field| field != ENTITY_TYPE);
    collection.home()?.entity_type.into_iter().for_each(|name| metadata.set(ENTITY_TYPE, name));
    objects::save_metadata(tx, &draft.item, &metadata)
}

pub(crate) fn collection_of(db: &Db, actor: &Actor, submission: &Submission) -> Result<Object> {
    objects::by_id(db, actor, Kind::Collection, submission.collection.id)
}

pub fn licence_text(db: &Db, actor: &Actor, submission: &Submission) -> Result<String> {
    Ok(licence_of(&collection_of(db, actor, submission)?)?.0)
}

/// The collection's deposit licence, and whether that is its own rather than the site's.
pub fn licence_of(collection: &Object) -> Result<(String, bool)> {
    match collection.stored_metadata()?.first("dc.rights.license").filter(|own| !own.trim().is_empty()) {
        Some(own) => Ok((own.to_owned(), true)),
        None => Ok((config::site_licence()?, false)),
    }
}
