//! Figures about the repository, for monitoring.

use model::Result;
use sql::{FromRow, Literal, Sql, literal, sql};

use crate::{Db, SiteAdmin, jobs::RunAfter};

/// One metric, with a figure for each value of its label.
pub struct Gauge {
    /// The metric's name, without the product's prefix.
    pub name: &'static str,
    /// What it measures.
    pub help: &'static str,
    /// The name of its one label.
    pub label: &'static str,
    /// Each value of the label, with its figure.
    pub values: Vec<(String, u64)>,
}

/// Rows that are measured, and the column that they are grouped by, which also names the label.
struct Grouped {
    rows: Sql,
    column: Literal,
}

#[derive(FromRow)]
struct Sample {
    label: String,
    figure: u64,
}

impl Grouped {
    fn gauge(&self, db: &Db, name: &'static str, help: &'static str, aggregate: Literal) -> Result<Gauge> {
        let Self { rows, column } = self;
        let samples: Vec<Sample> =
            db.fetch_all(&sql!("SELECT {column} AS label, {aggregate} AS figure FROM {rows} GROUP BY 1"))?;
        let values = samples.into_iter().map(|sample| (sample.label, sample.figure)).collect();
        Ok(Gauge { name, help, label: column.as_str(), values })
    }
}

/// Measures the index, the jobs and the stored files.
pub fn gauges(db: &Db, _: SiteAdmin) -> Result<Vec<Gauge>> {
    let never = RunAfter::Never.sql();
    let cohorts = Grouped { rows: sql!("cohorts"), column: literal!("class") };
    let waiting = Grouped { rows: sql!("jobs WHERE run_after <> {never}"), column: literal!("kind") };
    let given_up = Grouped { rows: sql!("jobs WHERE run_after = {never}"), column: literal!("kind") };
    let stored = Grouped { rows: sql!("blobs WHERE state = 'live'"), column: literal!("store") };
    Ok(vec![
        cohorts.gauge(db, "listings", "Communities, collections, and items by state", literal!("sum(size)"))?,
        waiting.gauge(db, "jobs", "Jobs that are not done", literal!("count(*)"))?,
        waiting.gauge(db, "jobs_failing", "Jobs whose last step failed", literal!("count(last_error)"))?,
        given_up.gauge(db, "jobs_given_up", "Jobs that will not be tried again", literal!("count(*)"))?,
        stored.gauge(db, "stored_files", "Files in each object store", literal!("count(*)"))?,
        stored.gauge(db, "stored_bytes", "The size of those files", literal!("sum(size)"))?,
        stored.gauge(db, "damaged_files", "Those that failed their last check", literal!("count(damage)"))?,
    ])
}
