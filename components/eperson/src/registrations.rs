//! Registering, and setting a forgotten password, with a token that comes by mail.

use api::{Context, Reply, hal::Resource, settings};
use http::StatusCode;
use model::{Error, Result, text};
use platform::variables;
use serde::Deserialize;
use store::{
    Db,
    access::features::Setting,
    accounts::registrations::{self, Registration},
};

use crate::people::{NewPerson, hash};

#[derive(Deserialize)]
struct Request {
    email: Option<String>,
}

fn require_on(setting: Setting) -> Result<()> {
    if settings::mail_features()?.contains(&setting) {
        return Ok(());
    }
    match setting {
        Setting::Registration => Err(Error::Unauthorized("Registration is switched off".into())),
        _ => Err(Error::Unauthorized("Resetting a password by mail is switched off".into())),
    }
}

pub fn request(cx: &Context) -> Result<Reply> {
    let setting = match cx.required_parameter("accountRequestType")?.to_ascii_lowercase().as_str() {
        "register" => Setting::Registration,
        "forgot" => Setting::PasswordReset,
        _ => return Err(Error::bad_request("The parameter `accountRequestType` must be register or forgot")),
    };
    require_on(setting)?;
    let email = text::mailbox(cx.json::<Request>()?.email.as_deref())?;
    let wants_account = setting == Setting::Registration;
    let domains = variables::list("registration_domains")?;
    let is_in = |domain: &String| email.ends_with(&format!("@{}", domain.trim_start_matches('@').to_lowercase()));
    if wants_account && !domains.is_empty() && !domains.iter().any(is_in) {
        return Err(Error::unprocessable(format!("Only addresses at {} can register", domains.join(", "))));
    }
    cx.db.write(|tx| registrations::request(tx, &email, wants_account, &cx.client_address()))?;
    Ok(Reply::empty(StatusCode::CREATED))
}

fn find(db: &Db, token: &str) -> Result<Registration> {
    registrations::by_token(db, token)?.ok_or_else(|| Error::NotFound("The token is unknown, used or expired".into()))
}

pub fn by_token(cx: &Context) -> Result<Reply> {
    let Registration { id, email, person } = find(&cx.db, cx.required_parameter("token")?)?;
    let resource = Resource::of_type("registration", cx.url(format_args!("eperson/registrations/{id}")))
        .field("id", id)
        .field("email", email)
        .field("registrationType", if person.is_some() { "FORGOT" } else { "REGISTER" })
        .field("netId", ())
        .field("user", person.map(|person| person.uuid));
    Ok(Reply::hal(resource.into_json()))
}

pub fn create_account(cx: &Context, token: &str, new: NewPerson) -> Result<Reply> {
    require_on(Setting::Registration)?;
    let checked = |db: &Db| match find(db, token).map_err(|error| error.missing_as(Error::BadRequest))? {
        Registration { person: Some(_), .. } => Err(Error::bad_request("The token's address already has an account")),
        registration => Ok(registration),
    };
    let email = checked(&cx.db)?.email;
    if new.email.is_some_and(|sent| !sent.is_empty() && sent.trim().to_lowercase() != email) {
        return Err(Error::bad_request("The email is not the address that the token was sent to"));
    }
    if new.self_registered == Some(false) {
        return Err(Error::bad_request("selfRegistered cannot be false with a token"));
    }
    let metadata = new.described.metadata();
    for field in ["eperson.firstname", "eperson.lastname"] {
        text::name(field, metadata.first(field))?;
    }
    let hash = hash(&new.password.ok_or_else(|| Error::bad_request("The account needs a password"))?)?;
    cx.created(cx.db.write(|tx| registrations::redeem_for_account(tx, &checked(tx)?, &hash, &metadata))?)
}

pub fn set_password(cx: &Context, token: &str, password: &str) -> Result<Reply> {
    require_on(Setting::PasswordReset)?;
    let uuid = cx.uuid()?.to_string();
    let checked = |db: &Db| {
        let is_theirs = |found: &Registration| found.person.as_ref().is_some_and(|person| person.uuid == uuid);
        registrations::by_token(db, token)?.filter(is_theirs).ok_or_else(|| cx.actor.refusal())
    };
    checked(&cx.db)?;
    let hash = hash(password)?;
    cx.one(cx.db.write(|tx| registrations::redeem_for_password(tx, &checked(tx)?, &hash))?)
}
