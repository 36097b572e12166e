//! The one definition of "open to everyone on this day".
//!
//! A policy is for everyone if it names the group Anonymous, or a group that Anonymous is in, however deeply.
//! The predicate is built from these same pieces, so what is open here is what a visitor may read.
//! In each condition, `p` is a row of `policies`.

use std::collections::BTreeSet;

use model::{Result, ids::ObjectId};
use sql::{Sql, literal, sql};

use crate::{ANONYMOUS, Db, db::dialect};

/// The id of the group Anonymous, written into the statement.
pub(crate) fn anonymous() -> Sql {
    inline(ANONYMOUS)
}

fn inline(id: impl Into<i64>) -> Sql {
    Sql::number(id.into())
}

/// A subquery for the ids of Anonymous and of every group that it is in.
pub(crate) fn groups() -> Sql {
    let definition = sql!(
        "SELECT CAST({} AS BIGINT) UNION SELECT m.group_id FROM members m JOIN everyone ON m.member_id = everyone.id",
        anonymous(),
    );
    sql!("(SELECT id FROM {})", Sql::recursive_table(literal!("everyone"), literal!("id"), definition))
}

/// The ids that [`groups`] selects.
pub(crate) fn group_ids(db: &Db) -> Result<BTreeSet<ObjectId>> {
    Ok(db.fetch_column(&sql!("SELECT id FROM {} public_groups", groups()))?.into_iter().collect())
}

/// The policy lets everyone read, on whatever days it has.
pub(crate) fn lets_everyone_read() -> Sql {
    sql!("p.action = 'READ' AND {}", names_anonymous_or(&groups()))
}

/// Everyone may read the object with this id on the day.
pub(crate) fn is_open(object_id: Sql, day: &Sql) -> Sql {
    has_open_policy(object_id, is_in_force(day))
}

/// Everyone may read the object on the day, and that is not set to end.
pub(crate) fn stays_open(object_id: Sql, day: &Sql) -> Sql {
    has_open_policy(object_id, sql!("{} AND p.end_date IS NULL", is_in_force(day)))
}

/// Everyone may read the object, by a policy that has no dates.
pub(crate) fn is_always_open(object_id: Sql) -> Sql {
    has_open_policy(object_id, sql!("p.start_date IS NULL AND p.end_date IS NULL"))
}

fn has_open_policy(object_id: Sql, dates: Sql) -> Sql {
    dialect::exists(sql!(
        "SELECT 1 FROM policies p WHERE p.object_id = {object_id} AND {dates} AND {}",
        lets_everyone_read()
    ))
}

/// The day is between the policy's dates, both included.
pub(super) fn is_in_force(day: &Sql) -> Sql {
    sql!("(p.start_date IS NULL OR p.start_date <= {day}) AND (p.end_date IS NULL OR p.end_date >= {day})")
}

/// Most public objects pass on the first test, before any groups are worked out.
///
/// The unary plus keeps SQLite from starting at the principal, who may have millions of policies.
pub(super) fn names_anonymous_or(principals: &Sql) -> Sql {
    sql!("(+p.principal_id = {} OR +p.principal_id IN {principals})", anonymous())
}
