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

#[cfg(test)]
mod tests {
    use model::{Action, Kind, Metadata, role::Role};

    use super::*;
    use crate::{
        ANONYMOUS, Object,
        accounts::{groups, roles},
        deletion, may,
        policies::testing::{add_public_group, always, set_policies, take_jobs},
        testing::{SampleSite, titled},
    };

    fn add_item_for(site: &SampleSite, group: &Object) -> ObjectId {
        let item = site.add_item(titled("Bees"));
        set_policies(site, &item, Action::Read, &[always(group.id)]);
        item.id
    }

    fn refreshed(site: &SampleSite) -> Vec<ObjectId> {
        take_jobs(site, JobKind::Refresh)
    }

    #[test]
    fn objects_are_refreshed_when_their_group_becomes_public_or_stops_being_so() {
        let site = SampleSite::new();
        let inner = site.add_group("Inner");
        let outer = site.add_group("Outer");
        let of_inner = add_item_for(&site, &inner);
        let of_outer = add_item_for(&site, &outer);
        site.add_member(&outer, Kind::Group, inner.id);
        assert!(refreshed(&site).is_empty());

        site.add_member(&inner, Kind::Group, ANONYMOUS);
        assert_eq!(refreshed(&site), [of_inner, of_outer]);
        site.add_member(&outer, Kind::Group, ANONYMOUS);
        assert!(refreshed(&site).is_empty());
        site.change(&inner, may::Write, |tx, inner| groups::remove_member(tx, &inner, ANONYMOUS));
        assert_eq!(refreshed(&site), [of_inner]);
    }

    #[test]
    fn a_file_is_refreshed_through_its_item() {
        let site = SampleSite::new();
        let group = site.add_group("Campus");
        let item = site.add_item(titled("Bees"));
        let file = site.add_file(&site.add_bundle(&item, "ORIGINAL"), "bees.pdf");
        set_policies(&site, &file, Action::Read, &[always(group.id)]);
        site.add_member(&group, Kind::Group, ANONYMOUS);
        assert_eq!(refreshed(&site), [item.id]);
    }

    #[test]
    fn deleting_a_public_group_refreshes_its_objects_and_those_of_the_groups_above() {
        let site = SampleSite::new();
        let inner = add_public_group(&site, "Inner");
        let outer = site.add_group("Outer");
        site.add_member(&outer, Kind::Group, inner.id);
        let items = [add_item_for(&site, &inner), add_item_for(&site, &outer)];
        site.change(&inner, may::Delete, deletion::delete);
        assert_eq!(refreshed(&site), items);
        site.change(&outer, may::Delete, deletion::delete);
        assert!(refreshed(&site).is_empty());
    }

    #[test]
    fn the_end_of_a_public_role_or_of_its_collection_refreshes_objects_elsewhere() {
        let site = SampleSite::new();
        let collection = site.add_collection("Papers");
        let add_item_for_role = |role| {
            let group = site.change(&collection, may::Admin, |tx, collection| {
                roles::create(tx, &site.admin, &collection, role, &Metadata::default())
            });
            site.add_member(&group, Kind::Group, ANONYMOUS);
            add_item_for(&site, &group)
        };
        let of_readers = add_item_for_role(Role::ItemRead);
        let of_submitters = add_item_for_role(Role::Submit);

        site.change(&collection, may::Admin, |tx, collection| roles::delete(tx, &collection, Role::ItemRead));
        assert_eq!(refreshed(&site), [of_readers]);
        site.change(&collection, may::Delete, deletion::delete);
        assert_eq!(refreshed(&site), [of_submitters]);
    }
}
