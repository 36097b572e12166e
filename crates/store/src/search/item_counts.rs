//! Counts the items in containers by their cohorts.

use std::collections::BTreeMap;

use model::{Kind, Result};

use crate::{Actor, Db, Need, legacy::query::Query};

/// How many listed items in or below each container the actor may read.
pub fn count_items(db: &Db, actor: &Actor, containers: &[i64]) -> Result<BTreeMap<i64, u64>> {
    let query = Query::by(actor);
    let sql = format!(
        "SELECT s.value, (SELECT coalesce(sum(c.size), 0) FROM cohorts c \
         CROSS JOIN objects o ON o.id = (SELECT id FROM listings WHERE cohort_id = c.id LIMIT 1) \
         WHERE c.id IN (SELECT at.cohort_id FROM container_tree t \
             CROSS JOIN cohort_places at ON at.container_id = t.descendant_id WHERE t.ancestor_id = s.value) \
         AND c.class = 'listed' AND {}) FROM {} s",
        query.permits("o", Kind::Item, Need::Read),
        query.each(containers),
    );
    query.run(db, &sql)?.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
}
