//! Keeps what is derived from "open to everyone" true when groups change.
//!
//! A group is public if Anonymous is in it, however deeply. Its READ policies then open their objects to everyone.
//! Reads see that at once. OAI-PMH records, DOIs, the index and lent metadata are rebuilt only when an object changes,
//! so a group that becomes public, or stops being so, needs a job for each object that it may read.

use std::collections::BTreeSet;

use model::{Result, ids::ObjectId};
use sql::sql;

use crate::{
    Tx,
    access::{O, predicate::present, public},
    jobs::{self, JobKind},
};

/// Runs a change to the members of groups, and adds jobs for the objects that it opens or closes to everyone.
///
/// If the same groups are public afterwards, this costs two small reads.
/// To delete a group, call `objects::remove_row`, which sees to its objects itself.
pub(crate) fn refresh_around<T>(tx: &Tx, change: impl FnOnce() -> Result<T>) -> Result<T> {
    let before = public::group_ids(tx)?;
    let outcome = change()?;
    refresh_differences(tx, &before)?;
    Ok(outcome)
}

/// As [`refresh_around`], for the deletion of a group. Its policies go with it, so its own objects are found first.
pub(super) fn refresh_around_deletion(tx: &Tx, group: ObjectId, delete: impl FnOnce() -> Result<()>) -> Result<()> {
    let mut before = public::group_ids(tx)?;
    if !before.remove(&group) {
        return delete();
    }
    refresh_objects_read_by(tx, &[group])?;
    delete()?;
    refresh_differences(tx, &before)
}

fn refresh_differences(tx: &Tx, before: &BTreeSet<ObjectId>) -> Result<()> {
    let after = public::group_ids(tx)?;
    let changed: Vec<_> = before.symmetric_difference(&after).copied().collect();
    if changed.is_empty() {
        return Ok(());
    }
    refresh_objects_read_by(tx, &changed)
}

/// A bundle or a file is rebuilt with its item, so one job serves them all.
fn refresh_objects_read_by(tx: &Tx, groups: &[ObjectId]) -> Result<()> {
    let objects = sql!(
        "SELECT coalesce(o.item_id, o.id)
         FROM {} g
         CROSS JOIN policies p ON p.principal_id = g.value AND p.action = 'READ'
         CROSS JOIN objects o ON o.id = p.object_id
         WHERE {}",
        sql::each_number(groups.iter().copied()),
        present(O),
    );
    jobs::add_each(tx, JobKind::Refresh, objects)
}
