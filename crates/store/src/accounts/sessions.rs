//! Logins. Each person has one key that signs all their tokens, and each of their logins has a number.

use model::{Result, ids::ObjectId};
use sql::{FromRow, literal, sql};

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

/// What the tokens of one login are made from.
#[derive(FromRow)]
pub struct Login {
    /// The key that signs the person's tokens.
    pub key: String,
    /// It tells this login from the person's others. A token from a release that gave no numbers has 0.
    pub number: u64,
}

/// Records a login, unless the person's account changed while the password was checked.
pub fn open(tx: &Tx, checked: &Credentials) -> Result<Option<Login>> {
    let Credentials { id, password_hash, .. } = checked;
    changes::note(tx, &[*id])?;
    tx.fetch_optional(&sql!(
        "UPDATE people SET
             last_active = {now}, session_key = coalesce(session_key, {new_key}),
             last_login_number = last_login_number + 1
         WHERE id = {id} AND password_hash = {password_hash} AND can_log_in = 1
         RETURNING session_key AS key, last_login_number AS number",
        now = now(),
        new_key = new_key()?,
    ))
}

/// A login for the short-lived token of an actor who came with an API token, and so may have no key yet.
pub fn for_api_token(db: &Db, actor: &Actor) -> Result<Login> {
    let id = actor.require_login()?;
    let columns = literal!("session_key AS key, first_valid_login AS number");
    let existing = sql!("SELECT {columns} FROM people WHERE id = {id} AND session_key IS NOT NULL");
    if let Some(login) = db.fetch_optional(&existing)? {
        return Ok(login);
    }
    let give_key = sql!(
        "UPDATE people SET session_key = coalesce(session_key, {}) WHERE id = {id} RETURNING {columns}",
        new_key()?,
    );
    db.write(|tx| tx.fetch_optional(&give_key))?.ok_or_else(|| actor.refusal())
}

fn new_key() -> Result<String> {
    Ok(hex::encode(platform::random_bytes::<32>()?))
}

/// Ends every login of the actor. Their API tokens go on working.
pub fn close(tx: &Tx, actor: &Actor) -> Result<()> {
    tx.execute(&sql!("UPDATE people SET session_key = NULL WHERE id = {}", actor.id()))
}

/// Ends every login of the actor but the one that they came with.
pub(super) fn close_others(tx: &Tx, actor: &Actor) -> Result<()> {
    // Logins without a number cannot be told apart, so none of them is kept.
    tx.execute(&sql!(
        "UPDATE people SET first_valid_login = last_login_number + 1, kept_login = nullif({}, 0) WHERE id = {}",
        actor.login_number.unwrap_or(0),
        actor.id(),
    ))
}

/// A login that still holds.
pub struct Resumed {
    /// The person who is logged in.
    pub actor: Actor,
    /// The login, for which further tokens can be signed.
    pub login: Login,
}

/// The person's login with this number, if it has not ended and `is_signed_with` accepts their key.
pub fn resume(db: &Db, uuid: &str, number: u64, is_signed_with: impl FnOnce(&str) -> bool) -> Result<Option<Resumed>> {
    let Some(Found { mut actor, key: Some(key) }) = find(db, uuid, number)? else { return Ok(None) };
    if !is_signed_with(&key) {
        return Ok(None);
    }
    actor.login_number = Some(number);
    Ok(Some(Resumed { actor, login: Login { key, number } }))
}

/// A person as an actor, to ask what they may do. Only site administrators ask about someone else.
pub fn actor_of(db: &Db, asker: &Actor, uuid: &str) -> Result<Option<Actor>> {
    if asker.uuid() != Some(uuid) {
        asker.require_site_admin()?;
    }
    Ok(find(db, uuid, 0)?.map(|found| found.actor))
}

struct Found {
    actor: Actor,
    /// `None` if that login has ended, or the account is locked.
    key: Option<String>,
}

fn find(db: &Db, uuid: &str, login_number: u64) -> Result<Option<Found>> {
    #[derive(FromRow)]
    struct Row {
        id: ObjectId,
        email: String,
        session_key: Option<String>,
        is_site_admin: Verdict,
    }

    let row: Option<Row> = db.look_up(&sql!(
        "SELECT p.id, p.email,
             CASE WHEN p.can_log_in = 1 AND (p.first_valid_login <= {login_number} OR p.kept_login = {login_number})
                 THEN p.session_key
             END AS session_key,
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
    Ok(Some(Found { actor, key: row.session_key }))
}
