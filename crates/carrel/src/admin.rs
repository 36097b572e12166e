//! `carrel admin`: administrators, passwords and stored links.

use anyhow::{Result, anyhow};
use serde_json::{Value, json};

use crate::{
    client::{Address, Client},
    handle_urls,
    report::Common,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a site administrator, of a new person or of one who is here, and set their password
    Create(Options),
    /// Set a person's password, and end their logins
    ResetPassword(Options),
    /// Rewrite the handle URLs in all records, after `public_url`, `ui_url` or `handle_url` has changed
    RewriteHandleUrls(handle_urls::Options),
}

#[derive(clap::Args)]
pub struct Options {
    /// The person's email address
    person: String,
    #[command(flatten)]
    common: Common,
    /// Without one, a random password is set and shown
    #[arg(long, env = "CARREL_NEW_PASSWORD", hide_env_values = true)]
    new_password: Option<String>,
    /// The server's `recovery_secret`, in place of an administrator's login
    #[arg(long, env = "CARREL_RECOVERY_SECRET", hide_env_values = true)]
    recovery_secret: Option<String>,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Create(options) => set_password(options, true),
        Command::ResetPassword(options) => set_password(options, false),
        Command::RewriteHandleUrls(options) => handle_urls::run(options),
    }
}

fn set_password(options: Options, as_administrator: bool) -> Result<()> {
    let client = match options.recovery_secret {
        Some(secret) => {
            let mut client = Client::new(Address { token: None, ..options.common.address });
            client.secret = Some(("x-recovery-secret", secret));
            client
        }
        None => Client::as_administrator(options.common.address)?,
    };
    let person = &options.person;
    let role = if as_administrator { " and be a site administrator" } else { "" };
    if options.common.dry_run {
        println!("{person} would get a new password{role}. Nothing was changed.");
        return Ok(());
    }
    let mut random = [0; 12];
    getrandom::fill(&mut random).map_err(|error| anyhow!("no random source: {error}"))?;
    let password = options.new_password.clone().unwrap_or(hex::encode(random));
    let done: Value = client.post(
        "transfer/accounts",
        &json!({"email": person, "password": password, "asAdministrator": as_administrator}),
    )?;
    let shown =
        if options.new_password.is_some() { "the given password".into() } else { format!("the password {password}") };
    match (as_administrator, done["isNew"] == true) {
        (true, true) => println!("Made the administrator {person}, with {shown}"),
        (true, false) => println!("{person} is an administrator, with {shown}"),
        (false, _) => println!("{person} now has {shown}"),
    }
    Ok(())
}
