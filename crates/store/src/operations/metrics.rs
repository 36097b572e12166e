//! Figures about the repository, for monitoring.

use model::Result;

use crate::{Db, SiteAdmin};

pub struct Gauge {
    pub name: &'static str,
    pub help: &'static str,
    pub label: &'static str,
    /// By the label's value.
    pub values: Vec<(String, u64)>,
}

const GAUGES: [[&str; 4]; 7] = [
    [
        "listings",
        "Communities, collections, and items by state",
        "class",
        "SELECT class, sum(size) FROM cohorts GROUP BY 1",
    ],
    ["jobs", "Jobs that are not done", "kind", "SELECT kind, count(*) FROM jobs WHERE run_after <> 'never' GROUP BY 1"],
    [
        "jobs_failing",
        "Jobs whose last step failed",
        "kind",
        "SELECT kind, count(last_error) FROM jobs WHERE run_after <> 'never' GROUP BY 1",
    ],
    [
        "jobs_given_up",
        "Jobs that will not be tried again",
        "kind",
        "SELECT kind, count(*) FROM jobs WHERE run_after = 'never' GROUP BY 1",
    ],
    [
        "stored_files",
        "Files in each object store",
        "store",
        "SELECT store, count(*) FROM blobs WHERE state = 'live' GROUP BY 1",
    ],
    [
        "stored_bytes",
        "The size of those files",
        "store",
        "SELECT store, sum(size) FROM blobs WHERE state = 'live' GROUP BY 1",
    ],
    [
        "damaged_files",
        "Those that failed their last check",
        "store",
        "SELECT store, count(damage) FROM blobs WHERE state = 'live' GROUP BY 1",
    ],
];

pub fn gauges(db: &Db, _: SiteAdmin) -> Result<Vec<Gauge>> {
    let read = |[name, help, label, sql]: [&'static str; 4]| {
        let values = db.rows(sql, &[])?.into_iter().map(|mut row| Ok((row.take()?, row.take()?)));
        Ok(Gauge { name, help, label, values: values.collect::<Result<_>>()? })
    };
    GAUGES.into_iter().map(read).collect()
}
