//! Counts of views, downloads and searches, by month.

use model::{Kind, Result, named_enum};
use platform::params;

use crate::{
    Actor, Db, Need, Object,
    legacy::{changes, query::Query},
    today,
};

const TOP: usize = 10;

named_enum! {
    Event { View = "view", Download = "download", Search = "search" }
}

/// An object's UUID and name, with a count.
pub type Ranked = (String, Option<String>, u64);

/// A count is not worth a reader's wait or failure, so one that cannot be written at once is dropped.
pub fn count(db: &Db, objects: &[i64], event: Event) {
    let sql = "INSERT INTO usage (object_id, event, month, count) SELECT value, ?2, ?3, 1 FROM json_each(?1) WHERE TRUE \
               ON CONFLICT (object_id, event, month) DO UPDATE SET count = usage.count + 1";
    let _ = db.write_if_free(|tx| {
        tx.old_execute(sql, params![serde_json::to_string(objects)?, event.as_str(), &today()[..7]])?;
        changes::note(tx, objects)
    });
}

/// Each month, as YYYY-MM, that has a count.
pub fn by_month(db: &Db, object: &Object, event: Event) -> Result<Vec<(String, u64)>> {
    let rows = db.rows(
        "SELECT month, count FROM usage WHERE object_id = ?1 AND event = ?2",
        params![object.id, event.as_str()],
    )?;
    rows.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
}

pub fn most_viewed_items(db: &Db, actor: &Actor) -> Result<Vec<Ranked>> {
    let listed = "EXISTS (SELECT 1 FROM items WHERE id = o.id AND state = 'archived' AND discoverable = 1)";
    ranked(
        db,
        &Query::by(actor),
        Kind::Item,
        &format!("usage u CROSS JOIN objects o ON o.id = u.object_id WHERE u.event = 'view' AND {listed}"),
    )
}

pub fn most_downloaded_files(db: &Db, actor: &Actor, item: &Object) -> Result<Vec<Ranked>> {
    let query = Query::by(actor);
    let from = format!(
        "objects x CROSS JOIN objects o ON o.parent_id = x.id CROSS JOIN usage u ON u.object_id = o.id WHERE x.parent_id = {} AND u.event = 'download'",
        query.bind(item.id)
    );
    ranked(db, &query, Kind::Bitstream, &from)
}

fn ranked(db: &Db, query: &Query, kind: Kind, from: &str) -> Result<Vec<Ranked>> {
    let sql = format!(
        "SELECT o.uuid, o.name, sum(u.count) FROM {from} AND {} GROUP BY o.id ORDER BY 3 DESC, o.id LIMIT {TOP}",
        query.permits("o", kind, Need::View)
    );
    query.run(db, &sql)?.into_iter().map(|mut row| Ok((row.take()?, row.take()?, row.take()?))).collect()
}
