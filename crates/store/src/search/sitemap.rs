//! All hits, for sitemaps. They are cut by ranges of ids, so an object stays in its sitemap.

use model::{Kind, Result};
use sql::{FromRow, Sql, sql};

use super::hits::Hits;

/// A sitemap may have 50,000 URLs.
const IDS_IN_EACH: i64 = 20_000;

/// An object whose page a sitemap lists.
#[derive(FromRow)]
pub struct SitemapEntry {
    /// What sort of object it is.
    pub kind: Kind,
    /// The UUID in its page's address.
    pub uuid: String,
    /// When it last changed.
    pub last_modified: String,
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

    /// The hits in one sitemap.
    pub fn sitemap(&self, number: u32) -> Result<Vec<SitemapEntry>> {
        let first = i64::from(number) * IDS_IN_EACH;
        self.db.fetch_all(&sql!(
            "SELECT o.kind, o.uuid, o.last_modified
             FROM {} AND l.id >= {first} AND l.id < {}
             ORDER BY l.id",
            self.tables_with(sql!("CROSS JOIN objects o ON o.id = l.id")),
            first + IDS_IN_EACH,
        ))
    }
}
