//! The entries of the trash, as an administrator sees them.

use model::{
    Error, Kind, Result,
    ids::ObjectId,
    named_enum,
    paging::{Page, PageRequest},
};
use sql::{FromRow, Literal, Sql, literal, sql};
use uuid::Uuid;

use crate::{
    Db, SiteAdmin, Tx,
    db::{
        clock::in_seconds,
        fragments::{all, escape_like},
        paging::{self, List},
    },
};

const SECONDS_IN_A_DAY: i64 = 24 * 3600;
/// A longer time could reach beyond the calendar.
const MAX_DAYS: u32 = 36_500;
/// A title can be megabytes long.
const MAX_NAME_CHARS: i64 = 500;

/// Each entry `e` with its object `t`. That is `o` instead once it is back, while its contents are not yet.
const TABLES: Literal =
    literal!("trash_entries e LEFT JOIN trashed_objects t ON t.id = e.id LEFT JOIN objects o ON o.id = e.id");

named_enum! {
    /// Where an entry stands.
    State {
        /// It can be restored.
        Kept = "kept",
        /// It is on its way back.
        Restoring = "restoring",
        /// It is shown to nobody, and a job is to remove it.
        Discarded = "discarded",
    }
}

/// How long the trash keeps what is deleted.
#[derive(Clone, Copy)]
pub struct Retention {
    seconds: i64,
}

impl Retention {
    /// So many days. With 0, every entry has expired as soon as it is made.
    pub fn days(days: u32) -> Self {
        Self { seconds: SECONDS_IN_A_DAY * i64::from(days.min(MAX_DAYS)) }
    }

    /// The entry `e` is too old to be kept.
    pub(super) fn has_passed(self) -> Sql {
        sql!("(e.state = 'kept' AND e.deleted_at <= {})", in_seconds(-self.seconds))
    }

    fn is_shown(self) -> Sql {
        sql!("e.state <> 'discarded' AND NOT {}", self.has_passed())
    }

    /// The instant at which the entry expires.
    pub fn end_for(self, entry: &Entry) -> Result<String> {
        let deleted_at = chrono::DateTime::parse_from_rfc3339(&entry.deleted_at)?.to_utc();
        let end = deleted_at + chrono::TimeDelta::seconds(self.seconds);
        Ok(end.to_rfc3339_opts(chrono::SecondsFormat::Millis, true))
    }
}

/// One deletion.
#[derive(Clone, FromRow)]
pub struct Entry {
    /// The id of the object that was deleted.
    pub id: ObjectId,
    /// Its UUID.
    pub uuid: Uuid,
    /// What sort of object it is.
    pub kind: Kind,
    /// The start of its name.
    pub name: Option<String>,
    /// Its handle, if it has one.
    pub handle: Option<String>,
    /// The UUID of what it goes back into.
    pub parent: Option<Uuid>,
    /// Whether it is being restored.
    pub state: State,
    /// The instant of the deletion.
    pub deleted_at: String,
    /// The person who deleted it, unless a job did.
    pub deleted_by: Option<Uuid>,
    /// That person's address, while they have an account.
    pub email: Option<String>,
    /// Why the last restore left something in the trash.
    pub problem: Option<String>,
}

fn columns() -> Sql {
    sql!(
        "e.id, e.uuid, e.kind, substr(coalesce(t.name, o.name), 1, {}) AS name, coalesce(t.handle, o.handle) AS handle,
         t.parent_uuid AS parent, e.state, e.deleted_at, e.deleted_by,
         (SELECT name FROM objects WHERE uuid = e.deleted_by) AS email, e.problem",
        Sql::number(MAX_NAME_CHARS),
    )
}

/// Which entries a list is to have.
#[derive(Default)]
pub struct Filter<'a> {
    /// Only those of this kind of object.
    pub kind: Option<Kind>,
    /// Only those with this UUID, handle or parent, or with this text in their name.
    pub query: Option<&'a str>,
}

/// A page of the entries, the latest first.
pub fn page(db: &Db, _: SiteAdmin, retention: Retention, filter: &Filter, page: &PageRequest) -> Result<Page<Entry>> {
    let mut conditions = vec![retention.is_shown()];
    if let Some(kind) = filter.kind {
        conditions.push(sql!("e.kind = {kind}"));
    }
    if let Some(query) = filter.query {
        conditions.push(sql!(
            "({query} IN (e.uuid, t.handle, t.parent_uuid) OR coalesce(t.name, o.name) LIKE {} ESCAPE '\\')",
            format!("%{}%", escape_like(query)),
        ));
    }
    let sortable = [("deleted", literal!("e.deleted_at"))];
    let list = List {
        columns: columns(),
        from: sql!("{TABLES} WHERE {}", all(conditions)),
        order: paging::order(page, &sortable, literal!("e.deleted_at DESC, e.id DESC"), literal!("e.id"))?,
    };
    list.page(db, page)
}

/// The entry of the object with this UUID. If that was deleted more than once, it is the latest.
pub fn load(db: &Db, _: SiteAdmin, retention: Retention, uuid: Uuid) -> Result<Entry> {
    let found = latest(db, sql!("e.uuid = {uuid} AND {}", retention.is_shown()))?;
    found.ok_or_else(|| Error::NotFound(format!("The trash has no entry for {uuid}")))
}

/// The entry that holds the object with this UUID, whether that was deleted itself or with something around it.
pub(crate) fn holding(db: &Db, retention: Retention, uuid: &str) -> Result<Option<Entry>> {
    // What is in a deleted container stays in `objects` until the purge has moved it.
    let condition = sql!(
        "e.id IN (
             SELECT entry_id FROM trashed_objects WHERE uuid = {uuid}
             UNION ALL
             SELECT c.entry_id FROM objects x CROSS JOIN trashed_objects c ON c.id = x.container_id
             WHERE x.uuid = {uuid}
         ) AND {}",
        retention.is_shown(),
    );
    latest(db, condition)
}

/// The entry with this id, whatever its state.
pub fn by_id(db: &Db, _: SiteAdmin, id: ObjectId) -> Result<Option<Entry>> {
    latest(db, sql!("e.id = {id}"))
}

fn latest(db: &Db, condition: Sql) -> Result<Option<Entry>> {
    db.fetch_optional(&sql!(
        "SELECT {} FROM {TABLES} WHERE {condition} ORDER BY e.deleted_at DESC, e.id DESC LIMIT 1",
        columns(),
    ))
}

/// Has an entry expire now.
pub fn discard(tx: &Tx, _: SiteAdmin, entry: &Entry) -> Result<()> {
    if entry.state == State::Restoring {
        return Err(Error::Conflict(format!("The {entry} is being restored")));
    }
    tx.execute(&sql!("UPDATE trash_entries SET state = 'discarded' WHERE id = {}", entry.id))
}

/// Such as `item 0b1c… (Bees)`.
impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.kind, self.uuid)?;
        match &self.name {
            Some(name) => write!(f, " ({name})"),
            None => Ok(()),
        }
    }
}
