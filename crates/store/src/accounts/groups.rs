//! Groups and their members.

use model::{Error, Kind, Metadata, Result, role::Role};
use platform::params;

use crate::{
    ADMINISTRATORS, ANONYMOUS, Actor, Details, Granted, Need, Object, SiteAdmin, Tx, legacy::query::Query, may, objects,
};

pub fn create(tx: &Tx, actor: &Actor, _: SiteAdmin, name: &str, metadata: &Metadata) -> Result<Object> {
    objects::by_id(tx, actor, Kind::Group, insert(tx, name, None, metadata)?)
}

pub(crate) fn insert(tx: &Tx, name: &str, role: Option<(&Object, Role)>, metadata: &Metadata) -> Result<i64> {
    require_unused(tx, name, None)?;
    let id = objects::insert(tx, Kind::Group, role.map(|(container, _)| container), Some(name), metadata)?;
    let (is_permanent, role) = ([ANONYMOUS, ADMINISTRATORS].contains(&id), role.map(|(_, role)| role.key()));
    let sql = "INSERT INTO groups (id, name, permanent, role) VALUES (?1, ?2, ?3, ?4)";
    tx.old_execute(sql, params![id, name, is_permanent, role]).map(|()| id)
}

pub fn rename(tx: &Tx, group: &Granted<may::Write>, name: &str) -> Result<()> {
    require_ordinary(group, "renamed")?;
    require_unused(tx, name, Some(group.id))?;
    tx.old_execute("UPDATE groups SET name = ?2 WHERE id = ?1", params![group.id, name])?;
    objects::set_name(tx, group.id, Some(name))?;
    objects::touch(tx, group)
}

/// Adding a group to itself does nothing, as in DSpace.
pub fn add_members(tx: &Tx, actor: &Actor, group: &Granted<may::Write>, kind: Kind, members: &[i64]) -> Result<()> {
    let members: Vec<_> = members.iter().copied().filter(|member| *member != group.id).collect();
    if kind == Kind::Group || !actor.is_site_admin() {
        require_admissible(tx, actor, group.id, &members)?;
    }
    insert_members(tx, group.id, kind, &members)?;
    objects::touch(tx, group)
}

pub(crate) fn require_admissible(tx: &Tx, actor: &Actor, group: i64, members: &[i64]) -> Result<()> {
    let above: Vec<i64> = tx.column(
        "WITH RECURSIVE above (id) AS (SELECT ?1 \
             UNION SELECT m.group_id FROM members m JOIN above ON m.member_id = above.id) SELECT id FROM above",
        params![group],
    )?;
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
/// Policies that items inherited do not count: they came from the group's own collection.
fn require_within_reach(tx: &Tx, actor: &Actor, groups: &[i64]) -> Result<()> {
    if actor.is_site_admin() {
        return Ok(());
    }
    let query = Query::by(actor);
    let (each, administers) = (query.each(groups), query.grants("o", Kind::Item, Need::Admin));
    let sql = format!(
        "SELECT 1 FROM {each} g CROSS JOIN policies r INDEXED BY policies_given_directly ON r.principal_id = g.value \
         AND coalesce(policy_type, '') IN ('', 'TYPE_CUSTOM') CROSS JOIN objects o ON o.id = r.object_id \
         WHERE g.value <> {ANONYMOUS} AND NOT {administers} AND {present} \
         UNION ALL SELECT 1 FROM {each} g CROSS JOIN objects o ON o.id = g.value \
         WHERE o.container_id IS NOT NULL AND NOT {administers} LIMIT 1",
        present = crate::legacy::predicate::present("o"),
    );
    if groups.contains(&ADMINISTRATORS) || !query.run(tx, &sql)?.is_empty() {
        let message = "This group has rights beyond what you administer. Ask a site administrator to add members.";
        return Err(Error::Forbidden(message.into()));
    }
    Ok(())
}

pub(crate) fn insert_members(tx: &Tx, group: i64, kind: Kind, members: &[i64]) -> Result<()> {
    tx.old_execute(
        "INSERT INTO members (group_id, member_kind, member_id) SELECT ?1, ?2, value FROM json_each(?3) \
         WHERE TRUE ON CONFLICT DO NOTHING",
        params![group, kind.as_str(), serde_json::to_string(members)?],
    )
}

pub fn remove_member(tx: &Tx, group: &Granted<may::Write>, member: i64) -> Result<()> {
    tx.old_execute("DELETE FROM members WHERE member_id = ?2 AND group_id = ?1", params![group.id, member])?;
    objects::touch(tx, group)?;
    require_an_administrator(tx)
}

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
    let remains = tx.any(
        "WITH RECURSIVE inside (id) AS (SELECT ?1 UNION SELECT m.member_id FROM members m JOIN inside ON m.group_id = inside.id) \
         SELECT 1 FROM inside CROSS JOIN people p ON p.id = inside.id \
         WHERE p.can_log_in = 1 AND p.require_certificate = 0 AND p.password_hash IS NOT NULL LIMIT 1",
        params![ADMINISTRATORS],
    )?;
    if remains { Ok(()) } else { Err(Error::bad_request("That would leave no administrator who can log in")) }
}

pub(crate) fn require_unused(tx: &Tx, name: &str, owner: Option<i64>) -> Result<()> {
    let holder: Option<i64> = tx.optional("SELECT id FROM groups WHERE name = ?1", params![name])?;
    if holder.is_some() && holder != owner {
        return Err(Error::unprocessable(format!("There is already a group named {name}")));
    }
    Ok(())
}
