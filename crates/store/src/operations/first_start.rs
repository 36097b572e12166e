//! What a new repository is given: the site, the permanent groups and the first administrator.

use model::{Kind, Metadata, Result};
use sql::sql;

use crate::{
    ADMINISTRATORS, ANONYMOUS, Account, Actor, Db, SITE, Tx,
    accounts::{groups, people},
    objects,
};

/// Creates the site and the groups Anonymous and Administrator, in a new database.
pub(crate) fn create_permanent_objects(tx: &Tx) -> Result<()> {
    let empty = Metadata::default();
    let ids = [
        objects::insert(tx, Kind::Site, None, None, &empty)?,
        groups::insert(tx, "Anonymous", None, &empty)?,
        groups::insert(tx, "Administrator", None, &empty)?,
    ];
    if ids != [SITE, ANONYMOUS, ADMINISTRATORS] {
        return Err(anyhow::anyhow!("the permanent objects were given the ids {ids:?}").into());
    }
    Ok(())
}

/// Keeps the site's name as the settings have it. Its handle, once given, stays.
pub fn describe_site(db: &Db, name: &str, handle_prefix: &str) -> Result<()> {
    if db.has_rows(&sql!("SELECT 1 FROM objects WHERE id = {SITE} AND name = {name}"))? {
        return Ok(());
    }
    db.write(|tx| {
        let handle = format!("{handle_prefix}/0");
        tx.execute(&sql!(
            "UPDATE objects SET handle = coalesce(handle, {handle}), revision = revision + 1 WHERE id = {SITE}"
        ))?;
        objects::set_name(tx, SITE, Some(name))
    })
}

/// Whether anyone has an account.
pub fn has_people(db: &Db) -> Result<bool> {
    db.has_rows(&sql!("SELECT 1 FROM people LIMIT 1"))
}

/// Creates the first account, as a site administrator. Returns false if another instance was first.
pub fn create_administrator(tx: &Tx, email: String, password_hash: &str) -> Result<bool> {
    if has_people(tx)? {
        return Ok(false);
    }
    let account = Account { can_log_in: true, ..Account::new(email) };
    let metadata = people::administrator_names();
    let person = people::insert(tx, &Actor::default(), &account, Some(password_hash), &metadata)?;
    groups::insert_members(tx, ADMINISTRATORS, Kind::Person, &[person.id])?;
    tx.changed(ADMINISTRATORS);
    Ok(true)
}
