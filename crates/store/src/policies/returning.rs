//! The policies of a bundle, a file or a logo that comes back from the trash.
//!
//! What was done to its holders meanwhile would have been done to it too. So it must not come back more open than they
//! have become.

use std::collections::BTreeSet;

use model::{Action, Result, ids::ObjectId, kind::ItemState, policy::Access};
use serde::{Deserialize, Serialize};
use sql::{FromRow, Sql, sql};

use super::{inheritance::IS_LENT, readers};
use crate::{Db, Tx, access::public};

/// How the holders of a part stand. It is kept with the part, and compared with how they stand at its return.
#[derive(Serialize, Deserialize)]
pub(crate) struct Surroundings {
    /// The state of its item, if it has one.
    state: Option<ItemState>,
    container: Option<ObjectId>,
    /// Each reader of its holder and of its item, as a text that is only ever compared.
    readers: BTreeSet<String>,
}

#[derive(FromRow)]
struct Holder {
    id: ObjectId,
    item_id: Option<ObjectId>,
    container_id: Option<ObjectId>,
    state: Option<ItemState>,
}

impl Holder {
    fn load(db: &Db, id: ObjectId) -> Result<Self> {
        db.fetch_one(&sql!(
            "SELECT o.id, o.item_id, o.container_id, d.state
             FROM objects o LEFT JOIN items d ON d.id = o.item_id
             WHERE o.id = {id}"
        ))
    }

    /// The readers of the holder, and those of its item. They count whether or not a withdrawal has parked them.
    fn readers(&self, db: &Db) -> Result<Vec<Vec<Access>>> {
        let mut lists = Vec::new();
        for object in [self.id].into_iter().chain(self.item_id.filter(|item| *item != self.id)) {
            let mut list = readers::of(db, Some(object), Action::Read)?;
            list.extend(readers::of(db, Some(object), Action::WithdrawnRead)?);
            lists.push(list);
        }
        Ok(lists)
    }
}

impl Surroundings {
    /// Those of a part of this bundle, item or container.
    pub fn of(db: &Db, holder: ObjectId) -> Result<Self> {
        let holder = Holder::load(db, holder)?;
        let mut readers = BTreeSet::new();
        for (level, list) in holder.readers(db)?.iter().enumerate() {
            for Access { principal, start, end } in list {
                readers.insert(serde_json::to_string(&(level, principal, start, end))?);
            }
        }
        Ok(Self { state: holder.state, container: holder.container_id, readers })
    }

    /// As [`of`](Self::of), where the holders' earlier readers are lost. The part is then narrowed in any case.
    pub fn after_rewrite(db: &Db, holder: ObjectId) -> Result<Self> {
        Ok(Self { readers: BTreeSet::from(["unknown".into()]), ..Self::of(db, holder)? })
    }
}

/// Fits the policies of parts that have just come back to what their holders have become.
///
/// Returns a note if that took readers away.
pub(crate) fn fit(
    tx: &Tx,
    parts: &[ObjectId],
    holder: ObjectId,
    before: &Surroundings,
) -> Result<Option<&'static str>> {
    let now = Surroundings::of(tx, holder)?;
    let holder = Holder::load(tx, holder)?;
    let parts = sql!("(SELECT value FROM {})", sql::each_number(parts.iter().copied()));
    if now.state.is_some_and(ItemState::is_in_progress) {
        lend_again(tx, &parts, &holder)?;
        return Ok(None);
    }
    if before.state.is_some_and(ItemState::is_in_progress) {
        // The depositor took it out before the item was published.
        tx.execute(&sql!("DELETE FROM policies WHERE object_id IN {parts} AND (action = 'READ' OR {IS_LENT})"))?;
        tx.execute(&sql!("DELETE FROM access_conditions WHERE object_id IN {parts}"))?;
        tx.execute(&sql!("DELETE FROM version_copies WHERE id IN {parts}"))?;
        return Ok(Some("It was deleted from a draft that is now in the archive, so only administrators may read it"));
    }
    if now.state != before.state {
        follow_withdrawal(tx, sql!("object_id IN {parts}"))?;
    }

    let has_moved = now.container != before.container;
    if !has_moved && now.readers.is_superset(&before.readers) {
        return Ok(None);
    }
    let mut is_narrowed = false;
    for limits in holder.readers(tx)? {
        is_narrowed |= narrow(tx, &parts, &limits)?;
    }
    if has_moved && holder.item_id.is_some() {
        let files = sql!("(SELECT id FROM bitstreams WHERE id IN {parts})");
        is_narrowed |= narrow(tx, &files, &readers::of(tx, holder.container_id, Action::DefaultBitstreamRead)?)?;
    }
    Ok(is_narrowed.then_some("What holds it has been restricted or moved since, so it has fewer readers than it had"))
}

/// A submission's parts are for whoever has it now, which may be other reviewers.
fn lend_again(tx: &Tx, parts: &Sql, holder: &Holder) -> Result<()> {
    let lent =
        sql!("SELECT principal_id, policy_type FROM policies WHERE object_id = {} AND {IS_LENT}", holder.item_id);
    tx.execute(&sql!(
        "DELETE FROM policies WHERE object_id IN {parts} AND {IS_LENT} AND (principal_id, policy_type) NOT IN ({lent})"
    ))?;
    tx.execute(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, policy_type)
         SELECT part.value, 'READ', lent.principal_id, lent.policy_type
         FROM {parts} part, ({lent}) lent
         WHERE NOT EXISTS (
             SELECT 1 FROM policies p
             WHERE p.object_id = part.value AND p.principal_id = lent.principal_id AND p.policy_type = lent.policy_type
         )"
    ))
}

/// Parks the readers among these policies if their item is withdrawn, and gives them back if it is not.
fn follow_withdrawal(tx: &Tx, policies: Sql) -> Result<()> {
    let action = sql!(
        "(SELECT CASE d.state WHEN 'withdrawn' THEN 'WITHDRAWN_READ' ELSE 'READ' END
          FROM objects o CROSS JOIN items d ON d.id = o.item_id
          WHERE o.id = policies.object_id)"
    );
    tx.execute(&sql!(
        "UPDATE policies SET action = {action}
         WHERE {policies} AND action IN ('READ', 'WITHDRAWN_READ') AND action <> {action}"
    ))
}

/// Runs a change that gives these objects policies back. Their items may have been withdrawn or reinstated since.
pub(crate) fn parking_new_readers(tx: &Tx, objects: &[ObjectId], change: impl FnOnce() -> Result<()>) -> Result<()> {
    if objects.is_empty() {
        return change();
    }
    let on_objects = sql!("object_id IN (SELECT value FROM {})", sql::each_number(objects.iter().copied()));
    let known: Vec<i64> = tx.fetch_column(&sql!("SELECT id FROM policies WHERE {on_objects}"))?;
    change()?;
    follow_withdrawal(tx, sql!("{on_objects} AND id NOT IN (SELECT value FROM {})", sql::each_number(known)))
}

/// Cuts the objects' readers down to those that the limits allow too. Returns whether any changed.
fn narrow(tx: &Tx, objects: &Sql, limits: &[Access]) -> Result<bool> {
    #[derive(FromRow)]
    struct Reader {
        id: i64,
        principal_id: ObjectId,
        start_date: Option<model::Day>,
        end_date: Option<model::Day>,
    }

    let everyone = public::group_ids(tx)?;
    let mut is_narrowed = false;
    for Reader { id, principal_id, start_date, end_date } in tx.fetch_all(&sql!(
        "SELECT id, principal_id, start_date, end_date FROM policies
         WHERE object_id IN {objects} AND action IN ('READ', 'WITHDRAWN_READ')"
    ))? {
        let access = Access { principal: principal_id, start: start_date, end: end_date };
        let allowed: BTreeSet<_> = limits.iter().filter_map(|limit| in_both(&access, limit, &everyone)).collect();
        if allowed.contains(&access) {
            continue;
        }
        for Access { principal, start, end } in allowed {
            tx.execute(&sql!(
                "INSERT INTO policies
                     (object_id, action, principal_id, start_date, end_date, policy_type, name, description)
                 SELECT object_id, action, {principal}, {start}, {end}, policy_type, name, description
                 FROM policies WHERE id = {id}"
            ))?;
        }
        tx.execute(&sql!("DELETE FROM policies WHERE id = {id}"))?;
        is_narrowed = true;
    }
    Ok(is_narrowed)
}

/// The access that both give. Two different principals have nobody in common, unless one of them is everyone.
fn in_both(access: &Access, limit: &Access, everyone: &BTreeSet<ObjectId>) -> Option<Access> {
    let principal = if access.principal == limit.principal || everyone.contains(&limit.principal) {
        access.principal
    } else if everyone.contains(&access.principal) {
        limit.principal
    } else {
        return None;
    };
    let start = access.start.max(limit.start);
    let end = access.end.into_iter().chain(limit.end).min();
    (end.is_none() || start <= end).then_some(Access { principal, start, end })
}
