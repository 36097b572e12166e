//! The groups that have a role in a community or a collection.

use std::collections::BTreeMap;

use model::{Error, Kind, Metadata, Result, policy::Terms, role::Role};
use platform::params;

use crate::{
    ANONYMOUS, Actor, Db, Granted, Object, Tx,
    accounts::groups,
    may,
    objects::{self, links::ToOne},
    policies,
};

/// Leads from a container to the group that has the role.
pub fn relation(role: Role) -> ToOne {
    ToOne { kind: Kind::Group, target: holder_sql(role, "s.value").into() }
}

/// A workflow's roles are plain words, as their file is checked for that.
fn holder_sql(role: Role, container: &str) -> String {
    match role.is_default_read() {
        true => format!(
            "SELECT p.principal_id FROM policies p JOIN groups g ON g.id = p.principal_id \
             WHERE p.object_id = {container} AND p.action = '{}' ORDER BY p.id LIMIT 1",
            role.action()
        ),
        false => format!(
            "SELECT g.id FROM objects x CROSS JOIN groups g ON g.id = x.id \
             WHERE x.parent_id = {container} AND x.kind = 'group' AND g.role = '{}' LIMIT 1",
            role.key()
        ),
    }
}

/// The container's own groups, by the keys of their roles.
pub(crate) fn groups_of(db: &Db, container: i64) -> Result<BTreeMap<String, i64>> {
    let sql = "SELECT g.role, g.id FROM objects x CROSS JOIN groups g ON g.id = x.id \
               WHERE x.parent_id = ?1 AND x.kind = 'group' AND g.role IS NOT NULL ORDER BY g.id DESC";
    db.rows(sql, params![container])?.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
}

pub(crate) fn holder(db: &Db, container: i64, role: Role) -> Result<Option<i64>> {
    db.optional(&holder_sql(role, "?1"), params![container])
}

pub fn create(
    tx: &Tx,
    actor: &Actor,
    container: &Granted<may::Admin>,
    role: Role,
    metadata: &Metadata,
) -> Result<Object> {
    if holder(tx, container.id, role)?.is_some_and(|group| group != ANONYMOUS) {
        return Err(Error::unprocessable(format!("The {} already has a group for this role", container.kind)));
    }
    // A read group outlives its role if its policy is deleted, and then takes the role again.
    let group = match own_group(tx, container, role)? {
        Some(group) => group,
        None => {
            groups::insert(tx, &role.group_name(container.kind, &container.uuid), Some((container, role)), metadata)?
        }
    };
    give(tx, container, role, group)?;
    objects::by_id(tx, actor, Kind::Group, group)
}

/// Ends a role other than that of the administrators, who cannot dismiss themselves.
pub fn delete(tx: &Tx, container: &Granted<may::Admin>, role: Role) -> Result<()> {
    if role == Role::Admin {
        return Err(Error::Forbidden("Administrators are dismissed only from above".into()));
    }
    end_role(tx, container, role)
}

/// Ends the role of a community's or a collection's administrators.
pub fn dismiss_administrators(tx: &Tx, container: &Granted<may::AdminAbove>) -> Result<()> {
    end_role(tx, container, Role::Admin)
}

/// Default read access goes back to Anonymous. A group that was only lent to the role stays.
fn end_role(tx: &Tx, container: &Object, role: Role) -> Result<()> {
    if holder(tx, container.id, role)?.is_none_or(|group| group == ANONYMOUS) {
        let message = format!("The {} has no group for this role", container.kind);
        return Err(if matches!(role, Role::Workflow(_)) {
            Error::NotFound(message)
        } else {
            Error::Unprocessable(message)
        });
    }
    let group = own_group(tx, container, role)?;
    if tx.any("SELECT 1 FROM tasks WHERE group_id = ?1 LIMIT 1", params![group])? {
        return Err(Error::unprocessable("The group has tasks that are not finished"));
    }
    group.map_or(Ok(()), |group| objects::remove_row(tx, Kind::Group, group))?;
    if role.is_default_read() {
        give(tx, container, role, ANONYMOUS)?;
    }
    objects::touch(tx, container)?;
    groups::require_an_administrator(tx)
}

fn own_group(tx: &Tx, container: &Object, role: Role) -> Result<Option<i64>> {
    tx.optional(
        "SELECT g.id FROM objects o CROSS JOIN groups g ON g.id = o.id WHERE o.parent_id = ?1 AND o.kind = 'group' AND g.role = ?2",
        params![container.id, role.key()],
    )
}

fn give(tx: &Tx, container: &Object, role: Role, group: i64) -> Result<()> {
    if role.is_default_read() {
        tx.old_execute(
            "DELETE FROM policies WHERE object_id = ?1 AND action = ?2",
            params![container.id, role.action().as_str()],
        )?;
    }
    policies::insert(tx, container.id, group, &Terms::open_ended(role.action()))?;
    objects::touch(tx, container)
}
