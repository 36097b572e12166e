//! Makes an administrator or sets a password, for an administrator or for whoever has the operator's secret.

use api::{Context, Reply};
use model::{Error, Result, password, text};
use platform::{log, variables};
use serde::Deserialize;
use serde_json::json;
use store::{SiteAdmin, accounts::people};

/// Wrong guesses are not limited, so the secret must be too long to guess.
const MIN_SECRET_CHARS: usize = 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Wanted {
    email: String,
    password: String,
    #[serde(default)]
    as_administrator: bool,
}

fn permission<'a>(cx: &'a Context) -> Result<SiteAdmin<'a>> {
    let Some(sent) = cx.header("x-recovery-secret") else { return cx.actor.require_site_admin() };
    let secret = variables::optional("recovery_secret")?.filter(|secret| secret.chars().count() >= MIN_SECRET_CHARS);
    secret.and_then(|secret| SiteAdmin::by_secret(&secret, sent)).ok_or_else(|| {
        Error::Forbidden(format!(
            "That is not the server's `recovery_secret`, which must have {MIN_SECRET_CHARS} characters or more"
        ))
    })
}

pub fn set_up(cx: &Context) -> Result<Reply> {
    let admin = permission(cx)?;
    let wanted = cx.json::<Wanted>()?;
    let email = text::email(Some(&wanted.email))?;
    if cx.api_token.is_some() && cx.actor.has_email(&email) {
        return Err(Error::Forbidden("An API token cannot change its owner's password. Log in to do that.".into()));
    }
    password::check_strength(&wanted.password)?;
    let hash = password::hash(&wanted.password, platform::random_bytes()?)?;
    let is_new = cx.db.write(|tx| people::set_up_login(tx, admin, &email, &hash, wanted.as_administrator))?;
    if !cx.actor.is_site_admin() {
        log::warn!("The recovery secret was used to set the password of {email}");
    }
    Reply::serialized(&json!({"email": email, "isNew": is_new}))
}
