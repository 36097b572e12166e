//! The pass over all of a search's hits that counts them and their terms.

use model::{
    Result,
    config::search::Filter,
    search::tally::{Counter, Tally},
};
use sql::{FromRow, Literal, Sql, literal, sql};

use super::hits::Hits;

/// Hosts refuse a result of over 128 MiB.
const MAX_BYTES: u32 = 100 << 20;
/// The terms of all hits, end to end. It is fetched as bytes, since the host would check megabytes of text for UTF-8.
const PACKED: Literal = literal!("coalesce(string_agg(l.packed_terms, ''), '')");

/// What a pass has counted.
pub(super) struct Pass {
    pub terms: Tally,
    /// The number of hits.
    pub total: u64,
}

#[derive(FromRow)]
struct PackedTerms {
    total: u64,
    bytes: u64,
    /// `None` if it is too long to be fetched at once.
    packed: Option<Vec<u8>>,
}

impl Pass {
    pub fn over(hits: &Hits, filters: &[&Filter]) -> Result<Self> {
        let places = filters.iter().filter_map(|filter| hits.criteria.search.counted_place(filter.name.get_ref()));
        let mut counter = Counter::of(places);
        let tables = hits.tables();
        let found: PackedTerms = hits.db.fetch_one(&sql!(
            "SELECT count(*) AS total, octet_length({PACKED}) AS bytes,
                 CASE WHEN octet_length({PACKED}) <= {} THEN CAST({PACKED} AS BLOB) END AS packed
             FROM {tables}",
            Sql::number(MAX_BYTES.into()),
        ))?;
        if let Some(packed) = found.packed {
            counter.add(&packed);
        } else {
            // The parts are not quite even, so each is planned to be half of what may be fetched.
            let parts = 2 * found.bytes / u64::from(MAX_BYTES) + 1;
            for part in 0..parts {
                let share = sql!("SELECT CAST({PACKED} AS BLOB) FROM {tables} AND l.id % {parts} = {part}");
                counter.add(&hits.db.fetch_value::<Vec<u8>>(&share)?);
            }
        }
        Ok(Self { terms: counter.finish(), total: found.total })
    }
}
