//! Finishes a new repository from its settings.

use std::cell::Cell;

use model::{Error, Result, password, text};
use platform::{
    log::{self, Level},
    variables,
};
use store::operations::first_start;

use crate::{Context, settings};

const DEFAULT_ADMIN_EMAIL: &str = "admin@localhost";

thread_local! {
    static DONE: Cell<bool> = const { Cell::new(false) };
}

/// Gives a new site its name, its handle and its first administrator.
///
/// Only the components that a new user meets first call this, so only they are given `admin_password`.
pub fn complete(cx: &Context) -> Result<()> {
    if DONE.get() {
        return Ok(());
    }
    first_start::describe_site(
        &cx.db,
        &settings::variable::<String>("site_name")?,
        &settings::variable::<String>("handle_prefix")?,
    )?;
    if !first_start::has_people(&cx.db)? {
        create_administrator(cx)?;
    }
    DONE.set(true);
    Ok(())
}

fn create_administrator(cx: &Context) -> Result<()> {
    let name_the_variable = |variable| {
        move |error| match error {
            Error::Unprocessable(message) => Error::misconfigured(format!("`{variable}`: {message}")),
            other => other,
        }
    };
    let email = variables::optional("admin_email")?.unwrap_or_else(|| DEFAULT_ADMIN_EMAIL.into());
    let email = text::email(Some(&email)).map_err(name_the_variable("admin_email"))?;
    let chosen = variables::optional("admin_password")?;
    let secret = chosen.clone().unwrap_or(hex::encode(platform::random_bytes::<12>()?));
    password::check_strength(&secret).map_err(name_the_variable("admin_password"))?;
    let hash = password::hash(&secret, platform::random_bytes()?)?;
    let is_created = cx.db.write(|tx| first_start::create_administrator(tx, email.clone(), &hash))?;
    if is_created && chosen.is_none() {
        // Without this line nobody could log in, so no log level hides it.
        log::write_always(Level::Info, format_args!("Created the administrator {email} with the password {secret}"));
    }
    Ok(())
}
