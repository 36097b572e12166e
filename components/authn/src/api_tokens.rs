//! Making, listing and revoking personal API tokens.

use api::{
    Context, Reply,
    hal::{Represent, Resource},
};
use model::{Error, Kind, Result, text};
use serde::Deserialize;
use store::accounts::api_tokens::{self, NewToken, Token};

const DEFAULT_DAYS: u16 = 90;
const MAX_DAYS: u16 = 3650;

/// A mistyped `readOnly` must not give a token that writes.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Wanted {
    name: Option<String>,
    expires_in_days: Option<i64>,
    #[serde(default)]
    read_only: bool,
}

struct Shown {
    token: Token,
    /// Only the reply that creates a token shows its secret.
    secret: Option<String>,
}

impl Represent for Shown {
    fn resources(cx: &Context, tokens: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self { token, secret }: &Self| {
            Resource::of_type("apitoken", cx.url(format_args!("authn/tokens/{}", token.id)))
                .field("id", token.id)
                .field("name", &token.name)
                .field("readOnly", token.is_read_only)
                .field("created", &token.created_at)
                .field("expires", &token.expires_at)
                .field("lastUsed", token.last_used_on)
                .optional_field("token", secret.as_ref())
                .link("eperson", &cx.url(format_args!("{}/{}", Kind::Person.endpoint(), token.person)))
        };
        Ok(tokens.iter().map(resource).collect())
    }
}

pub fn create(cx: &Context) -> Result<Reply> {
    crate::full_session(cx)?;
    let wanted: Wanted = cx.json()?;
    let name = text::name("name", wanted.name.as_deref())?;
    let days = match u16::try_from(wanted.expires_in_days.unwrap_or(DEFAULT_DAYS.into())) {
        Ok(days @ 1..=MAX_DAYS) => days,
        _ => return Err(Error::unprocessable(format!("A token may last 1 to {MAX_DAYS} days"))),
    };
    let NewToken { token, secret } =
        cx.db.write(|tx| api_tokens::create(tx, &cx.actor, name, days, wanted.read_only))?;
    cx.created(Shown { token, secret: Some(secret) })?.with_header(http::header::CACHE_CONTROL, "no-store")
}

pub fn list(cx: &Context) -> Result<Reply> {
    let person = cx.uuid_parameter("eperson")?.map(|uuid| uuid.to_string());
    cx.list("tokens", |page| {
        Ok(api_tokens::page(&cx.db, &cx.actor, person.as_deref(), page)?.map(|token| Shown { token, secret: None }))
    })
}

pub fn read(cx: &Context) -> Result<Reply> {
    let token = api_tokens::load(&cx.db, &cx.actor, cx.number()?)?;
    cx.one(Shown { token, secret: None })
}

pub fn revoke(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    cx.db.write(|tx| api_tokens::revoke(tx, &cx.actor, cx.number()?))?;
    Ok(Reply::no_content())
}
