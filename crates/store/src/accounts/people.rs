//! People's accounts.

use model::{Error, Kind, Metadata, Result, ids::ObjectId};
use sql::{Literal, literal, sql};

use super::{api_tokens, groups, sessions};
use crate::{ADMINISTRATORS, Account, Actor, Db, Granted, Object, SiteAdmin, Tx, access::Permissions, may, objects};

/// The name of the person in the row `who` of `objects`.
pub(crate) const FULL_NAME: Literal = literal!(
    r#"coalesce(
           nullif(concat_ws(
               ' ',
               who.metadata ->> '$."eperson.firstname"[0].value',
               who.metadata ->> '$."eperson.lastname"[0].value'
           ), ''),
           who.name
       )"#
);

/// Refuses those who may not search among people and groups.
pub fn require_account_manager(db: &Db, actor: &Actor) -> Result<()> {
    actor.require_login()?;
    let is_manager = db.has_rows(&sql!("SELECT 1 WHERE {}", Permissions::of(actor).manages_accounts()))?;
    if is_manager { Ok(()) } else { Err(actor.refusal()) }
}

/// Makes an account, whose address and netid no other may have.
pub fn create(
    tx: &Tx,
    actor: &Actor,
    _: SiteAdmin,
    account: &Account,
    password_hash: Option<&str>,
    metadata: &Metadata,
) -> Result<Object> {
    insert(tx, actor, account, password_hash, metadata)
}

/// As [`create`], with no check of who asks.
pub(crate) fn insert(
    tx: &Tx,
    actor: &Actor,
    account: &Account,
    password_hash: Option<&str>,
    metadata: &Metadata,
) -> Result<Object> {
    require_unused(tx, account, None)?;
    let Account { email, netid, can_log_in, require_certificate, self_registered, .. } = account;
    let id = objects::insert(tx, Kind::Person, None, Some(email), metadata)?;
    tx.execute(&sql!(
        "INSERT INTO people (id, email, netid, can_log_in, require_certificate, self_registered, password_hash)
         VALUES ({id}, {email}, {netid}, {can_log_in}, {require_certificate}, {self_registered}, {password_hash})"
    ))?;
    objects::by_id(tx, actor, Kind::Person, id)
}

/// Changes how a person logs in. Locking an account also ends its logins and its API tokens.
pub fn update(tx: &Tx, _: SiteAdmin, person: &Granted<may::Write>, account: &Account) -> Result<()> {
    require_unused(tx, account, Some(person.id))?;
    let Account { email, netid, can_log_in, require_certificate, .. } = account;
    tx.execute(&sql!(
        "UPDATE people SET
             email = {email}, netid = {netid}, can_log_in = {can_log_in}, require_certificate = {require_certificate},
             session_key = CASE WHEN {can_log_in} = 1 THEN session_key END
         WHERE id = {}",
        person.id,
    ))?;
    if !can_log_in {
        api_tokens::revoke_all(tx, person.id)?;
    }
    objects::set_name(tx, person.id, Some(email))?;
    objects::touch(tx, person)?;
    groups::require_an_administrator(tx)
}

/// The hash of the person's password, if they have one.
pub fn password_hash(db: &Db, person: &Object) -> Result<Option<String>> {
    Ok(db.fetch_optional_value(&sql!("SELECT password_hash FROM people WHERE id = {}", person.id))?.flatten())
}

/// Sets a person's password.
///
/// One that is set by someone else also ends the person's logins and tokens.
/// Their own change ends their other logins. It keeps the one that made it, as DSpace's UI goes on with that token.
pub fn set_password(tx: &Tx, actor: &Actor, person: &Granted<may::Write>, hash: &str) -> Result<()> {
    write_password(tx, actor, person, hash)
}

/// As [`set_password`], for someone who has proved by mail that the account is theirs.
pub(super) fn write_password(tx: &Tx, actor: &Actor, person: &Object, hash: &str) -> Result<()> {
    tx.execute(&sql!(
        "UPDATE people SET password_hash = {hash}, session_key = CASE WHEN id = {actor_id} THEN session_key END
         WHERE id = {person_id}",
        actor_id = actor.id(),
        person_id = person.id,
    ))?;
    if actor.id() == Some(person.id) {
        sessions::close_others(tx, actor)?;
    } else {
        api_tokens::revoke_all(tx, person.id)?;
    }
    void_mailed_tokens(tx, &person.account()?.email)?;
    objects::touch(tx, person)
}

/// Once an address has a new password, no link that was mailed to it before may set another.
pub(super) fn void_mailed_tokens(tx: &Tx, email: &str) -> Result<()> {
    tx.execute(&sql!("UPDATE registrations SET token_hash = NULL WHERE email = {email}"))
}

/// Sets a password for `carrel admin`, and with `as_administrator` makes its person a site administrator.
///
/// An administrator's account is made if there is none with the address. Returns whether one was.
pub fn set_up_login(tx: &Tx, admin: SiteAdmin, email: &str, hash: &str, as_administrator: bool) -> Result<bool> {
    let system = Actor::system();
    let existing = tx.fetch_optional_value(&sql!("SELECT id FROM people WHERE email = {email}"))?;
    let person = match existing {
        Some(id) => objects::by_id(tx, &system, Kind::Person, id)?,
        None if as_administrator => {
            create(tx, &system, admin, &Account::new(email.into()), None, &administrator_names())?
        }
        None => return Err(Error::not_found("person with the address", email)),
    };
    let person = admin.grant(tx, person);
    set_password(tx, &system, &person, hash)?;
    if as_administrator {
        tx.execute(&sql!("UPDATE people SET can_log_in = 1, require_certificate = 0 WHERE id = {}", person.id))?;
        groups::insert_members(tx, ADMINISTRATORS, Kind::Person, &[person.id])?;
        objects::touch_ids(tx, ADMINISTRATORS, None)?;
    } else if sessions::credentials(tx, email)?.is_none() {
        return Err(Error::unprocessable("That person is not allowed to log in, so a password would not help"));
    }
    Ok(existing.is_none())
}

/// The metadata of an administrator of whom only the address is known.
pub(crate) fn administrator_names() -> Metadata {
    let mut metadata = Metadata::default();
    metadata.set("eperson.firstname", "Site");
    metadata.set("eperson.lastname", "Administrator");
    metadata.set("eperson.language", "en");
    metadata
}

/// Refuses an address or a netid that a person other than `owner` has.
fn require_unused(tx: &Tx, account: &Account, owner: Option<ObjectId>) -> Result<()> {
    let require = |column: Literal, value: Option<&str>| {
        let holder = tx.fetch_optional_value(&sql!("SELECT id FROM people WHERE {column} = {value}"))?;
        if holder.is_some() && holder != owner {
            return Err(Error::unprocessable(format!("Another person already has this {}", column.as_str())));
        }
        Ok(())
    };
    require(literal!("email"), Some(&account.email))?;
    require(literal!("netid"), account.netid.as_deref())
}
