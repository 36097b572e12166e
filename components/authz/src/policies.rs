//! Resource policies: who may do what to an object, and when.

use api::{Context, Reply, etag};
use model::{
    Action, Error, Kind, Result,
    paging::Page,
    patch::{Op, Operation},
    policy::SentTerms,
};
use serde_json::Value;
use store::{
    Need, Tx, may,
    objects::{self, Identified},
    policies::{self, Filter, GrantedPolicy, Policy},
};

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(policies::load(&cx.db, &cx.actor, cx.number()?)?)
}

pub fn link(cx: &Context) -> Result<Reply> {
    cx.follow(policies::load(&cx.db, &cx.actor, cx.number()?)?)
}

fn search(cx: &Context, filter: Filter) -> Result<Reply> {
    cx.list("resourcepolicies", |page| policies::page(&cx.db, &cx.actor, &filter, page))
}

/// As in DSpace, an object that does not exist has no policies, rather than being a 404.
fn no_policies(cx: &Context) -> Result<Reply> {
    cx.list("resourcepolicies", |_| Ok(Page::<Policy>::default()))
}

pub fn of_resource(cx: &Context) -> Result<Reply> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    cx.actor.require_login()?;
    let Some(Identified { kind, .. }) = objects::identify(&cx.db, uuid)? else { return no_policies(cx) };
    let object = objects::load(&cx.db, &cx.actor, kind, uuid, Need::Admin)?;
    let action = |name| Action::from_name(name).ok_or_else(|| Error::bad_request(format!("There is no action {name}")));
    let action = cx.parameter("action").map(action).transpose()?;
    search(cx, Filter { object_id: Some(object.id), action, ..Filter::default() })
}

pub fn of_principal(cx: &Context, kind: Kind) -> Result<Reply> {
    let uuid = cx.required_uuid_parameter("uuid")?;
    let resource = cx.uuid_parameter("resource")?;
    cx.actor.require_login()?;
    let principal = match objects::load(&cx.db, &cx.actor, kind, uuid, Need::View) {
        Err(Error::NotFound(_)) => return no_policies(cx),
        loaded => loaded?,
    };
    let mut filter = Filter { principal_id: Some(principal.id), ..Filter::default() };
    if let Some(uuid) = resource {
        let Some(Identified { id, .. }) = objects::identify(&cx.db, uuid)? else { return no_policies(cx) };
        filter.object_id = Some(id);
    }
    search(cx, filter)
}

pub fn create(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let resource = cx.required_uuid_parameter("resource")?;
    let (kind, principal) = match (cx.uuid_parameter("eperson")?, cx.uuid_parameter("group")?) {
        (Some(person), None) => (Kind::Person, person),
        (None, Some(group)) => (Kind::Group, group),
        _ => return Err(Error::bad_request("Give exactly one of the parameters `eperson` and `group`")),
    };
    cx.created(cx.db.write(|tx| {
        let unknown = || Error::unprocessable(format!("There is no object {resource}"));
        let Identified { kind: resource_kind, .. } = objects::identify(tx, resource)?.ok_or_else(unknown)?;
        let object = objects::authorize(tx, &cx.actor, resource_kind, resource, may::Admin)?;
        policies::create(tx, &object, cx.referent(&principal.to_string(), kind)?, &cx.json::<SentTerms>()?.validated()?)
    })?)
}

fn change<T>(cx: &Context, change: impl FnOnce(&Tx, GrantedPolicy) -> Result<T>) -> Result<T> {
    cx.actor.require_login()?;
    cx.db.write(|tx| {
        let policy = policies::authorize(tx, &cx.actor, cx.number()?)?;
        etag::require_match(cx, policy.revision)?;
        change(tx, policy)
    })
}

pub fn patch(cx: &Context) -> Result<Reply> {
    cx.one(change(cx, |tx, policy| {
        let mut terms = serde_json::to_value(&policy.terms)?;
        for operation in &cx.patch()? {
            apply(&mut terms, operation)?;
        }
        let terms: SentTerms = serde_json::from_value(terms)
            .map_err(|error| Error::unprocessable(format!("The patched policy is not valid: {error}")))?;
        policies::update(tx, &policy, policy.principal_id, &terms.validated().map_err(Error::into_bad_request)?)
    })?)
}

fn apply(terms: &mut Value, operation: &Operation) -> Result<()> {
    let term =
        operation.path.strip_prefix('/').and_then(|name| terms.get_mut(name)).ok_or_else(|| operation.unsupported())?;
    *term = match operation.op {
        Op::Replace if term.is_null() => {
            return Err(Error::bad_request(format!("{} has no value to replace", operation.path)));
        }
        Op::Add | Op::Replace => operation.text()?.into(),
        Op::Remove => Value::Null,
        _ => return Err(operation.unsupported()),
    };
    Ok(())
}

/// A person's policy stays a person's, and a group's a group's.
pub fn replace_principal(cx: &Context, kind: Kind) -> Result<Reply> {
    change(cx, |tx, policy| {
        if policy.principal_kind != kind {
            return Err(Error::unprocessable(format!("The policy is not for a single {kind}")));
        }
        let principal = cx.referent(cx.uri().map_err(Error::into_unprocessable)?, kind)?;
        policies::update(tx, &policy, principal, &policy.terms)?;
        Ok(Reply::no_content())
    })
}

pub fn delete(cx: &Context) -> Result<Reply> {
    change(cx, policies::delete)?;
    Ok(Reply::no_content())
}
