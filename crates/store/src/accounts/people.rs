//! People's accounts.

use model::{Error, Kind, Metadata, Result};
use platform::params;

use crate::{
    ADMINISTRATORS, Account, Actor, Db, Granted, Object, SiteAdmin, Tx,
    accounts::{api_tokens, groups, registrations},
    legacy::query::Query,
    may, objects,
};

/// The name of the person in the row `who` of `objects`.
pub(crate) const FULL_NAME: sql::Literal = sql::literal!(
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
    let query = Query::by(actor);
    let permitted = !query.run(db, &format!("SELECT 1 WHERE {}", query.manages_accounts()))?.is_empty();
    if permitted { Ok(()) } else { Err(actor.refusal()) }
}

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

pub(crate) fn insert(
    tx: &Tx,
    actor: &Actor,
    account: &Account,
    password_hash: Option<&str>,
    metadata: &Metadata,
) -> Result<Object> {
    require_unused(tx, account, None)?;
    let id = objects::insert(tx, Kind::Person, None, Some(&account.email), metadata)?;
    tx.old_execute(
        "INSERT INTO people (id, email, netid, can_log_in, require_certificate, self_registered, password_hash) \
         VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
        params![
            id,
            account.email,
            account.netid,
            account.can_log_in,
            account.require_certificate,
            account.self_registered,
            password_hash
        ],
    )?;
    objects::by_id(tx, actor, Kind::Person, id)
}

pub fn update(tx: &Tx, _: SiteAdmin, person: &Granted<may::Write>, account: &Account) -> Result<()> {
    require_unused(tx, account, Some(person.id))?;
    tx.old_execute(
        "UPDATE people SET email = ?2, netid = ?3, can_log_in = ?4, require_certificate = ?5, \
         session_key = CASE WHEN ?4 = 1 THEN session_key END WHERE id = ?1",
        params![person.id, account.email, account.netid, account.can_log_in, account.require_certificate],
    )?;
    if !account.can_log_in {
        api_tokens::revoke_all(tx, person.id)?;
    }
    objects::set_name(tx, person.id, Some(&account.email))?;
    objects::touch(tx, person)?;
    groups::require_an_administrator(tx)
}

pub fn password_hash(db: &Db, person: &Object) -> Result<Option<String>> {
    Ok(db.optional("SELECT password_hash FROM people WHERE id = ?1", params![person.id])?.flatten())
}

/// A password set by someone else also ends the person's logins and tokens. Their own change does not, as
/// DSpace's UI goes on with the same token.
pub fn set_password(tx: &Tx, actor: &Actor, person: &Granted<may::Write>, hash: &str) -> Result<()> {
    write_password(tx, actor, person, hash)
}

pub(crate) fn write_password(tx: &Tx, actor: &Actor, person: &Object, hash: &str) -> Result<()> {
    tx.old_execute(
        "UPDATE people SET password_hash = ?2, session_key = CASE WHEN id = ?3 THEN session_key END WHERE id = ?1",
        params![person.id, hash, actor.id()],
    )?;
    if actor.id() != Some(person.id) {
        api_tokens::revoke_all(tx, person.id)?;
    }
    registrations::void_tokens(tx, &person.account()?.email)?;
    objects::touch(tx, person)
}

/// For `carrel admin`. An administrator is made if there is no such person. Returns whether one was.
pub fn set_up_login(tx: &Tx, admin: SiteAdmin, email: &str, hash: &str, as_administrator: bool) -> Result<bool> {
    let (system, found) = (Actor::system(), tx.optional("SELECT id FROM people WHERE email = ?1", params![email])?);
    let person = admin.grant(
        tx,
        match found {
            Some(id) => objects::by_id(tx, &system, Kind::Person, id)?,
            None if as_administrator => {
                create(tx, &system, admin, &Account::new(email.into()), None, &administrator_names())?
            }
            None => return Err(Error::not_found("person with the address", email)),
        },
    );
    set_password(tx, &system, &person, hash)?;
    if as_administrator {
        tx.old_execute("UPDATE people SET can_log_in = 1, require_certificate = 0 WHERE id = ?1", params![person.id])?;
        groups::insert_members(tx, ADMINISTRATORS, Kind::Person, &[person.id])?;
        objects::touch_ids(tx, ADMINISTRATORS, None)?;
    } else if crate::accounts::sessions::credentials(tx, email)?.is_none() {
        return Err(Error::unprocessable("That person is not allowed to log in, so a password would not help"));
    }
    Ok(found.is_none())
}

pub(crate) fn administrator_names() -> Metadata {
    let mut metadata = Metadata::default();
    metadata.set("eperson.firstname", "Site");
    metadata.set("eperson.lastname", "Administrator");
    metadata.set("eperson.language", "en");
    metadata
}

fn require_unused(tx: &Tx, account: &Account, owner: Option<i64>) -> Result<()> {
    for (column, value) in [("email", Some(&account.email)), ("netid", account.netid.as_ref())] {
        let holder: Option<i64> = tx.optional(&format!("SELECT id FROM people WHERE {column} = ?1"), params![value])?;
        if holder.is_some() && holder != owner {
            return Err(Error::unprocessable(format!("Another person already has this {column}")));
        }
    }
    Ok(())
}
