//! The handlers that every kind of object shares.

use model::{
    Error, Kind, Metadata, Result,
    config::Home,
    metadata_patch::{self, Patching},
    patch::Operation,
};
use serde::Deserialize;
use store::{
    Audience, Granted, Need, Object, Right, Tx, deletion,
    entities::relationships::MetadataEdit,
    may,
    objects::{
        self, Identified,
        lists::{self, Filter},
    },
};

use crate::{Context, Reply, etag, last_segment, parse_uuid};

/// What the JSON of any object may carry.
#[derive(Default, Deserialize)]
pub struct Described {
    /// The object's UUID, under the first of DSpace's two names for it.
    pub id: Option<String>,
    /// The object's UUID, under the second name.
    pub uuid: Option<String>,
    /// The object's handle, such as `123456789/7`.
    pub handle: Option<String>,
    /// The object's name. For most kinds, that is its title.
    pub name: Option<String>,
    /// DSpace's UI sends an object here, which does not always name the right type.
    #[serde(default, rename = "type")]
    kind: serde_json::Value,
    #[serde(default, deserialize_with = "model::metadata::from_form")]
    metadata: Option<Metadata>,
}

impl Described {
    /// The metadata for a new object. A `name` becomes the title where the metadata has none.
    pub fn titled_metadata(self) -> Metadata {
        let mut metadata = self.metadata.unwrap_or_default();
        if let (None, Some(name)) = (metadata.first(model::metadata::TITLE), self.name) {
            metadata.set(model::metadata::TITLE, name);
        }
        metadata
    }

    /// The metadata as it was sent, which is empty if none was.
    pub fn metadata(self) -> Metadata {
        self.metadata.unwrap_or_default()
    }
}

/// Loads the object at the path's `{id}`, if the actor has the right `need` on it.
pub fn load(cx: &Context, kind: Kind, need: Need) -> Result<Object> {
    objects::load(&cx.db, &cx.actor, kind, cx.uuid()?, need)
}

/// Runs a change to the object at the path's `{id}`, in one transaction with its permission and `If-Match` checks.
pub fn change<R: Right, T>(
    cx: &Context,
    kind: Kind,
    right: R,
    change: impl for<'tx> FnOnce(&'tx Tx, Granted<'tx, R>) -> Result<T>,
) -> Result<T> {
    let uuid = uuid_to_change(cx, kind, R::NEED)?;
    cx.db.write(|tx| {
        let object = objects::authorize(tx, &cx.actor, kind, uuid, right)?;
        etag::require_match(cx, object.revision)?;
        change(tx, object)
    })
}

/// The path's `{id}`. An anonymous visitor without the right is refused here, before the write lock is taken.
fn uuid_to_change(cx: &Context, kind: Kind, need: Need) -> Result<uuid::Uuid> {
    let uuid = cx.uuid()?;
    if cx.actor.id().is_none() {
        load(cx, kind, need)?;
    }
    Ok(uuid)
}

/// Answers with the object at the path's `{id}`.
pub fn read(cx: &Context, kind: Kind) -> Result<Reply> {
    cx.one(load(cx, kind, Need::View)?)
}

/// Answers with what is behind one of the object's links. The path ends with the link's name.
pub fn link(cx: &Context, kind: Kind) -> Result<Reply> {
    cx.follow(load(cx, kind, Need::View)?)
}

/// Answers with a page of the objects that the actor may see and that pass the filters.
pub fn list(cx: &Context, kind: Kind, filters: &[Filter]) -> Result<Reply> {
    cx.list(last_segment(kind.endpoint()), |page| lists::page(&cx.db, &cx.actor, kind, filters, page))
}

/// Lists the objects on which the actor has the right `need`, for a picker. The parameter `query` narrows them.
pub fn list_permitted(cx: &Context, kind: Kind, need: Need, others: &[Filter]) -> Result<Reply> {
    let suggested = cx.parameter("query").map(Filter::SuggestedBy);
    list(cx, kind, &[&[Filter::Permitted(need)], suggested.as_slice(), others].concat())
}

/// As [`list_permitted`], for someone who is logged in. Of items, it lists only archived ones.
pub fn list_permitted_to_login(cx: &Context, kind: Kind, need: Need) -> Result<Reply> {
    cx.actor.require_login()?;
    list_permitted(cx, kind, need, if kind == Kind::Item { &[Filter::Archived] } else { &[] })
}

/// As [`list`], but only for a site administrator.
pub fn list_for_site_admin(cx: &Context, kind: Kind, filters: &[Filter]) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    list(cx, kind, filters)
}

/// Deletes the object at the path's `{id}`, and answers 204.
pub fn delete(cx: &Context, kind: Kind) -> Result<Reply> {
    change(cx, kind, may::Delete, deletion::delete)?;
    Ok(Reply::no_content())
}

/// Replaces the metadata. The rest of the body must agree with the object, or be left out.
pub fn put(cx: &Context, kind: Kind) -> Result<Reply> {
    cx.one(change(cx, kind, may::Write, |tx, object| {
        let sent: Described = cx.json()?;
        let other_uuid =
            [&sent.id, &sent.uuid].into_iter().flatten().any(|uuid| !uuid.eq_ignore_ascii_case(&object.uuid));
        let other_kind = sent.kind.as_str().is_some_and(|name| !name.eq_ignore_ascii_case(kind.as_str()));
        if other_uuid || other_kind || (sent.handle.is_some() && sent.handle != object.handle) {
            let message = "The uuid, handle and type cannot be changed".into();
            return Err(if kind == Kind::Item { Error::BadRequest(message) } else { Error::Unprocessable(message) });
        }
        let new = sent.metadata.ok_or_else(|| Error::unprocessable("The body has no `metadata`"))?;
        edit_metadata(cx, tx, &object, |metadata| {
            *metadata = new;
            Ok(())
        })?;
        objects::refreshed(tx, &cx.actor, &object)
    })?)
}

/// Applies a JSON Patch that changes only metadata.
pub fn patch(cx: &Context, kind: Kind) -> Result<Reply> {
    patch_with(cx, kind, |_, _, operation| Err(operation.unsupported()))
}

/// Applies a patch whole or not at all. `other` takes each operation that is not on metadata.
pub fn patch_with(
    cx: &Context,
    kind: Kind,
    mut other: impl FnMut(&Tx, &Granted<may::Write>, &Operation) -> Result<()>,
) -> Result<Reply> {
    patch_together(cx, kind, &mut |tx, object, operations| {
        operations.iter().try_for_each(|operation| other(tx, object, operation))
    })
}

/// Applies the operations of a patch that are not on metadata.
pub type OtherOperations<'a> = dyn FnMut(&Tx, &Granted<may::Write>, &[Operation]) -> Result<()> + 'a;

/// As [`patch_with`], but `other` takes all of its operations at once, if there are any.
///
/// Each write to an object costs as much as the object is large, so `other` should write only their net effect.
pub fn patch_together(cx: &Context, kind: Kind, other: &mut OtherOperations) -> Result<Reply> {
    cx.one(change(cx, kind, may::Write, |tx, object| {
        let (on_metadata, others): (Vec<_>, Vec<_>) = cx.patch()?.into_iter().partition(Operation::targets_metadata);
        if !on_metadata.is_empty() {
            objects::require_registered_for(tx, &object, on_metadata.iter().flat_map(metadata_patch::named_fields))?;
            edit_metadata(cx, tx, &object, |metadata| {
                let mut patching = Patching::from(std::mem::take(metadata));
                on_metadata.iter().try_for_each(|operation| patching.apply(operation))?;
                *metadata = patching.finish()?;
                Ok(())
            })?;
        }
        if !others.is_empty() {
            other(tx, &object, &others)?;
        }
        objects::refreshed(tx, &cx.actor, &object)
    })?)
}

fn edit_metadata(
    cx: &Context,
    tx: &Tx,
    object: &Granted<may::Write>,
    edit: impl FnOnce(&mut Metadata) -> Result<()>,
) -> Result<()> {
    let mut editing = MetadataEdit::begin(tx, &cx.actor, object, Audience::Caller)?;
    edit(&mut editing.visible)?;
    editing.save(tx, object)
}

/// Authorizes adding to the object whose UUID is in a query parameter: the parent of a new object.
pub fn authorize_parent<'tx>(cx: &Context, tx: &'tx Tx, parameter: &str, kind: Kind) -> Result<Granted<'tx, may::Add>> {
    let uuid = cx.required_uuid_parameter(parameter)?;
    // DSpace's statuses, which differ by endpoint.
    let status = if kind == Kind::Collection { Error::BadRequest } else { Error::Unprocessable };
    objects::authorize(tx, &cx.actor, kind, uuid, may::Add).map_err(|error| error.missing_as(status))
}

/// The community or collection that the parameter `scope` names. As in DSpace, anything else is the whole site.
pub fn scope(cx: &Context) -> Result<Option<Object>> {
    let Some(uuid) = cx.parameter("scope").and_then(parse_uuid) else { return Ok(None) };
    match objects::identify(&cx.db, uuid)? {
        Some(Identified { kind, .. }) if kind.is_container() => {
            Ok(Some(objects::load(&cx.db, &cx.actor, kind, uuid, Need::View)?))
        }
        _ => Ok(None),
    }
}

/// The collection that a parameter names, to look up its settings.
pub fn home(cx: &Context, parameter: &str) -> Result<Home> {
    objects::load(&cx.db, &cx.actor, Kind::Collection, cx.required_uuid_parameter(parameter)?, Need::View)?.home()
}

/// As [`authorize_referent`], for an object that is only read.
pub fn load_referent(cx: &Context, uri: &str, kind: Kind) -> Result<Object> {
    let found = objects::load(&cx.db, &cx.actor, kind, uuid_in(uri, kind)?, Need::Read);
    found.map_err(|error| error.missing_as(Error::Unprocessable))
}

fn uuid_in(uri: &str, kind: Kind) -> Result<uuid::Uuid> {
    parse_uuid(last_segment(uri)).ok_or_else(|| Error::unprocessable(format!("There is no {kind} at {uri}")))
}

/// Authorizes a change to the object that a URI or a bare UUID names. An unknown one is 422.
pub fn authorize_referent<'tx, R: Right>(
    cx: &Context,
    tx: &'tx Tx,
    uri: &str,
    kind: Kind,
    right: R,
) -> Result<Granted<'tx, R>> {
    objects::authorize(tx, &cx.actor, kind, uuid_in(uri, kind)?, right)
        .map_err(|error| error.missing_as(Error::Unprocessable))
}
