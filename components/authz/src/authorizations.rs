//! Which features someone has on an object.

use api::{
    Context, Reply, follow,
    hal::{self, Link, Linked, Represent, Resource, Wanted},
    last_segment, parse_uuid, settings,
};
use model::{Error, Kind, Result, ids::VersionId, paging::MAX_SIZE};
use store::{
    Actor,
    access::features::{self, FEATURES, Held, Setting, VERSION},
    accounts::sessions,
    entities::{
        dois,
        versions::{self, Version},
    },
    objects::{self, Identified},
};

use crate::features::Shown;

pub struct Authorization {
    holder: Actor,
    kind: Kind,
    held: Held,
    /// What it is about, where that is not the object but its version.
    version: Option<Version>,
}

/// What features are asked of.
enum Subject {
    Objects(Kind, Vec<String>),
    Version(VersionId),
}

impl Authorization {
    fn id(&self) -> String {
        let person = self.holder.uuid().map(|uuid| format!("{uuid}_")).unwrap_or_default();
        let subject = match &self.version {
            Some(version) => format!("{VERSION}_{}", version.id),
            None => format!("{}_{}", self.kind.full_name(), self.held.object_uuid),
        };
        format!("{person}{}_{subject}", self.held.feature.name)
    }
}

impl Represent for Authorization {
    fn resources(cx: &Context, all: &[Self]) -> Result<Vec<Resource>> {
        let resource =
            |id| Resource::of_type("authorization", cx.url(format_args!("authz/authorizations/{id}"))).field("id", id);
        Ok(all.iter().map(Self::id).map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link { name: "eperson", follow: holders },
            Link { name: "feature", follow: features },
            Link { name: "object", follow: subjects },
        ]
    }
}

fn holders(cx: &Context, all: &[Authorization], wanted: &Wanted) -> Result<Vec<Linked>> {
    follow::objects(cx, all.iter().map(|one| Some((Kind::Person, one.holder.id()?))), wanted)
}

fn features(cx: &Context, all: &[Authorization], wanted: &Wanted) -> Result<Vec<Linked>> {
    hal::each_one(cx, all.iter().map(|one| Some(Shown(one.held.feature))), wanted)
}

fn subjects(cx: &Context, all: &[Authorization], wanted: &Wanted) -> Result<Vec<Linked>> {
    if all.iter().any(|one| one.version.is_some()) {
        return hal::each_one(cx, all.iter().map(|one| one.version.clone()), wanted);
    }
    follow::objects(cx, all.iter().map(|one| Some((one.kind, one.held.object_id))), wanted)
}

/// With no names, every feature is asked about.
fn held(cx: &Context, holder: &Actor, subject: Subject, names: &[&str]) -> Result<Vec<Authorization>> {
    let (kind, uuids, version) = match subject {
        Subject::Objects(kind, uuids) => (kind, uuids, None),
        Subject::Version(id) => match versions::find(&cx.db, &cx.actor, id)? {
            Some(versions::Found { is_readable: true, version }) => {
                (Kind::Item, vec![version.item_uuid.clone()], Some(version))
            }
            _ => return Ok(Vec::new()),
        },
    };
    let suited =
        FEATURES.iter().filter(|one| if version.is_some() { one.kinds.is_empty() } else { one.kinds.contains(&kind) });
    let asked: Vec<_> = suited.filter(|feature| names.is_empty() || names.contains(&feature.name)).collect();
    let mut settings = settings::mail_features()?;
    if dois::prefix()?.is_some() {
        settings.push(Setting::Dois);
    }
    let found = features::held(&cx.db, holder, kind, &uuids, &asked, &settings)?;
    Ok(found
        .into_iter()
        .map(|held| Authorization { holder: holder.clone(), kind, held, version: version.clone() })
        .collect())
}

fn search(cx: &Context, subject: Option<Subject>) -> Result<Reply> {
    let holder = match cx.uuid_parameter("eperson")? {
        Some(person) => sessions::actor_of(&cx.db, &cx.actor, &person.to_string())?,
        None => Some(cx.actor.clone()),
    };
    cx.list("authorizations", |page| {
        let (Some(holder), Some(subject)) = (holder, subject) else { return Ok(page.cut(Vec::new())) };
        Ok(page.cut(held(cx, &holder, subject, &cx.parameters("feature"))?))
    })
}

pub fn on_object(cx: &Context) -> Result<Reply> {
    let uri = cx.required_parameter("uri")?;
    if !uri.contains("/api/") {
        return Err(Error::bad_request("The parameter `uri` must be the self link of an object"));
    }
    if uri.contains("/versioning/versions/") {
        return search(cx, last_segment(uri).parse().ok().map(Subject::Version));
    }
    if let Some(uuid) = parse_uuid(last_segment(uri))
        && let Some(Identified { kind, .. }) = objects::identify(&cx.db, uuid)?
        && uri.contains(kind.endpoint())
    {
        return search(cx, Some(Subject::Objects(kind, vec![uuid.to_string()])));
    }
    search(cx, None)
}

pub fn on_objects(cx: &Context) -> Result<Reply> {
    let name = cx.required_parameter("type")?;
    let kind = Kind::from_full_name(name).or(Kind::from_full_name(name.trim_end_matches('s')));
    let kind =
        kind.ok_or_else(|| Error::bad_request(format!("`{name}` is not a type of object, such as core.item")))?;
    let uuids: Option<Vec<_>> =
        cx.parameters("uuid").into_iter().map(|text| Some(parse_uuid(text)?.to_string())).collect();
    let uuids = uuids.filter(|uuids| (1..=MAX_SIZE).contains(&(uuids.len() as u64)));
    let uuids =
        uuids.ok_or_else(|| Error::bad_request(format!("The parameter `uuid` must give 1 to {MAX_SIZE} UUIDs")))?;
    search(cx, Some(Subject::Objects(kind, uuids)))
}

pub fn load(cx: &Context) -> Result<Authorization> {
    let id = cx.path_parameter("id");
    let missing = || Error::not_found("authorization", id);
    let (holder, feature, kind, uuid) = match id.split('_').collect::<Vec<_>>()[..] {
        [feature, kind, uuid] => (Actor::default(), feature, kind, uuid),
        [person, feature, kind, uuid] => {
            (sessions::actor_of(&cx.db, &cx.actor, person)?.ok_or_else(missing)?, feature, kind, uuid)
        }
        _ => return Err(missing()),
    };
    let subject = match kind {
        VERSION => uuid.parse().ok().map(Subject::Version),
        _ => Kind::from_full_name(kind).map(|kind| Subject::Objects(kind, vec![uuid.into()])),
    };
    held(cx, &holder, subject.ok_or_else(missing)?, &[feature])?.pop().ok_or_else(missing)
}
