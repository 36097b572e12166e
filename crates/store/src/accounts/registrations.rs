//! Requests for an account or a new password, proved by a token that is sent by mail.

use model::{Error, Kind, Metadata, Result};
use platform::params;
use sha2::{Digest, Sha256};

use crate::{Account, Actor, Db, Object, Tx, accounts::people, db::clock::in_seconds, jobs::JobKind, now, objects};

const LIFE_SECONDS: i64 = 24 * 3600;
const WINDOW_SECONDS: i64 = 3600;
const REQUESTS_PER_EMAIL: u64 = 5;
/// One address may stand for a whole campus.
const REQUESTS_PER_CLIENT: u64 = 200;

pub struct Registration {
    pub id: i64,
    pub email: String,
    /// The id and UUID of the person whose password it resets. Without one, it makes an account.
    pub person: Option<(i64, String)>,
}

/// Does the same whether or not the address has an account, so that a stranger learns nothing.
pub fn request(tx: &Tx, email: &str, wants_account: bool, client: &str) -> Result<()> {
    tx.old_execute("DELETE FROM registrations WHERE requested_at < ?1", params![in_seconds(-LIFE_SECONDS)])?;
    for (column, value, limit) in
        [("email", email, REQUESTS_PER_EMAIL), ("requested_from", client, REQUESTS_PER_CLIENT)]
    {
        let sql = format!("SELECT count(*) FROM registrations WHERE {column} = ?1 AND requested_at > ?2");
        if tx.value::<u64>(&sql, params![value, in_seconds(-WINDOW_SECONDS)])? >= limit {
            let message = "Too much mail was asked for. Try again in an hour.".into();
            return Err(Error::TooManyRequests { message, retry_after: WINDOW_SECONDS.unsigned_abs() });
        }
    }
    let id: i64 = tx.value(
        "INSERT INTO registrations (email, wants_account, requested_from, requested_at, person_id) \
         VALUES (?1, ?2, ?3, ?4, (SELECT id FROM people WHERE email = ?1)) RETURNING id",
        params![email, wants_account, client, now()],
    )?;
    crate::legacy::fragments::add_each(tx, JobKind::SendMail, "SELECT ?1", params![id])
}

/// A request that may still be used: it is young, and its account is as it was.
const USABLE: &str = "FROM registrations r LEFT JOIN objects o ON o.id = r.person_id WHERE r.requested_at > ?2 AND \
    CASE WHEN r.person_id IS NULL THEN r.wants_account = 1 AND NOT EXISTS (SELECT 1 FROM people WHERE email = r.email) \
    ELSE EXISTS (SELECT 1 FROM people p WHERE p.id = r.person_id AND p.email = r.email AND p.can_log_in = 1) END";

fn usable(db: &Db, column: &str, value: impl platform::sql::ToSql) -> Result<Option<Registration>> {
    let sql = format!("SELECT r.id, r.email, o.id, o.uuid {USABLE} AND r.{column} = ?1");
    let mut rows = db.rows(&sql, params![value, in_seconds(-LIFE_SECONDS)])?;
    let read = |row: &mut platform::sql::Row| {
        Ok(Registration { id: row.take()?, email: row.take()?, person: row.take::<Option<_>>()?.zip(row.take()?) })
    };
    rows.first_mut().map(read).transpose()
}

fn hash(token: &str) -> String {
    hex::encode(Sha256::digest(token))
}

/// A fresh token to send, if there is anything to send. Only its hash is kept.
pub fn issue_token(tx: &Tx, id: i64) -> Result<Option<(Registration, String)>> {
    let Some(registration) = usable(tx, "id", id)? else { return Ok(None) };
    let token = hex::encode(platform::random_bytes::<16>()?);
    tx.old_execute("UPDATE registrations SET token_hash = ?2 WHERE id = ?1", params![id, hash(&token)])?;
    Ok(Some((registration, token)))
}

pub fn by_token(db: &Db, token: &str) -> Result<Option<Registration>> {
    usable(db, "token_hash", hash(token))
}

/// Makes the account, and returns it as its owner sees it.
pub fn redeem_for_account(
    tx: &Tx,
    registration: &Registration,
    password_hash: &str,
    metadata: &Metadata,
) -> Result<Object> {
    let account = Account { can_log_in: true, self_registered: true, ..Account::new(registration.email.clone()) };
    void_tokens(tx, &registration.email)?;
    people::insert(tx, &Actor::default(), &account, Some(password_hash), metadata)
}

/// Sets the password and ends the person's logins.
pub fn redeem_for_password(tx: &Tx, registration: &Registration, password_hash: &str) -> Result<Object> {
    let id = registration.person.as_ref().map(|(id, _)| *id).ok_or_else(|| Actor::default().refusal())?;
    let person = objects::by_id(tx, &Actor::default(), Kind::Person, id)?;
    people::write_password(tx, &Actor::default(), &person, password_hash)?;
    Ok(person)
}

pub(crate) fn void_tokens(tx: &Tx, email: &str) -> Result<()> {
    tx.old_execute("UPDATE registrations SET token_hash = NULL WHERE email = ?1", params![email])
}
