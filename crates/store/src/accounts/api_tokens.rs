//! Personal API tokens. Each acts as its person until it expires or is revoked.

use model::{
    Day, Error, Result,
    ids::{ObjectId, TokenId},
    paging::{Page, PageRequest},
};
use platform::log;
use sha2::{Digest, Sha256};
use sql::{FromRow, Literal, literal, sql};

use super::sessions;
use crate::{
    Actor, Db, Tx,
    db::{
        clock::in_seconds,
        paging::{self, List},
    },
    journal::counts::{self, Count},
    now, today,
};

/// Tells a token from a login's, and lets scanners find one that has leaked.
pub const PREFIX: &str = "carrel_";
const MAX_FOR_A_PERSON: usize = 100;
const SECONDS_IN_A_DAY: i64 = 24 * 3600;

/// What is known of a token. Its secret is not kept.
#[derive(FromRow)]
pub struct Token {
    /// Its number, by which the API names it.
    pub id: TokenId,
    /// What its person calls it.
    pub name: String,
    /// It may be used only for requests that change nothing.
    pub is_read_only: bool,
    /// The instant at which it was made.
    pub created_at: String,
    /// The instant from which it is refused.
    pub expires_at: String,
    /// The last day on which it was used.
    pub last_used_on: Option<Day>,
    /// The UUID of the person whom it acts as.
    pub person: String,
}

const COLUMNS: Literal = literal!(
    "t.id, t.name, t.is_read_only, t.created_at, t.expires_at, t.last_used_on,
     (SELECT uuid FROM objects WHERE id = t.person_id) AS person"
);

/// A secret is random and long, so a quick hash will do.
fn digest(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

/// A token that has just been made.
pub struct NewToken {
    /// What is stored of it.
    pub token: Token,
    /// What its bearer sends. It is never known again.
    pub secret: String,
}

/// Makes a token for the actor that lasts so many days.
pub fn create(tx: &Tx, actor: &Actor, name: &str, days: u16, is_read_only: bool) -> Result<NewToken> {
    let person = actor.require_login()?;
    let names: Vec<String> = tx.fetch_column(&sql!("SELECT name FROM api_tokens WHERE person_id = {person}"))?;
    if names.iter().any(|taken| taken == name) {
        return Err(Error::unprocessable(format!("You already have a token named {name}. Revoke that first.")));
    }
    if names.len() >= MAX_FOR_A_PERSON {
        return Err(Error::unprocessable(format!("A person may have {MAX_FOR_A_PERSON} tokens. Revoke one first.")));
    }
    let secret = format!("{PREFIX}{}", hex::encode(platform::random_bytes::<32>()?));
    let id = tx.fetch_value(&sql!(
        "INSERT INTO api_tokens (person_id, name, digest, is_read_only, created_at, expires_at)
         VALUES ({person}, {name}, {digest}, {is_read_only}, {created_at}, {expires_at})
         RETURNING id",
        digest = digest(&secret),
        created_at = now(),
        expires_at = in_seconds(i64::from(days) * SECONDS_IN_A_DAY),
    ))?;
    Ok(NewToken { token: load(tx, actor, id)?, secret })
}

/// A token shows to its person, and to site administrators.
pub fn load(db: &Db, actor: &Actor, id: TokenId) -> Result<Token> {
    actor.require_login()?;
    let token: Token = db
        .fetch_optional(&sql!("SELECT {COLUMNS} FROM api_tokens t WHERE t.id = {id}"))?
        .ok_or_else(|| Error::not_found("token", id))?;
    if actor.is_site_admin() || actor.uuid() == Some(&token.person) { Ok(token) } else { Err(actor.refusal()) }
}

/// One page of the actor's own tokens, or of those of the person with this UUID.
pub fn page(db: &Db, actor: &Actor, person: Option<&str>, page: &PageRequest) -> Result<Page<Token>> {
    actor.require_login()?;
    let uuid = person.or(actor.uuid()).unwrap_or_default();
    let owner = sessions::actor_of(db, actor, uuid)?.ok_or_else(|| Error::not_found("person", uuid))?;
    let id = literal!("t.id");
    let sortable = [("name", literal!("t.name")), ("expires", literal!("t.expires_at"))];
    let list = List {
        columns: COLUMNS.into(),
        from: sql!("api_tokens t WHERE t.person_id = {}", owner.id()),
        order: paging::order(page, &sortable, id, id)?,
    };
    list.page(db, page)
}

/// Deletes a token. Whoever may see it may revoke it.
pub fn revoke(tx: &Tx, actor: &Actor, id: TokenId) -> Result<()> {
    let token = load(tx, actor, id)?;
    tx.execute(&sql!("DELETE FROM api_tokens WHERE id = {}", token.id))
}

pub(crate) fn revoke_all(tx: &Tx, person: ObjectId) -> Result<()> {
    tx.execute(&sql!("DELETE FROM api_tokens WHERE person_id = {person}"))
}

/// Whoever has sent the secret of a valid token.
pub struct Bearer {
    /// The person whom the token stands for.
    pub actor: Actor,
    /// The token, which may allow only reading.
    pub token: Token,
}

/// The actor whom a secret stands for, and its token.
///
/// Unlike a login that has lapsed, a bad token is refused: a script must not take a stranger's view for its own.
pub fn resume(db: &Db, secret: &str) -> Result<Bearer> {
    let unknown =
        || Error::Unauthorized("The API token is unknown, was revoked, or is that of a locked account".into());
    let token: Option<Token> = db.look_up(&sql!(
        "SELECT {COLUMNS}
         FROM api_tokens t JOIN people p ON p.id = t.person_id
         WHERE t.digest = {} AND p.can_log_in = 1 AND p.require_certificate = 0",
        digest(secret),
    ))?;
    let token = token.ok_or_else(unknown)?;
    if token.expires_at <= now() {
        return Err(Error::Unauthorized(format!("The API token expired at {}", token.expires_at)));
    }
    note_use(db, &token);
    let actor = sessions::actor_of(db, &Actor::system(), &token.person)?.ok_or_else(unknown)?;
    Ok(Bearer { actor, token })
}

/// A request does not wait or fail for this note.
fn note_use(db: &Db, token: &Token) {
    if token.last_used_on == Some(today()) {
        return;
    }
    if let Err(error) = counts::add(db, Count::TokenUse { token: token.id, day: today().to_string() }) {
        log::warn!("the day on which an API token was used could not be noted: {error}");
    }
}
