//! All hits, for sitemaps. They are cut by ranges of ids, so an object stays in its sitemap.

use model::{Kind, Result};

use super::Hits;
use crate::legacy::query::{Query, variant};

/// A sitemap may have 50,000 URLs.
const IDS_IN_EACH: i64 = 20_000;

impl Hits<'_> {
    /// The numbers of the sitemaps that are not empty.
    pub fn sitemaps(&self) -> Result<Vec<i64>> {
        let query = Query::by(self.actor);
        let sql = format!("SELECT DISTINCT l.id / {IDS_IN_EACH} FROM {} ORDER BY 1", self.from(&query, ""));
        query.run(self.db, &sql)?.into_iter().map(|mut row| Ok(row.take()?)).collect()
    }

    /// The kind, UUID and last change of each hit in it.
    pub fn sitemap(&self, number: u32) -> Result<Vec<(Kind, String, String)>> {
        let (query, first) = (Query::by(self.actor), i64::from(number) * IDS_IN_EACH);
        let sql = format!(
            "SELECT o.kind, o.uuid, o.last_modified FROM {} AND l.id >= {} AND l.id < {} ORDER BY l.id",
            self.from(&query, "CROSS JOIN objects o ON o.id = l.id"),
            query.bind(first),
            query.bind(first + IDS_IN_EACH),
        );
        let rows = query.run(self.db, &sql)?.into_iter();
        rows.map(|mut row| Ok((variant(&mut row, Kind::from_name)?, row.take()?, row.take()?))).collect()
    }
}
