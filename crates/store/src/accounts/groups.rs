//! Groups and their members.

use model::{Error, Kind, Metadata, Result, ids::ObjectId, role::Role};
use sql::sql;

use crate::{
    ADMINISTRATORS, ANONYMOUS, Actor, Details, Granted, Need, Object, SiteAdmin, Tx,
    access::{O, Permissions, predicate::present, public},
    may,
    objects::{self, public_groups},
};

/// Makes an empty group, whose name no other may have.
pub fn create(tx: &Tx, actor: &Actor, _: SiteAdmin, name: &str, metadata: &Metadata) -> Result<Object> {
    let id = insert(tx, name, None, metadata)?;
    objects::by_id(tx, actor, Kind::Group, id)
}

/// Adds a group. One that has a role belongs to the community or collection that it has the role in.
pub(crate) fn insert(tx: &Tx, name: &str, role: Option<(&Object, Role)>, metadata: &Metadata) -> Result<ObjectId> {
    require_unused(tx, name, None)?;
    let container = role.map(|(container, _)| container);
    let role_key = role.map(|(_, role)| role.key());
    let id = objects::insert(tx, Kind::Group, container, Some(name), metadata)?;
    let is_permanent = [ANONYMOUS, ADMINISTRATORS].contains(&id);
    tx.execute(&sql!(
        "INSERT INTO groups (id, name, permanent, role) VALUES ({id}, {name}, {is_permanent}, {role_key})"
    ))?;
    Ok(id)
}

/// Renames a group that is neither permanent nor a role's.
pub fn rename(tx: &Tx, group: &Granted<may::Write>, name: &str) -> Result<()> {
    require_ordinary(group, "renamed")?;
    require_unused(tx, name, Some(group.id))?;
    tx.execute(&sql!("UPDATE groups SET name = {name} WHERE id = {}", group.id))?;
    objects::set_name(tx, group.id, Some(name))?;
    objects::touch(tx, group)
}

/// Adds people or groups, as `kind` says. Adding a group to itself does nothing, as in DSpace.
pub fn add_members(
    tx: &Tx,
    actor: &Actor,
    group: &Granted<may::Write>,
    kind: Kind,
    members: &[ObjectId],
) -> Result<()> {
    let members: Vec<_> = members.iter().copied().filter(|member| *member != group.id).collect();
    if kind == Kind::Group || !actor.is_site_admin() {
        require_admissible(tx, actor, group.id, &members)?;
    }
    insert_members(tx, group.id, kind, &members)?;
    objects::touch(tx, group)
}

/// Refuses members who would make a cycle, or get rights that the actor may not hand out.
pub(crate) fn require_admissible(tx: &Tx, actor: &Actor, group: ObjectId, members: &[ObjectId]) -> Result<()> {
    let above: Vec<ObjectId> = tx.fetch_column(&sql!(
        "WITH RECURSIVE above (id) AS (
             SELECT {group} UNION SELECT m.group_id FROM members m JOIN above ON m.member_id = above.id
         )
         SELECT id FROM above"
    ))?;
    require_within_reach(tx, actor, &above)?;
    if members.iter().any(|member| above.contains(member)) {
        return Err(Error::unprocessable("A group cannot contain itself, directly or through others"));
    }
    if above.contains(&ADMINISTRATORS) && members.contains(&ANONYMOUS) {
        return Err(Error::unprocessable("Anonymous cannot be among the administrators"));
    }
    Ok(())
}

/// Nobody hands out a right that they do not administer, or they could hand it to themselves.
///
/// A policy counts whatever its type.
/// The type is only a label, and an item takes its inherited policies along when it moves.
fn require_within_reach(tx: &Tx, actor: &Actor, groups: &[ObjectId]) -> Result<()> {
    if actor.is_site_admin() {
        return Ok(());
    }
    let beyond_reach = sql!(
        "SELECT 1
         FROM {groups} g
         CROSS JOIN policies r INDEXED BY policies_by_principal ON r.principal_id = g.value
         CROSS JOIN objects o ON o.id = r.object_id
         WHERE g.value <> {anonymous} AND NOT {administers} AND {present}
         -- A role is a right too, even where no policy says so.
         UNION ALL SELECT 1
         FROM {groups} g CROSS JOIN objects o ON o.id = g.value
         WHERE o.container_id IS NOT NULL AND NOT {administers}
         LIMIT 1",
        groups = sql::each_number(groups.iter().copied()),
        anonymous = public::anonymous(),
        administers = Permissions::of(actor).grants(O, Kind::Item, Need::Admin),
        present = present(O),
    );
    if groups.contains(&ADMINISTRATORS) || tx.has_rows(&beyond_reach)? {
        let message = "This group has rights beyond what you administer. Ask a site administrator to add members.";
        return Err(Error::Forbidden(message.into()));
    }
    Ok(())
}

/// Adds members with no check. Those who are members already stay so.
pub(crate) fn insert_members(tx: &Tx, group: ObjectId, kind: Kind, members: &[ObjectId]) -> Result<()> {
    let insert = sql!(
        "INSERT INTO members (group_id, member_kind, member_id)
         SELECT {group}, {kind}, value FROM {} WHERE TRUE
         ON CONFLICT DO NOTHING",
        sql::each_number(members.iter().copied()),
    );
    // Only a group can bring Anonymous with it.
    if kind == Kind::Group { public_groups::refresh_around(tx, || tx.execute(&insert)) } else { tx.execute(&insert) }
}

/// Takes a person or a group out of the group, unless that would leave the site with no administrator.
pub fn remove_member(tx: &Tx, group: &Granted<may::Write>, member: ObjectId) -> Result<()> {
    let delete = sql!("DELETE FROM members WHERE member_id = {member} AND group_id = {}", group.id);
    public_groups::refresh_around(tx, || tx.execute(&delete))?;
    objects::touch(tx, group)?;
    require_an_administrator(tx)
}

/// Refuses a permanent group and a role's group. `change` is for the message, as in "cannot be renamed".
pub(crate) fn require_ordinary(group: &Object, change: &str) -> Result<()> {
    if matches!(group.details, Details::Group { permanent: true, .. }) {
        return Err(Error::unprocessable(format!("A permanent group cannot be {change}")));
    }
    if group.parent_id.is_some() {
        return Err(Error::unprocessable(format!("A community's or collection's own group cannot be {change} here")));
    }
    Ok(())
}

/// Fails a change that would lock everyone out.
pub(crate) fn require_an_administrator(tx: &Tx) -> Result<()> {
    let one_remains = tx.has_rows(&sql!(
        "WITH RECURSIVE inside (id) AS (
             SELECT {ADMINISTRATORS} UNION SELECT m.member_id FROM members m JOIN inside ON m.group_id = inside.id
         )
         SELECT 1 FROM inside CROSS JOIN people p ON p.id = inside.id
         WHERE p.can_log_in = 1 AND p.require_certificate = 0 AND p.password_hash IS NOT NULL
         LIMIT 1"
    ))?;
    if one_remains { Ok(()) } else { Err(Error::bad_request("That would leave no administrator who can log in")) }
}

/// Refuses a name that a group other than `owner` has.
pub(crate) fn require_unused(tx: &Tx, name: &str, owner: Option<ObjectId>) -> Result<()> {
    let holder = tx.fetch_optional_value(&sql!("SELECT id FROM groups WHERE name = {name}"))?;
    if holder.is_some() && holder != owner {
        return Err(Error::unprocessable(format!("There is already a group named {name}")));
    }
    Ok(())
}
