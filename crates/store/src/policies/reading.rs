//! Loading and listing policies, for those who may see them.

use model::{
    Action, Day, Error, Kind, Result,
    ids::{ObjectId, PolicyId},
    paging::{Page, PageRequest},
    policy::{PolicyType, Terms},
};
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{
    Actor, Db, Need, Object, Proof, Tx,
    access::{O, Permissions, predicate::present, proof::Verdict},
    db::{
        fragments::{all, boolean},
        paging::{self, List},
    },
    may,
};

/// Lets one person or group do one thing to one object, perhaps only between two days.
pub struct Policy {
    /// Its number, by which the API names it.
    pub id: PolicyId,
    /// The object that it is about.
    pub object_id: ObjectId,
    /// That object's kind.
    pub object_kind: Kind,
    /// The person or group that it is for.
    pub principal_id: ObjectId,
    /// Whether that is a person or a group.
    pub principal_kind: Kind,
    /// What it allows, and when.
    pub terms: Terms,
    /// The revision of the policy's object, which every change to a policy raises.
    pub revision: i64,
    /// Its list had no room for its name and description. [`load`] gives them.
    pub is_outline: bool,
}

/// A policy, with proof that the actor administers its object and so may change it.
pub type GrantedPolicy<'tx> = Proof<'tx, may::Admin, Policy>;

/// The policy `r`, its object `o`, and its person or group `who`.
const TABLES: Literal =
    literal!("policies r CROSS JOIN objects o ON o.id = r.object_id CROSS JOIN objects who ON who.id = r.principal_id");

/// All columns but the texts.
const COLUMNS: Literal = literal!(
    "r.id, r.object_id, o.kind AS object_kind, r.principal_id, who.kind AS principal_kind,
     r.policy_type, r.action, r.start_date, r.end_date, o.revision"
);
const WHOLE_TEXTS: Literal = literal!("r.name, r.description, FALSE AS is_outline");

/// The texts of a page's policies, as far as the request has room for them.
fn listed_texts(db: &Db, page: &PageRequest) -> Sql {
    let share = db.room.share(page.size);
    let fit = sql!("coalesce(octet_length(r.name), 0) + coalesce(octet_length(r.description), 0) <= {share}");
    sql!(
        "CASE WHEN {fit} THEN r.name END AS name, CASE WHEN {fit} THEN r.description END AS description,
         NOT ({fit}) AS is_outline"
    )
}

#[derive(FromRow)]
struct PolicyRow {
    id: PolicyId,
    object_id: ObjectId,
    object_kind: Kind,
    principal_id: ObjectId,
    principal_kind: Kind,
    name: Option<String>,
    description: Option<String>,
    policy_type: Option<PolicyType>,
    action: Action,
    start_date: Option<Day>,
    end_date: Option<Day>,
    revision: i64,
    is_outline: bool,
}

impl From<PolicyRow> for Policy {
    fn from(row: PolicyRow) -> Self {
        Self {
            id: row.id,
            object_id: row.object_id,
            object_kind: row.object_kind,
            principal_id: row.principal_id,
            principal_kind: row.principal_kind,
            terms: Terms {
                name: row.name,
                description: row.description,
                policy_type: row.policy_type,
                action: row.action,
                start_date: row.start_date,
                end_date: row.end_date,
            },
            revision: row.revision,
            is_outline: row.is_outline,
        }
    }
}

/// ADMIN means the same on every kind of content, and nothing on the site, a person or a group.
fn is_manageable(permissions: &Permissions) -> Sql {
    sql!(
        "({} AND (o.container_id IS NOT NULL OR {}))",
        permissions.grants(O, Kind::Item, Need::Admin),
        boolean(permissions.actor.is_site_admin()),
    )
}

/// A policy shows to those who manage it, and to the person whom it names.
///
/// A group's policy shows to a member only while they may read its object.
/// Otherwise every account could read the dates and reasons of all embargoes, since everyone is in Anonymous.
fn is_visible(permissions: &Permissions) -> Sql {
    sql!(
        "({} OR r.principal_id = {} OR (r.principal_id IN {} AND {}))",
        is_manageable(permissions),
        permissions.actor.id(),
        permissions.principals(),
        permissions.grants(O, Kind::Item, Need::Read),
    )
}

/// Neither its object nor its group is waiting to be purged.
fn is_present() -> Sql {
    sql!("{} AND {}", present(O), present(literal!("who")))
}

#[derive(FromRow)]
struct Checked {
    verdict: Verdict,
    #[row(flatten)]
    policy: PolicyRow,
}

fn check(db: &Db, actor: &Actor, id: PolicyId, is_permitted: fn(&Permissions) -> Sql) -> Result<Checked> {
    actor.require_login()?;
    let checked = db.fetch_optional(&sql!(
        "SELECT {} AS verdict, {COLUMNS}, {WHOLE_TEXTS} FROM {TABLES} WHERE r.id = {id} AND {}",
        is_permitted(&Permissions::of(actor)),
        is_present(),
    ))?;
    checked.ok_or_else(|| not_found(id))
}

fn not_found(id: PolicyId) -> Error {
    Error::not_found("resource policy", id)
}

/// The policy, if the actor may see it; else 404, 401 or 403.
pub fn load(db: &Db, actor: &Actor, id: PolicyId) -> Result<Policy> {
    let Checked { verdict, policy } = check(db, actor, id, is_visible)?;
    if verdict.is_permitted() { Ok(policy.into()) } else { Err(actor.refusal()) }
}

/// Loads a policy for a write, if the actor administers its object; else 404, 401 or 403.
pub fn authorize<'tx>(tx: &'tx Tx, actor: &Actor, id: PolicyId) -> Result<GrantedPolicy<'tx>> {
    let Checked { verdict, policy } = check(tx, actor, id, is_manageable)?;
    verdict.prove(tx, actor, policy.into())
}

/// The policy with no check, to answer whoever has just written it.
pub(super) fn by_id(db: &Db, id: PolicyId) -> Result<Policy> {
    let row: Option<PolicyRow> =
        db.fetch_optional(&sql!("SELECT {COLUMNS}, {WHOLE_TEXTS} FROM {TABLES} WHERE r.id = {id}"))?;
    row.map(Policy::from).ok_or_else(|| not_found(id))
}

/// Narrows a list of policies. A policy must match each part that is given.
#[derive(Default)]
pub struct Filter {
    /// The object that it is about.
    pub object_id: Option<ObjectId>,
    /// The person or group that it names.
    pub principal_id: Option<ObjectId>,
    /// What it allows.
    pub action: Option<Action>,
}

/// One page of the policies that match and that the actor may see.
pub fn page(db: &Db, actor: &Actor, filter: &Filter, page: &PageRequest) -> Result<Page<Policy>> {
    actor.require_login()?;
    let mut tests = vec![is_visible(&Permissions::of(actor)), is_present()];
    tests.extend(filter.object_id.map(|id| sql!("r.object_id = {id}")));
    tests.extend(filter.principal_id.map(|id| sql!("r.principal_id = {id}")));
    tests.extend(filter.action.map(|action| sql!("r.action = {action}")));

    let id = literal!("r.id");
    let sortable = [("id", id), ("name", literal!("r.name")), ("action", literal!("r.action"))];
    let list = List {
        columns: sql!("{COLUMNS}, {}", listed_texts(db, page)),
        from: sql!("{TABLES} WHERE {}", all(tests)),
        order: paging::order(page, &sortable, id, id)?,
    };
    Ok(list.page::<PolicyRow>(db, page)?.map(Policy::from))
}

/// One of a collection's defaults for the files of new items.
pub struct DefaultAccess {
    /// The policy that such files inherit, with no description, and at most 1,000 characters of its name.
    pub policy: Policy,
    /// The UUID of its group, unless it is for a person.
    pub group_uuid: Option<String>,
}

/// A collection's defaults for the files of new items.
pub fn default_access(db: &Db, collection: &Object, page: &PageRequest) -> Result<Page<DefaultAccess>> {
    #[derive(FromRow)]
    struct Row {
        #[row(flatten)]
        policy: PolicyRow,
        group_uuid: Option<String>,
    }

    let list = List {
        columns: sql!(
            "{COLUMNS}, substr(r.name, 1, 1000) AS name, NULL AS description, FALSE AS is_outline,
             CASE who.kind WHEN 'group' THEN who.uuid END AS group_uuid"
        ),
        from: sql!("{TABLES} WHERE r.object_id = {} AND r.action = 'DEFAULT_BITSTREAM_READ'", collection.id),
        order: sql!("r.id"),
    };
    Ok(list.page::<Row>(db, page)?.map(|row| DefaultAccess { policy: row.policy.into(), group_uuid: row.group_uuid }))
}
