//! An object's readers as a list, which inheritance reads, narrows and writes.

use std::{cell::OnceCell, collections::BTreeSet};

use model::{
    Action, Day, Result,
    ids::ObjectId,
    policy::{self, Access},
};
use sql::{FromRow, sql};

use crate::{ANONYMOUS, Db, Tx, access::public, today};

/// Whom the object's policies for an action name, and for which days.
pub(super) fn of(db: &Db, object: Option<ObjectId>, action: Action) -> Result<Vec<Access>> {
    #[derive(FromRow)]
    struct Row {
        principal_id: ObjectId,
        start_date: Option<Day>,
        end_date: Option<Day>,
    }

    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT principal_id, start_date, end_date FROM policies WHERE object_id = {object} AND action = {action}"
    ))?;
    let access = |row: Row| Access { principal: row.principal_id, start: row.start_date, end: row.end_date };
    Ok(rows.into_iter().map(access).collect())
}

/// The readers that one object is to inherit.
pub(super) struct Grant<'a> {
    pub object: ObjectId,
    pub readers: &'a [Access],
}

/// Adds an inherited policy for each reader of each object, in one statement.
pub(super) fn grant(tx: &Tx, action: Action, grants: &[Grant]) -> Result<()> {
    let mut rows = Vec::new();
    for Grant { object, readers } in grants {
        rows.extend(readers.iter().map(|reader| (object, reader.principal, &reader.start, &reader.end)));
    }
    if rows.is_empty() {
        return Ok(());
    }
    tx.execute_later(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type)
         SELECT CAST(value ->> 0 AS BIGINT), {action}, CAST(value ->> 1 AS BIGINT), value ->> 2, value ->> 3,
             'TYPE_INHERITED'
         FROM {}",
        sql::each_row(&rows)?,
    ))
}

/// The rules for lists of readers that depend on which groups stand for everyone.
///
/// Those groups are read once, and only if a list names someone other than Anonymous.
pub(super) struct Everyone<'a> {
    db: &'a Db,
    groups: OnceCell<BTreeSet<ObjectId>>,
}

impl<'a> Everyone<'a> {
    pub fn new(db: &'a Db) -> Self {
        Self { db, groups: OnceCell::new() }
    }

    fn is(&self, principal: ObjectId) -> Result<bool> {
        if principal == ANONYMOUS {
            return Ok(true);
        }
        if let Some(groups) = self.groups.get() {
            return Ok(groups.contains(&principal));
        }
        let groups = public::group_ids(self.db)?;
        Ok(self.groups.get_or_init(|| groups).contains(&principal))
    }

    /// Cuts `wanted` down to the days of `limits`, and where it is for everyone, to their people too.
    pub fn narrow(&self, wanted: &[Access], limits: &[Access]) -> Result<Vec<Access>> {
        let mut narrowed = Vec::new();
        for access in wanted {
            if !self.is(access.principal)? {
                narrowed.extend(policy::narrow(std::slice::from_ref(access), limits, ANONYMOUS));
                continue;
            }
            let for_anonymous = Access { principal: ANONYMOUS, ..access.clone() };
            for mut kept in policy::narrow(&[for_anonymous], limits, ANONYMOUS) {
                // The policy goes on naming its own group, so that it closes if Anonymous leaves that group.
                if kept.principal == ANONYMOUS {
                    kept.principal = access.principal;
                }
                narrowed.push(kept);
            }
        }
        narrowed.sort();
        narrowed.dedup();
        Ok(narrowed)
    }

    /// The day on which an embargo that is running today ends.
    pub fn embargo_end(&self, mut readers: Vec<Access>) -> Result<Option<Day>> {
        for reader in &mut readers {
            if self.is(reader.principal)? {
                reader.principal = ANONYMOUS;
            }
        }
        Ok(policy::embargo_end(&readers, ANONYMOUS, today()))
    }
}
