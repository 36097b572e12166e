//! Jobs for objects that have become open or restricted though nothing wrote to them.
//!
//! Reads never wait for these jobs. They tell harvesters, DataCite and the index of the change.

use std::collections::BTreeSet;

use anyhow::Context;
use model::{Result, ids::ObjectId};
use sql::sql;

use crate::{
    ANONYMOUS, Db, Tx,
    access::public,
    db::facts,
    jobs::{self, Job, JobKind},
    search::index,
    today,
};

/// The name of the fact that has the last day whose policies were looked at.
const DATES_SEEN: &str = "policy_dates_seen_to";
/// The name of the fact that lists the groups that everyone was last seen to be in. At first that is Anonymous alone.
const GROUPS_SEEN: &str = "public_groups_seen";

type Groups = BTreeSet<ObjectId>;

/// Adds a job for each object that the date has opened or restricted, or a change to the groups of Anonymous has.
pub fn schedule_refreshes(db: &Db) -> Result<()> {
    let groups = Groups::from_iter(db.fetch_column(&sql!("SELECT id FROM {} public_groups", public::groups()))?);
    schedule_for_groups(db, &groups)?;
    schedule_for_dates(db, &groups)
}

/// Does the work of one such job.
pub fn finish_refresh(tx: &Tx, job: &Job) -> Result<()> {
    tx.changed(job.subject.into());
    jobs::finish(tx, job)
}

/// Once a day, finds the policies for everyone that have begun or ended.
fn schedule_for_dates(db: &Db, groups: &Groups) -> Result<()> {
    let today = today();
    // The empty text is before every day.
    let seen = facts::get(db, DATES_SEEN)?.unwrap_or_default();
    if seen == today.to_string() {
        return Ok(());
    }
    let is_for_everyone = sql!("+principal_id IN (SELECT value FROM {})", sql::each_number(groups.iter().copied()));
    let objects = sql!(
        "SELECT object_id FROM policies WHERE start_date > {seen} AND start_date <= {today} AND {is_for_everyone}
         UNION
         SELECT object_id FROM policies WHERE end_date >= {seen} AND end_date < {today} AND {is_for_everyone}"
    );
    db.write(|tx| {
        jobs::add_each(tx, JobKind::Refresh, objects)?;
        facts::set(tx, DATES_SEEN, &today.to_string())
    })
}

/// Finds the policies of the groups that Anonymous has joined or left.
fn schedule_for_groups(db: &Db, groups: &Groups) -> Result<()> {
    let seen = match facts::get(db, GROUPS_SEEN)? {
        Some(list) => serde_json::from_str(&list).context("reading the groups that contained Anonymous")?,
        None => Groups::from([ANONYMOUS]),
    };
    if seen == *groups {
        return Ok(());
    }
    let changed = sql!("SELECT value FROM {}", sql::each_number(seen.symmetric_difference(groups).copied()));
    db.write(|tx| {
        let objects = sql!("SELECT object_id FROM policies WHERE principal_id IN ({changed}) AND action = 'READ'");
        jobs::add_each(tx, JobKind::Refresh, objects)?;
        // A deleted group has taken its policies with it, so any object may have had one.
        if tx.has_rows(&sql!("{changed} WHERE NOT EXISTS (SELECT 1 FROM groups g WHERE g.id = value)"))? {
            index::start_rewrite(tx)?;
        }
        facts::set(tx, GROUPS_SEEN, &serde_json::to_string(groups)?)
    })
}
