//! The pass over all of a search's hits that counts them and their terms.

use model::{
    Result,
    config::search::Filter,
    search::tally::{Counter, Tally},
};

use super::Hits;
use crate::legacy::query::Query;

/// Hosts refuse a result of over 128 MiB.
const MAX_BYTES: u64 = 100 << 20;
/// It is fetched as bytes, since the host would check megabytes of text for UTF-8.
const PACKED: &str = "coalesce(string_agg(l.packed_terms, ''), '')";

impl Hits<'_> {
    pub(super) fn pass(&self, filters: &[&Filter]) -> Result<(Tally, u64)> {
        let places = filters.iter().filter_map(|filter| self.criteria.search.counted_place(filter.name.get_ref()));
        let (query, mut counter) = (Query::by(self.actor), Counter::of(places));
        let sql = format!(
            "SELECT count(*), octet_length({PACKED}), \
             CASE WHEN octet_length({PACKED}) <= {MAX_BYTES} THEN CAST({PACKED} AS BLOB) END FROM {}",
            self.from(&query, "")
        );
        let mut row = query.row(self.db, &sql)?;
        let (total, bytes): (u64, u64) = (row.take()?, row.take()?);
        match row.take::<Option<Vec<u8>>>()? {
            Some(packed) => counter.add(&packed),
            None => {
                let parts = 2 * bytes / MAX_BYTES + 1;
                (0..parts).try_for_each(|part| self.share(part, parts).map(|packed| counter.add(&packed)))?;
            }
        }
        Ok((counter.finish(), total))
    }

    fn share(&self, part: u64, parts: u64) -> Result<Vec<u8>> {
        let query = Query::by(self.actor);
        let (parts, part, hits) = (query.bind(parts), query.bind(part), self.from(&query, ""));
        query.value(self.db, &format!("SELECT CAST({PACKED} AS BLOB) FROM {hits} AND l.id % {parts} = {part}"))
    }
}
