//! Logins. Each person has one key that signs all their tokens.

use model::Result;
use platform::params;

use crate::{ADMINISTRATORS, Actor, Db, Tx, legacy::changes, now};

pub struct Credentials {
    id: i64,
    pub uuid: String,
    pub password_hash: Option<String>,
}

/// The credentials of the person with this address, if they may log in with a password.
pub fn credentials(db: &Db, email: &str) -> Result<Option<Credentials>> {
    let mut rows = db.rows(
        "SELECT p.id, o.uuid, p.password_hash FROM people p JOIN objects o ON o.id = p.id \
         WHERE p.email = ?1 AND p.can_log_in = 1 AND p.require_certificate = 0",
        params![email],
    )?;
    let found =
        rows.first_mut().map(|row| Ok(Credentials { id: row.take()?, uuid: row.take()?, password_hash: row.take()? }));
    found.transpose()
}

/// Returns the person's signing key, unless their account changed while the password was checked.
pub fn open(tx: &Tx, checked: &Credentials) -> Result<Option<String>> {
    changes::note(tx, &[checked.id])?;
    tx.optional(
        "UPDATE people SET last_active = ?2, session_key = coalesce(session_key, ?3) \
         WHERE id = ?1 AND password_hash = ?4 AND can_log_in = 1 RETURNING session_key",
        params![checked.id, now(), hex::encode(platform::random_bytes::<32>()?), checked.password_hash],
    )
}

/// The signing key of an actor who came with an API token, and so may have none yet.
pub fn key_of(db: &Db, actor: &Actor) -> Result<String> {
    if let Some(key) = db.value("SELECT session_key FROM people WHERE id = ?1", params![actor.require_login()?])? {
        return Ok(key);
    }
    let sql = "UPDATE people SET session_key = coalesce(session_key, ?2) WHERE id = ?1 RETURNING session_key";
    db.write(|tx| tx.value(sql, params![actor.id(), hex::encode(platform::random_bytes::<32>()?)]))
}

/// Voids every token of the actor.
pub fn close(tx: &Tx, actor: &Actor) -> Result<()> {
    tx.old_execute("UPDATE people SET session_key = NULL WHERE id = ?1", params![actor.id()])
}

/// The actor and their key, if the person is logged in and `is_signed_with` accepts that key.
pub fn resume(db: &Db, uuid: &str, is_signed_with: impl FnOnce(&str) -> bool) -> Result<Option<(Actor, String)>> {
    let found = find(db, uuid)?.and_then(|(actor, key)| Some((actor, key?)));
    Ok(found.filter(|(_, key)| is_signed_with(key)))
}

/// A person as an actor, to ask what they may do. Only site administrators ask about someone else.
pub fn actor_of(db: &Db, asker: &Actor, uuid: &str) -> Result<Option<Actor>> {
    if asker.uuid() != Some(uuid) {
        asker.require_site_admin()?;
    }
    Ok(find(db, uuid)?.map(|(actor, _)| actor))
}

/// The walk up all of a person's groups is dear, and needed only where administrators have a subgroup.
fn find(db: &Db, uuid: &str) -> Result<Option<(Actor, Option<String>)>> {
    let mut rows = db.rows(
        "SELECT p.id, p.email, CASE WHEN p.can_log_in = 1 THEN p.session_key END, \
         CASE WHEN EXISTS (SELECT 1 FROM members WHERE member_id = p.id AND group_id = ?2) THEN TRUE \
         WHEN NOT EXISTS (SELECT 1 FROM members WHERE group_id = ?2 AND member_kind = 'group') THEN FALSE \
         ELSE EXISTS (WITH RECURSIVE mine (id) AS (SELECT p.id \
         UNION SELECT m.group_id FROM members m JOIN mine ON m.member_id = mine.id) SELECT 1 FROM mine WHERE id = ?2) END \
         FROM objects o JOIN people p ON p.id = o.id WHERE o.uuid = ?1",
        params![uuid, ADMINISTRATORS],
    )?;
    let Some(row) = rows.first_mut() else { return Ok(None) };
    let (id, email, key, is_site_admin) = (row.take()?, row.take()?, row.take()?, row.take()?);
    Ok(Some((Actor::verified(id, uuid.to_owned(), email, is_site_admin), key)))
}
