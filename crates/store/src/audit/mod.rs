//! The audit trail: who changed an object, when, and from what to what.

mod changes;
mod writing;

use model::{
    Error, Kind, Result,
    audit::{Action, Entries, Entry},
    paging::{Page, PageRequest},
};
use platform::{params, sql::Row};
use uuid::Uuid;

pub(crate) use self::writing::write_entries;
pub use crate::db::connection::Author;
use crate::{
    Actor, Db, Need, SiteAdmin, Tx,
    db::clock::instant,
    jobs::JobKind,
    legacy::query::{self, Query, light_enough, variant},
    objects,
    settings::hidden_fields,
};

const COLUMNS: &str = "object, kind, holder, action, changed_at, person, token, job, request, changes";
/// A page's entries are held in memory several times over.
const MAX_PAGE_BYTES: u64 = 16 << 20;

impl Author {
    pub fn person(actor: &Actor, token: Option<&str>) -> Self {
        Self { person: actor.uuid().map(Into::into), token: token.map(Into::into), job: None }
    }

    /// `actor` is whoever started it, and not whoever's timer runs it.
    pub fn job(kind: JobKind, actor: &Actor) -> Self {
        Self { job: Some(kind.as_str()), ..Self::person(actor, None) }
    }
}

pub struct Shown {
    pub id: i64,
    pub entry: Entry,
    /// That of the person, while they have an account.
    pub email: Option<String>,
}

fn read(row: &mut Row) -> Result<Entry> {
    Ok(Entry {
        object: row.take()?,
        object_type: variant(row, Kind::from_name)?,
        holder: row.take()?,
        action: variant(row, Action::from_name)?,
        timestamp: row.take()?,
        person: row.take()?,
        token: row.take()?,
        job: row.take()?,
        request: row.take()?,
        changes: serde_json::from_str(&row.take::<String>()?)?,
    })
}

/// That of an object which is gone is for site administrators.
fn require_administrator(db: &Db, actor: &Actor, object: Uuid) -> Result<()> {
    match objects::identify(db, object)? {
        Some((_, kind)) => objects::load(db, actor, kind, object, Need::Admin).map(drop),
        None if db.any("SELECT 1 FROM audit_entries WHERE object = ?1 LIMIT 1", params![object])? => {
            actor.require_site_admin().map(drop)
        }
        None => Err(Error::not_found("object", object)),
    }
}

fn shown(db: &Db, actor: &Actor, page: &PageRequest, from: impl Fn(&Query) -> String) -> Result<Page<Shown>> {
    const ORDER: &str = "changed_at DESC, id DESC";
    let query = Query::by(actor);
    let sizes = format!("SELECT length(changes) AS size FROM {} ORDER BY {ORDER} {}", from(&query), query.limit(page));
    if page.size > 1
        && query.value::<u64>(db, &format!("SELECT coalesce(sum(size), 0) FROM ({sizes})"))? > MAX_PAGE_BYTES
    {
        return Err(Error::bad_request(format!(
            "A page may hold {MAX_PAGE_BYTES} bytes of changes. Give a smaller `size`."
        )));
    }
    let columns = format!("id, {COLUMNS}, (SELECT name FROM objects WHERE uuid = person)");
    let read = |row: &mut Row| {
        Ok(Shown { id: row.take()?, entry: without_hidden_fields(actor, read(row)?)?, email: row.take()? })
    };
    query::paged(db, actor, page, from, |_| Ok((columns, ORDER.into())), read)
}

/// Whoever sees an item's trail may edit the item, and so sees its hidden fields. Elsewhere only site administrators do.
fn without_hidden_fields(actor: &Actor, mut entry: Entry) -> Result<Entry> {
    if actor.is_site_admin() || entry.object_type == Kind::Item {
        return Ok(entry);
    }
    let hidden = hidden_fields::all()?;
    entry.changes.retain(|change| {
        let field = change.path.strip_prefix("/metadata/").and_then(|rest| rest.split('/').next());
        !hidden.iter().any(|name| Some(name.as_str()) == field)
    });
    Ok(entry)
}

/// The entries of an object and of its parts, the latest first.
pub fn page(db: &Db, actor: &Actor, object: Uuid, page: &PageRequest) -> Result<Page<Shown>> {
    actor.require_login()?;
    require_administrator(db, actor, object)?;
    shown(db, actor, page, |query| format!("audit_entries WHERE (object = {0} OR holder = {0})", query.bind(object)))
}

pub fn load(db: &Db, actor: &Actor, id: i64) -> Result<Shown> {
    actor.require_login()?;
    let found =
        shown(db, actor, &PageRequest::first(1), |query| format!("audit_entries WHERE id = {}", query.bind(id)));
    let found = found?.entries.pop().ok_or_else(|| Error::not_found("audit entry", id))?;
    require_administrator(db, actor, found.entry.object).or_else(|refusal| {
        found.entry.holder.map_or(Err(refusal), |holder| require_administrator(db, actor, holder))
    })?;
    Ok(found)
}

/// For a backup.
pub fn after(db: &Db, _: SiteAdmin, after: i64) -> Result<Entries> {
    let sql = "SELECT length(changes), id FROM audit_entries WHERE id > ?1 ORDER BY id LIMIT 500";
    let last = light_enough(db.rows(sql, params![after])?)?.pop();
    let position = last.map_or(Ok(after), |mut row| row.take())?;
    let sql = format!("SELECT {COLUMNS} FROM audit_entries WHERE id > ?1 AND id <= ?2 ORDER BY id");
    let entries = db.rows(&sql, params![after, position])?.iter_mut().map(read).collect::<Result<_>>()?;
    Ok(Entries { entries, position })
}

/// Adds the entries of a backup that are not here yet.
pub fn restore(tx: &Tx, _: SiteAdmin, entries: &[Entry]) -> Result<()> {
    let sql = format!(
        "INSERT INTO audit_entries ({COLUMNS}) SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10 \
         WHERE NOT EXISTS (SELECT 1 FROM audit_entries WHERE object = ?1 AND changed_at = ?5 AND changes = ?10)"
    );
    for Entry { object, object_type: kind, holder, action, timestamp, person, token, job, request, changes } in entries
    {
        let (kind, action, at, changes) =
            (kind.as_str(), action.as_str(), instant(timestamp)?, serde_json::to_string(changes)?);
        if (kind, action) == (Kind::Person.as_str(), Action::Delete.as_str()) {
            tx.old_execute("DELETE FROM audit_entries WHERE object = ?1 AND changed_at < ?2", params![object, at])?;
        }
        tx.old_execute(&sql, params![object, kind, holder, action, at, person, token, job, request, changes])?;
    }
    Ok(())
}
