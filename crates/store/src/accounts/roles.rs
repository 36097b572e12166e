//! The groups that have a role in a community or a collection.

use std::collections::BTreeMap;

use model::{Error, Kind, Metadata, Result, ids::ObjectId, policy::Terms, role::Role};
use sql::{FromRow, Sql, sql};

use super::groups;
use crate::{
    ANONYMOUS, Actor, Db, Granted, Object, Tx, may,
    objects::{self, links::ToOne},
    policies,
};

/// Leads from a container to the group that has the role.
pub fn relation(role: Role) -> ToOne {
    ToOne::selected_by(Kind::Group, select_holder(role, sql!("s.value")))
}

/// A role of default readers belongs to the first group that has its policy. Any other has a group of its own.
fn select_holder(role: Role, container: Sql) -> Sql {
    if role.is_default_read() {
        sql!(
            "SELECT p.principal_id
             FROM policies p JOIN groups g ON g.id = p.principal_id
             WHERE p.object_id = {container} AND p.action = {}
             ORDER BY p.id LIMIT 1",
            role.action().constant(),
        )
    } else {
        select_own_group(role, container)
    }
}

/// Selects the group that was made for the role, and that belongs to the container.
fn select_own_group(role: Role, container: Sql) -> Sql {
    sql!(
        "SELECT g.id
         FROM objects x CROSS JOIN groups g ON g.id = x.id
         WHERE x.parent_id = {container} AND x.kind = 'group' AND g.role = {}
         LIMIT 1",
        role.key(),
    )
}

/// The container's own groups, by the keys of their roles. Of two with one role, the older counts.
pub(crate) fn groups_of(db: &Db, container: ObjectId) -> Result<BTreeMap<String, ObjectId>> {
    #[derive(FromRow)]
    struct Row {
        role: String,
        id: ObjectId,
    }

    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT g.role, g.id
         FROM objects x CROSS JOIN groups g ON g.id = x.id
         WHERE x.parent_id = {container} AND x.kind = 'group' AND g.role IS NOT NULL
         ORDER BY g.id DESC"
    ))?;
    Ok(rows.into_iter().map(|row| (row.role, row.id)).collect())
}

/// The group that has the role. For default readers that may be Anonymous.
pub(crate) fn holder(db: &Db, container: ObjectId, role: Role) -> Result<Option<ObjectId>> {
    db.fetch_optional_value(&select_holder(role, Sql::value(container)))
}

fn is_filled(db: &Db, container: &Object, role: Role) -> Result<bool> {
    Ok(holder(db, container.id, role)?.is_some_and(|group| group != ANONYMOUS))
}

fn own_group(db: &Db, container: &Object, role: Role) -> Result<Option<ObjectId>> {
    db.fetch_optional_value(&select_own_group(role, Sql::value(container.id)))
}

/// Makes a group for a role that has none, and gives it the role's policy.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    container: &Granted<may::Admin>,
    role: Role,
    metadata: &Metadata,
) -> Result<Object> {
    if is_filled(tx, container, role)? {
        return Err(Error::unprocessable(format!("The {} already has a group for this role", container.kind)));
    }
    // A read group outlives its role if its policy is deleted, and then takes the role again.
    let group = match own_group(tx, container, role)? {
        Some(group) => group,
        None => {
            let name = role.group_name(container.kind, &container.uuid);
            groups::insert(tx, &name, Some((container, role)), metadata)?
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
    if !is_filled(tx, container, role)? {
        let message = format!("The {} has no group for this role", container.kind);
        return Err(match role {
            Role::Workflow(_) => Error::NotFound(message),
            _ => Error::Unprocessable(message),
        });
    }
    if let Some(group) = own_group(tx, container, role)? {
        if tx.has_rows(&sql!("SELECT 1 FROM tasks WHERE group_id = {group} LIMIT 1"))? {
            return Err(Error::unprocessable("The group has tasks that are not finished"));
        }
        objects::remove_row(tx, Kind::Group, group)?;
    }
    if role.is_default_read() {
        give(tx, container, role, ANONYMOUS)?;
    }
    objects::touch(tx, container)?;
    groups::require_an_administrator(tx)
}

/// Gives the group the role's policy. Default readers replace whoever had that role before.
fn give(tx: &Tx, container: &Object, role: Role, group: ObjectId) -> Result<()> {
    let action = role.action();
    if role.is_default_read() {
        tx.execute(&sql!("DELETE FROM policies WHERE object_id = {} AND action = {action}", container.id))?;
    }
    policies::insert(tx, container.id, group, &Terms::open_ended(action))?;
    objects::touch(tx, container)
}
