//! Shows the audit trail to those who administer its objects.

use model::{
    Error, Kind, Result,
    audit::Entry,
    ids::AuditEntryId,
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, Sql, literal, sql};
use uuid::Uuid;

use super::rows::{COLUMNS, EntryRow};
use crate::{
    Actor, Db, Need,
    db::paging::{self, List},
    objects::{self, Identified},
    settings::hidden_fields,
};

/// A page's entries are held in memory several times over.
const MAX_PAGE_BYTES: u64 = 16 << 20;
const LATEST_FIRST: Literal = literal!("changed_at DESC, id DESC");

/// An entry as the API shows it.
pub struct Shown {
    /// Its number in the API.
    pub id: AuditEntryId,
    /// The entry, without the changes that the actor may not see.
    pub entry: Entry,
    /// The address of the person who made the change, while they have an account.
    pub email: Option<String>,
}

#[derive(FromRow)]
struct ShownRow {
    id: AuditEntryId,
    #[row(flatten)]
    entry: EntryRow,
    email: Option<String>,
}

/// The entries of an object and of its parts, the latest first.
pub fn page(db: &Db, actor: &Actor, object: Uuid, page: &PageRequest) -> Result<Page<Shown>> {
    actor.require_login()?;
    require_administrator(db, actor, object)?;
    entries_where(db, actor, page, sql!("(object = {object} OR holder = {object})"))
}

/// One entry, for whoever administers its object or that object's holder.
pub fn load(db: &Db, actor: &Actor, id: AuditEntryId) -> Result<Shown> {
    actor.require_login()?;
    let mut found = entries_where(db, actor, &PageRequest::first(1), sql!("id = {id}"))?;
    let shown = found.entries.pop().ok_or_else(|| Error::not_found("audit entry", id))?;
    if let Err(refusal) = require_administrator(db, actor, shown.entry.object) {
        let Some(holder) = shown.entry.holder else { return Err(refusal) };
        require_administrator(db, actor, holder)?;
    }
    Ok(shown)
}

/// The trail of an object that is gone is for site administrators.
fn require_administrator(db: &Db, actor: &Actor, object: Uuid) -> Result<()> {
    if let Some(Identified { kind, .. }) = objects::identify(db, object)? {
        objects::load(db, actor, kind, object, Need::Admin)?;
    } else if db.has_rows(&sql!("SELECT 1 FROM audit_entries WHERE object = {object} LIMIT 1"))? {
        actor.require_site_admin()?;
    } else {
        return Err(Error::not_found("object", object));
    }
    Ok(())
}

fn entries_where(db: &Db, actor: &Actor, page: &PageRequest, condition: Sql) -> Result<Page<Shown>> {
    let list = List {
        columns: sql!("id, {COLUMNS}, (SELECT name FROM objects WHERE uuid = person) AS email"),
        from: sql!("audit_entries WHERE {condition}"),
        order: LATEST_FIRST.into(),
    };
    if page.size > 1 {
        require_small_page(db, &list, page)?;
    }
    let Page { entries: rows, total } = list.page::<ShownRow>(db, page)?;
    let mut entries = Vec::new();
    for row in rows {
        let entry = without_hidden_fields(actor, row.entry.into_entry())?;
        entries.push(Shown { id: row.id, entry, email: row.email });
    }
    Ok(Page { entries, total })
}

fn require_small_page(db: &Db, list: &List, page: &PageRequest) -> Result<()> {
    let bytes: u64 = db.fetch_value(&sql!(
        "SELECT coalesce(sum(size), 0) FROM (SELECT length(changes) AS size FROM {} ORDER BY {} {})",
        list.from,
        list.order,
        paging::limit(page),
    ))?;
    if bytes > MAX_PAGE_BYTES {
        return Err(Error::bad_request(format!(
            "A page may hold {MAX_PAGE_BYTES} bytes of changes. Give a smaller `size`."
        )));
    }
    Ok(())
}

/// Whoever sees an item's trail may edit the item, and so sees its hidden fields.
/// Elsewhere only site administrators do.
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
