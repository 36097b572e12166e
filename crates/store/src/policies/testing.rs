//! Ways for tests to set policies, and to ask what they allow.

use model::{
    Action, Day, Kind,
    ids::ObjectId,
    policy::{Access, Terms},
};
use sql::sql;

use crate::{Actor, Need, Object, jobs::JobKind, objects, testing::SampleSite};

/// The day that is so many days after today.
pub fn day(offset: i64) -> Day {
    Day::parse(&(chrono::Utc::now() + chrono::TimeDelta::days(offset)).date_naive().to_string()).unwrap()
}

/// Access with no dates.
pub fn always(principal: ObjectId) -> Access {
    Access { principal, start: None, end: None }
}

/// Access that starts so many days after today.
pub fn after_days(principal: ObjectId, days: i64) -> Access {
    Access { principal, start: Some(day(days)), end: None }
}

/// Replaces the object's policies for an action.
pub fn set_policies(site: &SampleSite, object: &Object, action: Action, holders: &[Access]) {
    let written = site.db.write(|tx| {
        tx.execute(&sql!("DELETE FROM policies WHERE object_id = {} AND action = {action}", object.id))?;
        for Access { principal, start, end } in holders.iter().cloned() {
            let terms = Terms { start_date: start, end_date: end, ..Terms::open_ended(action) };
            super::insert(tx, object.id, principal, &terms)?;
        }
        objects::touch(tx, object)
    });
    written.unwrap();
}

/// Whom the object's READ policies name, in order.
pub fn readers(site: &SampleSite, object: &Object) -> Vec<Access> {
    let mut readers = super::readers::of(&site.db, Some(object.id), Action::Read).unwrap();
    readers.sort();
    readers
}

/// Whether the actor may read the object today.
pub fn reads(site: &SampleSite, actor: &Actor, object: &Object) -> bool {
    !objects::permitted_among(&site.db, actor, object.kind, &[object.id], Need::Read).unwrap().is_empty()
}

/// A new group that has Anonymous as a member.
pub fn add_public_group(site: &SampleSite, name: &str) -> Object {
    let group = site.add_group(name);
    site.add_member(&group, Kind::Group, crate::ANONYMOUS);
    group
}

/// Removes the jobs of a kind, and returns their subjects in order.
pub fn take_jobs<Id: sql::FromSql + Ord>(site: &SampleSite, kind: JobKind) -> Vec<Id> {
    let taken = site.db.write(|tx| tx.fetch_column(&sql!("DELETE FROM jobs WHERE kind = {kind} RETURNING subject")));
    let mut subjects = taken.unwrap();
    subjects.sort();
    subjects
}
