//! All hits, for sitemaps. They are cut by ranges of ids, so an object stays in its sitemap.

use model::{Kind, Result};
use sql::{FromRow, Sql, sql};

use super::hits::Hits;

/// A sitemap may have 50,000 URLs.
const IDS_IN_EACH: i64 = 20_000;

#[derive(FromRow)]
struct SitemapRow {
    kind: Kind,
    uuid: String,
    last_modified: String,
}

impl Hits<'_> {
    /// The numbers of the sitemaps that are not empty.
    pub fn sitemaps(&self) -> Result<Vec<i64>> {
        self.db.fetch_column(&sql!(
            "SELECT DISTINCT l.id / {} FROM {} ORDER BY 1",
            Sql::number(IDS_IN_EACH),
            self.tables()
        ))
    }

    /// The kind, UUID and last change of each hit in one sitemap.
    pub fn sitemap(&self, number: u32) -> Result<Vec<(Kind, String, String)>> {
        let first = i64::from(number) * IDS_IN_EACH;
        let rows: Vec<SitemapRow> = self.db.fetch_all(&sql!(
            "SELECT o.kind, o.uuid, o.last_modified
             FROM {} AND l.id >= {first} AND l.id < {}
             ORDER BY l.id",
            self.tables_with(sql!("CROSS JOIN objects o ON o.id = l.id")),
            first + IDS_IN_EACH,
        ))?;
        Ok(rows.into_iter().map(|row| (row.kind, row.uuid, row.last_modified)).collect())
    }
}
