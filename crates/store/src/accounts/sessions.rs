//! Logins. Each person has one key that signs all their tokens.

use model::{Result, ids::ObjectId};
use sql::{FromRow, sql};

use crate::{ADMINISTRATORS, Actor, Db, Tx, access::proof::Verdict, journal::changes, now};

/// What a password is checked against.
#[derive(FromRow)]
pub struct Credentials {
    id: ObjectId,
    /// The person's UUID.
    pub uuid: String,
    /// The hash of their password, if they have one.
    pub password_hash: Option<String>,
}

/// The credentials of the person with this address, if they may log in with a password.
pub fn credentials(db: &Db, email: &str) -> Result<Option<Credentials>> {
    db.fetch_optional(&sql!(
        "SELECT p.id, o.uuid, p.password_hash
         FROM people p JOIN objects o ON o.id = p.id
         WHERE p.email = {email} AND p.can_log_in = 1 AND p.require_certificate = 0"
    ))
}

/// Records a login. Returns the person's signing key, unless their account changed while the password was checked.
pub fn open(tx: &Tx, checked: &Credentials) -> Result<Option<String>> {
    let Credentials { id, password_hash, .. } = checked;
    changes::note(tx, &[*id])?;
    tx.fetch_optional_value(&sql!(
        "UPDATE people SET last_active = {now}, session_key = coalesce(session_key, {new_key})
         WHERE id = {id} AND password_hash = {password_hash} AND can_log_in = 1
         RETURNING session_key",
        now = now(),
        new_key = new_key()?,
    ))
}

/// The signing key of an actor who came with an API token, and so may have none yet.
pub fn key_of(db: &Db, actor: &Actor) -> Result<String> {
    let id = actor.require_login()?;
    if let Some(key) = db.fetch_value(&sql!("SELECT session_key FROM people WHERE id = {id}"))? {
        return Ok(key);
    }
    let give_key = sql!(
        "UPDATE people SET session_key = coalesce(session_key, {}) WHERE id = {id} RETURNING session_key",
        new_key()?,
    );
    db.write(|tx| tx.fetch_value(&give_key))
}

fn new_key() -> Result<String> {
    Ok(hex::encode(platform::random_bytes::<32>()?))
}

/// Ends every login of the actor. Their API tokens go on working.
pub fn close(tx: &Tx, actor: &Actor) -> Result<()> {
    tx.execute(&sql!("UPDATE people SET session_key = NULL WHERE id = {}", actor.id()))
}

/// A login that still holds.
pub struct Resumed {
    /// The person who is logged in.
    pub actor: Actor,
    /// The key that signs their tokens.
    pub key: String,
}

/// The actor and their key, if the person is logged in and `is_signed_with` accepts that key.
pub fn resume(db: &Db, uuid: &str, is_signed_with: impl FnOnce(&str) -> bool) -> Result<Option<Resumed>> {
    let Some(Login { actor, key: Some(key) }) = find(db, uuid)? else { return Ok(None) };
    if is_signed_with(&key) { Ok(Some(Resumed { actor, key })) } else { Ok(None) }
}

/// A person as an actor, to ask what they may do. Only site administrators ask about someone else.
pub fn actor_of(db: &Db, asker: &Actor, uuid: &str) -> Result<Option<Actor>> {
    if asker.uuid() != Some(uuid) {
        asker.require_site_admin()?;
    }
    Ok(find(db, uuid)?.map(|login| login.actor))
}

struct Login {
    actor: Actor,
    /// `None` if the person is logged out, or their account is locked.
    key: Option<String>,
}

fn find(db: &Db, uuid: &str) -> Result<Option<Login>> {
    #[derive(FromRow)]
    struct Row {
        id: ObjectId,
        email: String,
        session_key: Option<String>,
        is_site_admin: Verdict,
    }

    let row: Option<Row> = db.fetch_optional(&sql!(
        "SELECT p.id, p.email, CASE WHEN p.can_log_in = 1 THEN p.session_key END AS session_key,
             CASE
                 WHEN EXISTS (SELECT 1 FROM members WHERE member_id = p.id AND group_id = {ADMINISTRATORS}) THEN TRUE
                 -- The walk up all of a person's groups is costly, and needed only if administrators have a subgroup.
                 WHEN NOT EXISTS (SELECT 1 FROM members WHERE group_id = {ADMINISTRATORS} AND member_kind = 'group')
                     THEN FALSE
                 ELSE EXISTS (
                     WITH RECURSIVE mine (id) AS (
                         SELECT p.id UNION SELECT m.group_id FROM members m JOIN mine ON m.member_id = mine.id
                     )
                     SELECT 1 FROM mine WHERE id = {ADMINISTRATORS}
                 )
             END AS is_site_admin
         FROM objects o JOIN people p ON p.id = o.id
         WHERE o.uuid = {uuid}"
    ))?;
    let Some(row) = row else { return Ok(None) };
    let actor = Actor::verified(row.id, uuid.to_owned(), row.email, row.is_site_admin);
    Ok(Some(Login { actor, key: row.session_key }))
}
