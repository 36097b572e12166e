//! Finding, claiming and deciding tasks.

use api::{Context, Reply, last_segment, settings};
use model::{
    Error, Kind, Result,
    paging::{Page, PageRequest},
};
use store::{
    Actor,
    accounts::sessions,
    review::{self, Assignment},
    submission::submissions::{self, Filter, TaskState},
};

const MAX_REASON_CHARS: usize = 20_000;

pub fn load(cx: &Context, state: TaskState) -> Result<Assignment> {
    review::load(&cx.db, &cx.actor, cx.number()?, state)
}

fn page(cx: &Context, actor: &Actor, filters: &[Filter], page: &PageRequest) -> Result<Page<Assignment>> {
    let Page { entries, total } = submissions::page(&cx.db, actor, filters, page)?;
    Ok(Page { entries: entries.into_iter().filter_map(Assignment::of).collect(), total })
}

fn list_name(state: TaskState) -> &'static str {
    match state {
        TaskState::Pooled => "pooltasks",
        TaskState::Claimed => "claimedtasks",
    }
}

pub fn of_person(cx: &Context, state: TaskState) -> Result<Reply> {
    let person = sessions::actor_of(&cx.db, &cx.actor, &cx.required_uuid_parameter("uuid")?.to_string())?;
    let filters = [Filter::TaskState(state), Filter::Mine];
    cx.list(list_name(state), |wanted| match person {
        Some(person) => page(cx, &person, &filters, wanted),
        None => Ok(Page::default()),
    })
}

fn item(cx: &Context) -> Result<Filter<'static>> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    cx.actor.require_login()?;
    Ok(Filter::Item(cx.referent(&uuid.to_string(), Kind::Item)?))
}

pub fn own_on_item(cx: &Context, state: TaskState) -> Result<Reply> {
    let filters = [item(cx)?, Filter::TaskState(state), Filter::Mine];
    cx.one_or_none(page(cx, &cx.actor, &filters, &PageRequest::first(2))?.entries.pop())
}

pub fn all_on_item(cx: &Context, state: TaskState) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    cx.list(list_name(state), |wanted| page(cx, &cx.actor, &[item(cx)?, Filter::TaskState(state)], wanted))
}

pub fn claim(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let uri = cx.uri().map_err(Error::into_unprocessable)?;
    let id = last_segment(uri).parse().map_err(|_| Error::unprocessable(format!("There is no pool task at {uri}")))?;
    cx.created(
        cx.db.write(|tx| review::claim(tx, &cx.actor, id)).map_err(|error| error.missing_as(Error::Unprocessable))?,
    )
}

pub fn decide(cx: &Context) -> Result<Reply> {
    let id = review::load_own(&cx.db, &cx.actor, cx.number()?)?.task.id;
    let is_chosen = |option| cx.form_field(option).is_some_and(|value| value != "false");
    cx.db.write(|tx| match ["submit_approve", "submit_reject", "return_to_pool"].map(is_chosen) {
        [true, false, false] => review::approve(tx, &cx.actor, id, &settings::handles(cx)?),
        [false, true, false] => review::reject(tx, &cx.actor, id, &reason(cx)?),
        [false, false, true] => review::return_to_pool(tx, &cx.actor, id),
        _ => Err(Error::unprocessable("Give exactly one of submit_approve, submit_reject and return_to_pool")),
    })?;
    Ok(Reply::no_content())
}

fn reason(cx: &Context) -> Result<String> {
    let reason =
        cx.form_field("reason").filter(|reason| (1..=MAX_REASON_CHARS).contains(&reason.trim().chars().count()));
    reason.ok_or_else(|| {
        Error::unprocessable(format!("A rejection needs a reason, of up to {MAX_REASON_CHARS} characters"))
    })
}

pub fn return_to_pool(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.db.write(|tx| review::return_to_pool(tx, &cx.actor, cx.number()?))?;
    Ok(Reply::no_content())
}
