//! Counts the items in containers by their cohorts.

use model::{
    Kind, Result,
    ids::{IdMap, ObjectId},
};
use sql::{FromRow, sql};

use super::cohorts::{self, WITH_A_MEMBER};
use crate::{
    Actor, Db, Need,
    access::{O, Permissions},
};

#[derive(FromRow)]
struct ItemCount {
    container: ObjectId,
    item_count: u64,
}

/// For each container, how many items in or below it the actor can find in a public search.
pub fn count_items(db: &Db, actor: &Actor, containers: &[ObjectId]) -> Result<IdMap<u64>> {
    let counts: Vec<ItemCount> = db.fetch_all(&sql!(
        "SELECT s.value AS container, (
             SELECT coalesce(sum(c.size), 0)
             FROM {WITH_A_MEMBER}
             WHERE c.id IN ({}) AND c.class = 'listed' AND {}
         ) AS item_count
         FROM {} s",
        cohorts::below(&sql!("s.value")),
        Permissions::of(actor).permits(O, Kind::Item, Need::Read),
        sql::each_number(containers.iter().copied()),
    ))?;
    Ok(counts.into_iter().map(|count| (count.container, count.item_count)).collect())
}
