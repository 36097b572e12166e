//! Resource policies as records. What they grant is decided in `access`.

pub(crate) mod inheritance;

use model::{
    Action, Error, Kind, Result,
    paging::{Page, PageRequest},
    policy::{PolicyType, Terms},
};
use platform::{params, sql::Row};

use crate::{
    Actor, Db, Granted, Need, Object, Proof, Tx,
    access::proof::Verdict,
    legacy::{
        predicate::present,
        query::{self, Query, variant},
    },
    may, objects,
};

pub struct Policy {
    pub id: i64,
    pub object_id: i64,
    pub object_kind: Kind,
    pub principal_id: i64,
    pub principal_kind: Kind,
    pub terms: Terms,
    /// The revision of the policy's object, which every change to a policy raises.
    pub revision: i64,
}

/// A policy, with proof that the actor administers its object and so may change it.
pub type GrantedPolicy<'tx> = Proof<'tx, may::Admin, Policy>;

const COLUMNS: &str = "r.id, r.object_id, o.kind, r.principal_id, who.kind, r.name, r.description, r.policy_type, r.action, \
                       r.start_date, r.end_date, o.revision";
const TABLES: &str =
    "policies r CROSS JOIN objects o ON o.id = r.object_id CROSS JOIN objects who ON who.id = r.principal_id";

fn read(row: &mut Row) -> Result<Policy> {
    Ok(Policy {
        id: row.take()?,
        object_id: row.take()?,
        object_kind: variant(row, Kind::from_name)?,
        principal_id: row.take()?,
        principal_kind: variant(row, Kind::from_name)?,
        terms: Terms {
            name: row.take()?,
            description: row.take()?,
            policy_type: row.take::<Option<String>>()?.as_deref().and_then(PolicyType::from_name),
            action: variant(row, Action::from_name)?,
            start_date: row.take()?,
            end_date: row.take()?,
        },
        revision: row.take()?,
    })
}

/// ADMIN means the same on every kind of content, and nothing on the site, a person or a group.
fn manageable(query: &Query) -> String {
    let administers = query.grants("o", Kind::Item, Need::Admin);
    format!("({administers} AND (o.container_id IS NOT NULL OR {}))", query.actor.is_site_admin())
}

/// A policy shows to those who manage it and to those whom it names.
fn visible(query: &Query) -> String {
    format!("(r.principal_id IN {} OR {})", query.principals(), manageable(query))
}

fn current() -> String {
    format!("{} AND {}", present("o"), present("who"))
}

fn checked(db: &Db, actor: &Actor, id: i64, permitted: fn(&Query) -> String) -> Result<(Verdict, Policy)> {
    actor.require_login()?;
    let query = Query::by(actor);
    let sql = format!(
        "SELECT {}, {COLUMNS} FROM {TABLES} WHERE r.id = {} AND {}",
        permitted(&query),
        query.bind(id),
        current()
    );
    let mut rows = query.run(db, &sql)?;
    let row = rows.first_mut().ok_or_else(|| Error::not_found("resource policy", id))?;
    Ok((row.take()?, read(row)?))
}

pub fn load(db: &Db, actor: &Actor, id: i64) -> Result<Policy> {
    let (verdict, policy) = checked(db, actor, id, visible)?;
    if verdict.is_permitted() { Ok(policy) } else { Err(actor.refusal()) }
}

pub fn authorize<'tx>(tx: &'tx Tx, actor: &Actor, id: i64) -> Result<GrantedPolicy<'tx>> {
    let (verdict, policy) = checked(tx, actor, id, manageable)?;
    verdict.prove(tx, actor, policy)
}

#[derive(Default)]
pub struct Filter {
    pub object_id: Option<i64>,
    pub principal_id: Option<i64>,
    pub action: Option<Action>,
}

pub fn page(db: &Db, actor: &Actor, filter: &Filter, page: &PageRequest) -> Result<Page<Policy>> {
    actor.require_login()?;
    let from = |query: &Query| {
        let mut tests = vec![visible(query), current()];
        tests.extend(filter.object_id.map(|id| format!("r.object_id = {}", query.bind(id))));
        tests.extend(filter.principal_id.map(|id| format!("r.principal_id = {}", query.bind(id))));
        tests.extend(filter.action.map(|action| format!("r.action = {}", query.bind(action.as_str()))));
        format!("{TABLES} WHERE {}", tests.join(" AND "))
    };
    let order = query::order(page, &[("id", "r.id"), ("name", "r.name"), ("action", "r.action")], "r.id", "r.id")?;
    query::paged(db, actor, page, from, |_| Ok((COLUMNS.into(), order)), read)
}

pub fn create(tx: &Tx, object: &Granted<may::Admin>, principal: i64, terms: &Terms) -> Result<Policy> {
    if object.is_derived() {
        return Err(Error::unprocessable("This thumbnail has the readers of its file. Give the policy to that file."));
    }
    let id = insert(tx, object.id, principal, terms)?;
    objects::touch_ids(tx, object.id, None)?;
    stored(tx, id)
}

pub fn update(tx: &Tx, policy: &GrantedPolicy, principal: i64, terms: &Terms) -> Result<Policy> {
    let sql = "UPDATE policies SET principal_id = ?2, action = ?3, start_date = ?4, end_date = ?5, policy_type = ?6, \
               name = ?7, description = ?8 WHERE id = ?1 RETURNING id";
    write_terms(tx, sql, policy.id, principal, terms)?;
    objects::touch_ids(tx, policy.object_id, None)?;
    stored(tx, policy.id)
}

pub fn delete(tx: &Tx, policy: GrantedPolicy) -> Result<()> {
    tx.old_execute("DELETE FROM policies WHERE id = ?1", params![policy.id])?;
    objects::touch_ids(tx, policy.object_id, None)
}

pub(crate) fn insert(tx: &Tx, object: i64, principal: i64, terms: &Terms) -> Result<i64> {
    let sql = "INSERT INTO policies (object_id, principal_id, action, start_date, end_date, policy_type, name, description) \
               VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) RETURNING id";
    write_terms(tx, sql, object, principal, terms)
}

fn write_terms(tx: &Tx, sql: &str, id: i64, principal: i64, terms: &Terms) -> Result<i64> {
    let Terms { name, description, policy_type, action, start_date, end_date } = terms;
    let policy_type = policy_type.map(PolicyType::as_str);
    tx.value(sql, params![id, principal, action.as_str(), start_date, end_date, policy_type, name, description])
}

fn stored(tx: &Tx, id: i64) -> Result<Policy> {
    let mut rows = tx.rows(&format!("SELECT {COLUMNS} FROM {TABLES} WHERE r.id = ?1"), params![id])?;
    read(rows.first_mut().ok_or_else(|| Error::not_found("resource policy", id))?)
}

/// A collection's defaults for the files of new items.
pub fn default_access(db: &Db, collection: &Object, page: &PageRequest) -> Result<Page<(Policy, Option<String>)>> {
    let from = |query: &Query| {
        format!("{TABLES} WHERE r.object_id = {} AND r.action = 'DEFAULT_BITSTREAM_READ'", query.bind(collection.id))
    };
    let columns = format!("{COLUMNS}, CASE who.kind WHEN 'group' THEN who.uuid END");
    query::paged(
        db,
        &Actor::default(),
        page,
        from,
        |_| Ok((columns, "r.id".into())),
        |row| Ok((read(row)?, row.take()?)),
    )
}
