//! Counts of views, downloads and searches, by month.

use model::{Kind, Result, ids::ObjectId, named_enum};
use platform::log;
use sql::{FromRow, Sql, sql};

use crate::{
    Actor, Db, Need, Object,
    access::{O, Permissions},
    journal::changes,
};

/// How many objects a ranking has.
const TOP: i64 = 10;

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

/// Counts the event once for each object.
///
/// A count is not worth a reader's wait or failure, so one that cannot be written at once is logged and dropped.
pub fn count(db: &Db, objects: &[ObjectId], event: Event) {
    let month = chrono::Utc::now().format("%Y-%m").to_string();
    let outcome = db.write_if_free(|tx| {
        tx.execute(&sql!(
            "INSERT INTO usage (object_id, event, month, count) SELECT value, {event}, {month}, 1 FROM {} WHERE TRUE
             ON CONFLICT (object_id, event, month) DO UPDATE SET count = usage.count + 1",
            sql::each_number(objects.iter().copied()),
        ))?;
        changes::note(tx, objects)
    });
    if let Err(error) = outcome {
        log::warn!("a {event} was not counted: {error}");
    }
}

/// Each month that has a count.
pub fn by_month(db: &Db, object: &Object, event: Event) -> Result<Vec<MonthlyCount>> {
    db.fetch_all(&sql!("SELECT month, count FROM usage WHERE object_id = {} AND event = {event}", object.id))
}

/// The discoverable items in the archive that were viewed most, among those that the actor may see.
pub fn most_viewed_items(db: &Db, actor: &Actor) -> Result<Vec<Ranked>> {
    let views = sql!(
        "usage u CROSS JOIN objects o ON o.id = u.object_id
         WHERE u.event = 'view'
             AND EXISTS (SELECT 1 FROM items WHERE id = o.id AND state = 'archived' AND discoverable = 1)"
    );
    ranked(db, actor, Kind::Item, views)
}

/// The item's files that were downloaded most, among those that the actor may see.
pub fn most_downloaded_files(db: &Db, actor: &Actor, item: &Object) -> Result<Vec<Ranked>> {
    let downloads = sql!(
        "objects x CROSS JOIN objects o ON o.parent_id = x.id CROSS JOIN usage u ON u.object_id = o.id
         WHERE x.parent_id = {} AND u.event = 'download'",
        item.id,
    );
    ranked(db, actor, Kind::Bitstream, downloads)
}

/// `counts` has the tables and the `WHERE` clause that give each count `u` with its object `o`.
fn ranked(db: &Db, actor: &Actor, kind: Kind, counts: Sql) -> Result<Vec<Ranked>> {
    db.fetch_all(&sql!(
        "SELECT o.uuid, o.name, sum(u.count) AS total
         FROM {counts} AND {}
         GROUP BY o.id
         ORDER BY total DESC, o.id
         LIMIT {}",
        Permissions::of(actor).permits(O, kind, Need::View),
        Sql::number(TOP),
    ))
}
