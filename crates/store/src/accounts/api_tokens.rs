//! Personal API tokens. Each acts as its person until it expires or is revoked.

use model::{
    Error, Result,
    paging::{Page, PageRequest},
};
use platform::{params, sql::Row};
use sha2::{Digest, Sha256};

use crate::{
    Actor, Db, Tx,
    accounts::sessions,
    db::clock::in_seconds,
    legacy::query::{self, Query},
    now, today,
};

/// Tells a token from a login's, and lets scanners find one that has leaked.
pub const PREFIX: &str = "carrel_";
const MAX_FOR_A_PERSON: i64 = 100;
const COLUMNS: &str = "t.id, t.name, t.is_read_only, t.created_at, t.expires_at, t.last_used_on, (SELECT uuid FROM objects WHERE id = t.person_id)";

pub struct Token {
    pub id: i64,
    pub name: String,
    pub is_read_only: bool,
    pub created_at: String,
    pub expires_at: String,
    pub last_used_on: Option<String>,
    pub person: String,
}

fn read(row: &mut Row) -> Result<Token> {
    Ok(Token {
        id: row.take()?,
        name: row.take()?,
        is_read_only: row.take()?,
        created_at: row.take()?,
        expires_at: row.take()?,
        last_used_on: row.take()?,
        person: row.take()?,
    })
}

/// A secret is random and long, so a quick hash will do.
fn digest(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

/// Returns the secret too, which is never known again.
pub fn create(tx: &Tx, actor: &Actor, name: &str, days: u16, is_read_only: bool) -> Result<(Token, String)> {
    let person = actor.require_login()?;
    let names: Vec<String> = tx.column("SELECT name FROM api_tokens WHERE person_id = ?1", params![person])?;
    if names.iter().any(|taken| taken == name) {
        return Err(Error::unprocessable(format!("You already have a token named {name}. Revoke that first.")));
    }
    if names.len() as i64 >= MAX_FOR_A_PERSON {
        return Err(Error::unprocessable(format!("A person may have {MAX_FOR_A_PERSON} tokens. Revoke one first.")));
    }
    let secret = format!("{PREFIX}{}", hex::encode(platform::random_bytes::<32>()?));
    let id = tx.value(
        "INSERT INTO api_tokens (person_id, name, digest, is_read_only, created_at, expires_at) \
         VALUES (?1, ?2, ?3, ?4, ?5, ?6) RETURNING id",
        params![person, name, digest(&secret), is_read_only, now(), in_seconds(i64::from(days) * 24 * 3600)],
    )?;
    Ok((load(tx, actor, id)?, secret))
}

/// A token shows to its person, and to site administrators.
pub fn load(db: &Db, actor: &Actor, id: i64) -> Result<Token> {
    actor.require_login()?;
    let mut rows = db.rows(&format!("SELECT {COLUMNS} FROM api_tokens t WHERE t.id = ?1"), params![id])?;
    let token = read(rows.first_mut().ok_or_else(|| Error::not_found("token", id))?)?;
    if actor.is_site_admin() || actor.uuid() == Some(&token.person) { Ok(token) } else { Err(actor.refusal()) }
}

/// The actor's own, or those of the person with this UUID.
pub fn page(db: &Db, actor: &Actor, person: Option<&str>, page: &PageRequest) -> Result<Page<Token>> {
    actor.require_login()?;
    let uuid = person.or(actor.uuid()).unwrap_or_default();
    let owner = sessions::actor_of(db, actor, uuid)?.ok_or_else(|| Error::not_found("person", uuid))?;
    let from = |query: &Query| format!("api_tokens t WHERE t.person_id = {}", query.bind(owner.id()));
    let order = query::order(page, &[("name", "t.name"), ("expires", "t.expires_at")], "t.id", "t.id")?;
    query::paged(db, actor, page, from, |_| Ok((COLUMNS.into(), order)), read)
}

pub fn revoke(tx: &Tx, actor: &Actor, id: i64) -> Result<()> {
    tx.old_execute("DELETE FROM api_tokens WHERE id = ?1", params![load(tx, actor, id)?.id])
}

pub(crate) fn revoke_all(tx: &Tx, person: i64) -> Result<()> {
    tx.old_execute("DELETE FROM api_tokens WHERE person_id = ?1", params![person])
}

/// Unlike a login that has lapsed, a bad token is refused: a script must not take a stranger's view for its own.
pub fn resume(db: &Db, secret: &str) -> Result<(Actor, Token)> {
    let sql = format!(
        "SELECT {COLUMNS} FROM api_tokens t JOIN people p ON p.id = t.person_id \
         WHERE t.digest = ?1 AND p.can_log_in = 1 AND p.require_certificate = 0"
    );
    let unknown =
        || Error::Unauthorized("The API token is unknown, was revoked, or is that of a locked account".into());
    let token = read(db.rows(&sql, params![digest(secret)])?.first_mut().ok_or_else(unknown)?)?;
    if token.expires_at <= now() {
        return Err(Error::Unauthorized(format!("The API token expired at {}", token.expires_at)));
    }
    if token.last_used_on != Some(today()) {
        let sql = "UPDATE api_tokens SET last_used_on = ?2 WHERE id = ?1";
        // The next request tries again.
        let _ = db.write_if_free(|tx| tx.old_execute(sql, params![token.id, today()]));
    }
    Ok((sessions::actor_of(db, &Actor::system(), &token.person)?.ok_or_else(unknown)?, token))
}
