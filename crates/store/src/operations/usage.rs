//! Counts of views, downloads and searches, by month.

use std::collections::BTreeMap;

use model::{Kind, Result, ids::ObjectId, named_enum};
use platform::log;
use sql::{FromRow, Sql, sql};

use crate::{
    Actor, Db, Need, Object,
    access::{O, Permissions},
    journal::counts::{self, Count},
};

/// How many objects a ranking has.
const TOP: i64 = 10;
/// How many characters of an object's name a ranking shows.
const NAME_CHARS: i64 = 1000;

named_enum! {
    /// What is counted.
    Event {
        /// An object's page was shown.
        View = "view",
        /// A file was downloaded.
        Download = "download",
        /// The site was searched.
        Search = "search",
    }
}

/// An object in a ranking.
#[derive(Debug, PartialEq, FromRow)]
pub struct Ranked {
    /// The UUID by which the API names it.
    pub uuid: String,
    /// Its title or file name.
    pub name: Option<String>,
    /// How often it was viewed or downloaded, over all months.
    pub total: u64,
}

/// How often an event happened in one month.
#[derive(Debug, PartialEq, FromRow)]
pub struct MonthlyCount {
    /// The month, as YYYY-MM.
    pub month: String,
    /// The number of events.
    pub count: u64,
}

/// Counts the event once for each object, with no wait for the write lock.
///
/// A count is not worth a reader's failure, so an error is only logged.
pub fn count(db: &Db, objects: &[ObjectId], event: Event) {
    let month = crate::today().month();
    if let Err(error) = counts::add(db, Count::Usage { objects: objects.into(), event: event.to_string(), month }) {
        log::warn!("a {event} was not counted: {error}");
    }
}

/// Writes the counts that reads have set aside because the write lock was taken.
pub fn merge_backlog(db: &Db) -> Result<()> {
    counts::merge(db)
}

/// The object and the month of each such event that is yet to be merged.
fn backlog(db: &Db, wanted: Event) -> Result<Vec<(ObjectId, String)>> {
    let mut events = Vec::new();
    for count in counts::backlog(db)? {
        if let Count::Usage { objects, event, month } = count
            && event == wanted.as_str()
        {
            events.extend(objects.into_iter().map(|object| (object, month.clone())));
        }
    }
    Ok(events)
}

/// Each month that has a count.
pub fn by_month(db: &Db, object: &Object, event: Event) -> Result<Vec<MonthlyCount>> {
    db.snapshot(|| {
        let merged: Vec<MonthlyCount> =
            db.fetch_all(&sql!("SELECT month, count FROM usage WHERE object_id = {} AND event = {event}", object.id))?;
        let mut months: BTreeMap<_, _> = merged.into_iter().map(|counted| (counted.month, counted.count)).collect();
        for (_, month) in backlog(db, event)?.into_iter().filter(|(counted, _)| *counted == object.id) {
            *months.entry(month).or_default() += 1;
        }
        Ok(months.into_iter().map(|(month, count)| MonthlyCount { month, count }).collect())
    })
}

/// The discoverable items in the archive that were viewed most, among those that the actor may see.
pub fn most_viewed_items(db: &Db, actor: &Actor) -> Result<Vec<Ranked>> {
    let views = sql!("SELECT object_id, count FROM usage WHERE event = 'view'");
    let is_ranked = sql!("EXISTS (SELECT 1 FROM items WHERE id = o.id AND state = 'archived' AND discoverable = 1)");
    ranked(db, actor, Kind::Item, Event::View, views, is_ranked)
}

/// The item's files that were downloaded most, among those that the actor may see.
pub fn most_downloaded_files(db: &Db, actor: &Actor, item: &Object) -> Result<Vec<Ranked>> {
    let downloads = sql!(
        "SELECT u.object_id, u.count
         FROM objects x CROSS JOIN objects f ON f.parent_id = x.id CROSS JOIN usage u ON u.object_id = f.id
         WHERE x.parent_id = {} AND u.event = 'download'",
        item.id,
    );
    ranked(db, actor, Kind::Bitstream, Event::Download, downloads, sql!("o.item_id = {}", item.id))
}

/// `merged` selects the `object_id` and `count` of rows of `usage`. `is_ranked` is a condition on the object `o`.
fn ranked(db: &Db, actor: &Actor, kind: Kind, event: Event, merged: Sql, is_ranked: Sql) -> Result<Vec<Ranked>> {
    db.snapshot(|| {
        db.fetch_all(&sql!(
            "SELECT o.uuid, substr(o.name, 1, {name_chars}) AS name, u.total
             FROM (
                 SELECT object_id, sum(count) AS total
                 FROM ({merged} UNION ALL SELECT value, 1 FROM {backlog}) counted
                 GROUP BY object_id
             ) u CROSS JOIN objects o ON o.id = u.object_id
             WHERE {is_ranked} AND {is_visible}
             ORDER BY u.total DESC, o.id
             LIMIT {top}",
            name_chars = Sql::number(NAME_CHARS),
            backlog = sql::each_number(backlog(db, event)?.into_iter().map(|(object, _)| object)),
            is_visible = Permissions::of(actor).permits(O, kind, Need::View),
            top = Sql::number(TOP),
        ))
    })
}
