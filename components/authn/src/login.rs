//! Opening and closing sessions, and the tokens that stand for them.

use api::{Context, Reply, first_start, hal::Resource, settings, throttle::Throttle, tokens::Session};
use http::{StatusCode, header};
use model::{Error, Result, password};
use store::{accounts::sessions, settings::replicas};

/// With credentials, opens a session. Without them, gives a fresh token for the present session.
pub fn log_in(cx: &Context) -> Result<Reply> {
    first_start::complete(cx)?;
    let lifetime = settings::variable("token_lifetime_seconds")?;
    let user = cx.form_field("user");
    let secret = cx.form_field("password");
    let token = if user.is_none() && secret.is_none() {
        full_session(cx)?.token(lifetime)?
    } else {
        open_session(cx, &user.unwrap_or_default(), &secret.unwrap_or_default())?.token(lifetime)?
    };
    Reply::empty(StatusCode::OK).with_new_csrf_token().with_header(header::AUTHORIZATION, format!("Bearer {token}"))
}

fn open_session(cx: &Context, user: &str, secret: &str) -> Result<Session> {
    let email = user.trim().to_lowercase();
    let credentials = sessions::credentials(&cx.db, &email)?;
    replicas::meet_key_value_store(&cx.db)?;
    let throttle = Throttle::new(&cx.client_address(), &email, credentials.is_some())?;
    throttle.admit()?;

    let stored_hash = credentials.as_ref().and_then(|found| found.password_hash.as_deref());
    if password::verify(secret, stored_hash)
        && let Some(credentials) = credentials
        && let Some(login) = cx.db.write(|tx| sessions::open(tx, &credentials))?
    {
        throttle.succeeded()?;
        return Ok(Session::new(credentials.uuid, login));
    }
    throttle.failed()?;
    Err(Error::Unauthorized("Authentication failed: the email address or the password is wrong".into()))
}

/// The request's session, if it comes from a login with a password. An API token or a short-lived token is refused.
pub fn full_session<'a>(cx: &'a Context) -> Result<&'a Session> {
    if cx.api_token.is_some() {
        return Err(Error::Forbidden("This needs a login with a password. An API token buys no other token.".into()));
    }
    match &cx.session {
        Some(session) if !session.is_short_lived => Ok(session),
        _ => Err(Error::Unauthorized("Authentication is required".into())),
    }
}

/// Ends all sessions of whoever is logged in.
pub fn log_out(cx: &Context) -> Result<Reply> {
    if cx.session.is_some() {
        cx.db.write(|tx| sessions::close(tx, &cx.actor))?;
    }
    Ok(Reply::no_content().with_new_csrf_token())
}

/// Gives a token for a download's URL. One that is made with an API token can only read.
pub fn short_lived_token(cx: &Context) -> Result<Reply> {
    let token = match &cx.api_token {
        Some(api_token) => {
            let mut session = Session::new(api_token.person.clone(), sessions::for_api_token(&cx.db, &cx.actor)?);
            session.is_read_only = true;
            session.short_lived_token()?
        }
        None => full_session(cx)?.short_lived_token()?,
    };
    let resource = Resource::of_type("shortlivedtoken", cx.url("authn/shortlivedtokens")).field("token", token);
    Ok(Reply::hal(resource.into_json()))
}
