//! Requests for an account or a new password, proved by a token that is sent by mail.

use model::{
    Error, Kind, Metadata, Result,
    ids::{ObjectId, RegistrationId},
};
use sha2::{Digest, Sha256};
use sql::{FromRow, Sql, sql};

use super::people;
use crate::{
    Account, Actor, Db, Object, Tx,
    db::clock::in_seconds,
    jobs::{self, JobKind},
    now, objects,
};

/// How long a request can be used.
const LIFE_SECONDS: i64 = 24 * 3600;
/// The time over which requests are counted for the two limits.
const WINDOW_SECONDS: i64 = 3600;
const REQUESTS_PER_EMAIL: u64 = 5;
/// One address may stand for a whole campus.
const REQUESTS_PER_CLIENT: u64 = 200;

/// The person whose password a request resets.
pub struct AccountHolder {
    /// Their id in the database.
    pub id: ObjectId,
    /// The UUID by which the API names them.
    pub uuid: String,
}

/// A request that can still be used.
pub struct Registration {
    /// Its number, by which the API names it.
    pub id: RegistrationId,
    /// The address that its token is sent to.
    pub email: String,
    /// The person whose password it resets. Without one, it makes an account.
    pub person: Option<AccountHolder>,
}

/// Records a request from the network address `client`, and adds a job to mail its token.
///
/// It does the same whether or not the email address has an account, so that a stranger learns nothing.
pub fn request(tx: &Tx, email: &str, wants_account: bool, client: &str) -> Result<()> {
    tx.execute(&sql!("DELETE FROM registrations WHERE requested_at < {}", in_seconds(-LIFE_SECONDS)))?;
    require_fewer_than(tx, REQUESTS_PER_EMAIL, sql!("email = {email}"))?;
    require_fewer_than(tx, REQUESTS_PER_CLIENT, sql!("requested_from = {client}"))?;
    let id: RegistrationId = tx.fetch_value(&sql!(
        "INSERT INTO registrations (email, wants_account, requested_from, requested_at, person_id)
         VALUES ({email}, {wants_account}, {client}, {}, (SELECT id FROM people WHERE email = {email}))
         RETURNING id",
        now(),
    ))?;
    jobs::add_each(tx, JobKind::SendMail, sql!("SELECT {id}"))
}

/// Refuses with 429 if so many recent requests meet the condition.
fn require_fewer_than(tx: &Tx, limit: u64, condition: Sql) -> Result<()> {
    let recent: u64 = tx.fetch_value(&sql!(
        "SELECT count(*) FROM registrations WHERE {condition} AND requested_at > {}",
        in_seconds(-WINDOW_SECONDS),
    ))?;
    if recent >= limit {
        let message = "Too much mail was asked for. Try again in an hour.".into();
        return Err(Error::TooManyRequests { message, retry_after: WINDOW_SECONDS.unsigned_abs() });
    }
    Ok(())
}

/// The request `r` that meets the condition, if it is young and its account is as it was.
fn usable(db: &Db, condition: Sql) -> Result<Option<Registration>> {
    #[derive(FromRow)]
    struct Row {
        id: RegistrationId,
        email: String,
        person_id: Option<ObjectId>,
        person_uuid: Option<String>,
    }

    let row: Option<Row> = db.fetch_optional(&sql!(
        "SELECT r.id, r.email, o.id AS person_id, o.uuid AS person_uuid
         FROM registrations r LEFT JOIN objects o ON o.id = r.person_id
         WHERE r.requested_at > {}
         AND CASE WHEN r.person_id IS NULL
             THEN r.wants_account = 1 AND NOT EXISTS (SELECT 1 FROM people WHERE email = r.email)
             ELSE EXISTS (SELECT 1 FROM people p WHERE p.id = r.person_id AND p.email = r.email AND p.can_log_in = 1)
         END
         AND {condition}",
        in_seconds(-LIFE_SECONDS),
    ))?;
    let Some(row) = row else { return Ok(None) };
    let person = row.person_id.zip(row.person_uuid).map(|(id, uuid)| AccountHolder { id, uuid });
    Ok(Some(Registration { id: row.id, email: row.email, person }))
}

fn hash(token: &str) -> String {
    hex::encode(Sha256::digest(token))
}

/// A fresh token to send, if there is anything to send. Only its hash is kept.
pub fn issue_token(tx: &Tx, id: RegistrationId) -> Result<Option<(Registration, String)>> {
    let Some(registration) = usable(tx, sql!("r.id = {id}"))? else { return Ok(None) };
    let token = hex::encode(platform::random_bytes::<16>()?);
    tx.execute(&sql!("UPDATE registrations SET token_hash = {} WHERE id = {id}", hash(&token)))?;
    Ok(Some((registration, token)))
}

/// The request that a mailed token proves, if it can still be used.
pub fn by_token(db: &Db, token: &str) -> Result<Option<Registration>> {
    usable(db, sql!("r.token_hash = {}", hash(token)))
}

/// Makes the account, and returns it as its owner sees it.
pub fn redeem_for_account(
    tx: &Tx,
    registration: &Registration,
    password_hash: &str,
    metadata: &Metadata,
) -> Result<Object> {
    let account = Account { can_log_in: true, self_registered: true, ..Account::new(registration.email.clone()) };
    people::void_mailed_tokens(tx, &registration.email)?;
    people::insert(tx, &Actor::default(), &account, Some(password_hash), metadata)
}

/// Sets the password and ends the person's logins.
pub fn redeem_for_password(tx: &Tx, registration: &Registration, password_hash: &str) -> Result<Object> {
    let visitor = Actor::default();
    let Some(AccountHolder { id, .. }) = registration.person else { return Err(visitor.refusal()) };
    let person = objects::by_id(tx, &visitor, Kind::Person, id)?;
    people::write_password(tx, &visitor, &person, password_hash)?;
    Ok(person)
}
