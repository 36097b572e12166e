//! Logging in and out, and API tokens.

mod api_tokens;
mod throttle;

use api::{
    Context, Reply, Route, first_start,
    hal::{self, Resource},
    settings,
    tokens::{CHALLENGE, Session},
};
use http::{StatusCode, header};
use model::{Error, Kind, Result, paging::Page, password};
use store::{Need, accounts::sessions, objects, settings::replicas};

use crate::throttle::Throttle;

const ROUTES: &[Route] = &[
    Route::get("/api/authn", index).about("The links of logging in").gives("Resource"),
    Route::post("/api/authn/login", login).about("Log in").body("Login").gives("Login").slow(),
    Route::post("/api/authn/logout", logout).about("End all of your logins").gives("Nothing"),
    Route::get("/api/authn/status", status).about("Say who is logged in"),
    Route::get("/api/authn/status/specialGroups", special_groups),
    Route::get("/api/authn/status/eperson", |cx| cx.one_or_none(logged_in(cx)?)),
    Route::post("/api/authn/shortlivedtokens", short_lived_token).about("Get a token for one download").only_reading(),
    Route::get("/api/authn/tokens", api_tokens::list).about("List your API tokens, or a person's").takes("eperson"),
    Route::post("/api/authn/tokens", api_tokens::create)
        .about("Make an API token. Only this reply has its secret")
        .body("Token"),
    Route::get("/api/authn/tokens/{id}", api_tokens::read).about("Read an API token"),
    Route::delete("/api/authn/tokens/{id}", api_tokens::revoke).about("Revoke an API token"),
];

api::component!(ROUTES);

fn index(cx: &Context) -> Result<Reply> {
    let mut index = Resource::of_type("authn", cx.url("authn")).field("id", ());
    ["login", "logout", "status"].into_iter().for_each(|name| index.link_below(name));
    Ok(Reply::hal(index.into_json()))
}

/// With credentials, a login; without, a fresh token for the present one.
fn login(cx: &Context) -> Result<Reply> {
    first_start::complete(cx)?;
    let lifetime = settings::variable("token_lifetime_seconds")?;
    let token = match (cx.form_field("user"), cx.form_field("password")) {
        (None, None) => full_session(cx)?.token(lifetime)?,
        (user, secret) => open_session(cx, &user.unwrap_or_default(), &secret.unwrap_or_default())?.token(lifetime)?,
    };
    Reply::empty(StatusCode::OK).with_new_csrf_token().with_header(header::AUTHORIZATION, format!("Bearer {token}"))
}

fn open_session(cx: &Context, user: &str, secret: &str) -> Result<Session> {
    let email = user.trim().to_lowercase();
    let credentials = sessions::credentials(&cx.db, &email)?;
    replicas::meet_key_value_store(&cx.db)?;
    let throttle = Throttle::new(&cx.client_address(), &email, credentials.is_some())?;
    throttle.admit()?;
    let is_right = password::verify(secret, credentials.as_ref().and_then(|found| found.password_hash.as_deref()));
    if let Some(checked) = credentials.filter(|_| is_right)
        && let Some(key) = cx.db.write(|tx| sessions::open(tx, &checked))?
    {
        throttle.succeeded()?;
        return Ok(Session::new(checked.uuid, key));
    }
    throttle.failed()?;
    Err(Error::Unauthorized("Authentication failed: the email address or the password is wrong".into()))
}

fn full_session<'a>(cx: &'a Context) -> Result<&'a Session> {
    if cx.api_token.is_some() {
        return Err(Error::Forbidden("This needs a login with a password. An API token buys no other token.".into()));
    }
    let session = cx.session.as_ref().filter(|session| !session.is_short_lived);
    session.ok_or_else(|| Error::Unauthorized("Authentication is required".into()))
}

fn logout(cx: &Context) -> Result<Reply> {
    if cx.session.is_some() {
        cx.db.write(|tx| sessions::close(tx, &cx.actor))?;
    }
    Ok(Reply::no_content().with_new_csrf_token())
}

fn status(cx: &Context) -> Result<Reply> {
    let person = cx.actor.uuid().and_then(api::parse_uuid);
    let mut status = Resource::of_type("status", cx.url("authn/status"))
        .field("id", ())
        .field("okay", true)
        .field("authenticated", person.is_some())
        .field("authenticationMethod", person.map(|_| "password"));
    status.link_below("specialGroups");
    let Some(uuid) = person else {
        status.link_below("eperson");
        return Reply::hal(status.into_json()).with_header(header::WWW_AUTHENTICATE, CHALLENGE);
    };
    status = status.link("eperson", &cx.url(format_args!("{}/{uuid}", Kind::Person.endpoint())));
    if let Some(embeds) = cx.embeds_below("eperson") {
        status.embed("eperson", &hal::render(cx, logged_in(cx)?.as_slice(), &embeds)?.concat());
    }
    Ok(Reply::hal(status.into_json()))
}

fn logged_in(cx: &Context) -> Result<Option<store::Object>> {
    let uuid = cx.actor.uuid().and_then(api::parse_uuid);
    uuid.map(|uuid| objects::load(&cx.db, &cx.actor, Kind::Person, uuid, Need::View)).transpose()
}

/// Special groups come with a way of logging in, such as by address. A password brings none.
fn special_groups(cx: &Context) -> Result<Reply> {
    cx.linked_page("specialGroups", &Page::default())
}

fn short_lived_token(cx: &Context) -> Result<Reply> {
    let token = match &cx.api_token {
        Some(token) => {
            let mut session = Session::new(token.person.clone(), sessions::key_of(&cx.db, &cx.actor)?);
            session.is_read_only = true;
            session.short_lived_token()?
        }
        None => full_session(cx)?.short_lived_token()?,
    };
    Ok(Reply::hal(
        Resource::of_type("shortlivedtoken", cx.url("authn/shortlivedtokens")).field("token", token).into_json(),
    ))
}
