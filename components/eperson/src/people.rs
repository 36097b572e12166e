//! Making, finding, changing and deleting people's accounts.

use api::{
    Context, Reply,
    objects::{self, Described},
    throttle::Throttle,
};
use model::{
    Error,
    Kind::Person,
    Result,
    paging::PageRequest,
    password,
    patch::{Op, Operation},
    text,
};
use serde::Deserialize;
use store::{
    Account, Need,
    accounts::people,
    deletion, may,
    objects::lists::{self, Filter},
};

use crate::registrations;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct NewPerson {
    #[serde(flatten)]
    pub described: Described,
    pub email: Option<String>,
    netid: Option<String>,
    pub password: Option<String>,
    can_log_in: Option<bool>,
    require_certificate: Option<bool>,
    pub self_registered: Option<bool>,
}

#[derive(Deserialize)]
struct PasswordChange {
    new_password: String,
    current_password: Option<String>,
}

/// Slow by design, so it is done before the write lock is taken.
pub fn hash(secret: &str) -> Result<String> {
    password::check_strength(secret)?;
    password::hash(secret, platform::random_bytes()?)
}

fn netid(text: Option<&str>) -> Result<Option<String>> {
    match text {
        None | Some("") => Ok(None),
        Some(_) => Ok(Some(text::name("netid", text)?.to_owned())),
    }
}

pub fn create(cx: &Context) -> Result<Reply> {
    if let Some(token) = cx.parameter("token") {
        return registrations::create_account(cx, token, cx.json()?);
    }
    let admin = cx.actor.require_site_admin()?;
    let new: NewPerson = cx.json()?;
    let account = Account {
        email: text::email(new.email.as_deref())?,
        netid: netid(new.netid.as_deref())?,
        can_log_in: new.can_log_in.unwrap_or_default(),
        require_certificate: new.require_certificate.unwrap_or_default(),
        self_registered: new.self_registered.unwrap_or_default(),
        last_active: None,
    };
    let hash = new.password.as_deref().map(hash).transpose()?;
    let metadata = new.described.metadata();
    cx.created(cx.db.write(|tx| people::create(tx, &cx.actor, admin, &account, hash.as_deref(), &metadata))?)
}

pub fn by_email(cx: &Context) -> Result<Reply> {
    cx.actor.require_login()?;
    let filter = Filter::Email(cx.required_parameter("email")?);
    cx.one_or_none(lists::page(&cx.db, &cx.actor, Person, &[filter], &PageRequest::first(2))?.entries.pop())
}

/// People change their own metadata and password. The rest of an account is for site administrators.
pub fn patch(cx: &Context) -> Result<Reply> {
    if let Some(token) = cx.parameter("token") {
        return match &cx.patch()?[..] {
            [only] if is_password_change(only) => {
                registrations::set_password(cx, token, &password_change(only)?.new_password)
            }
            _ => Err(cx.actor.refusal()),
        };
    }
    let person = objects::load(cx, Person, Need::Write)?;
    let change = cx.patch()?.into_iter().rfind(is_password_change);
    let new_hash = change.map(|operation| checked_hash(cx, &person, &operation)).transpose()?;
    objects::patch_together(cx, Person, &mut |tx, person, operations| {
        if let Some(hash) = &new_hash {
            people::set_password(tx, &cx.actor, person, hash)?;
        }
        let on_account: Vec<_> = operations.iter().filter(|operation| !is_password_change(operation)).collect();
        if on_account.is_empty() {
            return Ok(());
        }
        let admin = cx.actor.require_site_admin()?;
        let mut account = person.account()?.clone();
        for operation in on_account {
            match (operation.op, operation.path.as_str()) {
                (Op::Replace, "/email") => account.email = text::email(Some(operation.text()?))?,
                (Op::Add | Op::Replace, "/netid") => account.netid = netid(Some(operation.text()?))?,
                (Op::Replace, "/canLogIn" | "/canLogin") => account.can_log_in = operation.boolean()?,
                (Op::Replace, "/certificate") => account.require_certificate = operation.boolean()?,
                _ => return Err(operation.unsupported()),
            }
        }
        people::update(tx, admin, person, &account)
    })
}

fn is_password_change(operation: &Operation) -> bool {
    operation.path == "/password" && matches!(operation.op, Op::Add | Op::Replace)
}

fn password_change(operation: &Operation) -> Result<PasswordChange> {
    PasswordChange::deserialize(&operation.value)
        .map_err(|_| Error::bad_request("The value for /password must be an object with new_password"))
}

fn checked_hash(cx: &Context, person: &store::Object, operation: &Operation) -> Result<String> {
    let change = password_change(operation)?;
    if cx.actor.id() == Some(person.id) {
        // Otherwise a token that has leaked could be turned into a login, which outlives the token.
        if cx.api_token.is_some() {
            return Err(Error::Forbidden("An API token cannot change its owner's password. Log in to do that.".into()));
        }
        let throttle = Throttle::of_person(&person.uuid)?;
        throttle.admit()?;
        let current = people::password_hash(&cx.db, person)?;
        if !password::verify(&change.current_password.unwrap_or_default(), current.as_deref()) {
            return Err(Error::Forbidden("The current_password is wrong".into()));
        }
        throttle.succeeded()?;
    }
    hash(&change.new_password)
}

pub fn delete(cx: &Context) -> Result<Reply> {
    objects::change(cx, Person, may::Delete, |tx, person| {
        if cx.actor.id() == Some(person.id) {
            return Err(Error::bad_request("You cannot delete yourself"));
        }
        deletion::delete(tx, person)?;
        Ok(Reply::no_content())
    })
}
