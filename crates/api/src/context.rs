//! One request: who asks, for what, and with which parameters.

mod detached;
mod parameters;

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use bytes::Bytes;
use http::{Method, header::AsHeaderName, request::Parts};
use model::{Error, Result};
use platform::instance::Reserved;
use store::{Actor, Db, Object, accounts::api_tokens::Token, audit::Author};
use uuid::Uuid;

pub(crate) use self::detached::Detached;
use crate::{
    BASE_PATH, Route,
    hal::{Embeds, later::Render},
    route::PathParameters,
    settings::Settings,
    tokens::{self, Caller, Session},
};

/// All that a handler is given: the request, who sent it, the database and the settings.
pub struct Context<'a> {
    pub(crate) head: &'a Parts,
    pub(crate) routes: &'static [Route],
    pub(crate) query: Vec<(String, String)>,
    path_parameters: PathParameters,
    /// The whole body, once it has been read.
    pub(crate) body: OnceCell<Bytes>,
    /// Keeps other requests out of this instance while a streaming handler writes.
    pub(crate) instance: Cell<Option<Reserved>>,
    pub(crate) embeds: Embeds,
    /// How many resources the reply holds so far.
    pub(crate) rendered: Cell<u64>,
    /// The parts of the reply that are rendered while it is sent.
    pub(crate) later_parts: RefCell<Vec<Render>>,
    /// This request's connection to the database.
    pub db: Db,
    /// The variables that every component reads.
    pub settings: Rc<Settings>,
    /// Who is asking. Without a valid token, that is an anonymous visitor.
    pub actor: Actor,
    /// The login, if the request came with a login's token.
    pub session: Option<Session>,
    /// The personal API token, if the request came with one.
    pub api_token: Option<Token>,
    /// The base of absolute links. It ends in `/server`.
    pub server_url: String,
}

pub(crate) fn header(head: &Parts, name: impl AsHeaderName) -> Option<&str> {
    head.headers.get(name)?.to_str().ok()
}

pub(crate) fn decode_pairs(text: &[u8]) -> Vec<(String, String)> {
    form_urlencoded::parse(text).into_owned().collect()
}

/// The base of links: `public_url`, else the address that the client used.
pub(crate) fn server_url(head: &Parts, settings: &Settings) -> String {
    if let Some(url) = &settings.public_url {
        return url.clone();
    }
    let forwarded = |name| {
        let list = header(head, name)?;
        if !settings.proxies.have_sent(head) {
            return None;
        }
        list.split(',').next().map(str::trim)
    };
    let scheme = forwarded("x-forwarded-proto").or(head.uri.scheme_str()).filter(|scheme| *scheme == "https");
    let host = forwarded("x-forwarded-host").filter(|host| host.parse::<http::uri::Authority>().is_ok());
    let host = host.or(head.uri.authority().map(|authority| authority.as_str()));
    format!("{}://{}{BASE_PATH}", scheme.unwrap_or("http"), host.unwrap_or("localhost"))
}

impl Drop for Context<'_> {
    fn drop(&mut self) {
        store::settings::replicas::record(&self.db);
    }
}

/// Reads a UUID in its usual form with hyphens, and in no other.
pub fn parse_uuid(text: &str) -> Option<Uuid> {
    if text.len() != uuid::fmt::Hyphenated::LENGTH {
        return None;
    }
    text.parse().ok()
}

/// Reads the `id` that stands somewhere in `path`.
fn uuid_in_path(path: &str, id: &str) -> Result<Uuid> {
    match parse_uuid(id) {
        Some(uuid) => Ok(uuid),
        None if crate::last_segment(path) == id => Err(Error::not_found("object", id)),
        None => Err(Error::bad_request(format!("`{id}` is not a UUID"))),
    }
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        head: &'a Parts,
        routes: &'static [Route],
        path_parameters: PathParameters,
        settings: Rc<Settings>,
    ) -> Result<Self> {
        let query = decode_pairs(head.uri.query().unwrap_or_default().as_bytes());
        let db = store::open()?;
        let Caller { actor, session, api_token } = tokens::authenticate(&db, head, &query)?;
        db.write_as(Author::person(&actor, api_token.as_ref().map(|token| token.name.as_str())));
        let embeds = Embeds::parse(&query)?;
        let server_url = server_url(head, &settings);
        let cx = Self {
            head,
            routes,
            query,
            path_parameters,
            body: OnceCell::new(),
            instance: Cell::default(),
            embeds,
            rendered: Cell::new(0),
            later_parts: RefCell::default(),
            db,
            settings,
            actor,
            session,
            api_token,
            server_url,
        };
        crate::rate_limits::admit(&cx)?;
        if cx.header("x-on-behalf-of").is_some() {
            cx.actor.require_login()?;
            return Err(Error::bad_request("Acting on behalf of another person is not enabled"));
        }
        Ok(cx)
    }

    pub(crate) fn require_right_to_write(&self) -> Result<()> {
        let by_session = self.session.as_ref().is_some_and(|session| session.is_read_only);
        let by_api_token = self.api_token.as_ref().is_some_and(|token| token.is_read_only);
        if by_session || by_api_token {
            return Err(Error::Forbidden("This token is read-only".into()));
        }
        Ok(())
    }

    /// Treats the request as an anonymous visitor's, whoever sent it.
    pub(crate) fn forget_caller(&mut self) {
        self.actor = Actor::default();
        self.session = None;
        self.api_token = None;
    }

    /// Every parameter of the query, in order.
    pub fn query(&self) -> &[(String, String)] {
        &self.query
    }

    /// Whether this is a HEAD request. GET handlers answer those too, and their body is not sent.
    pub fn is_head(&self) -> bool {
        self.head.method == Method::HEAD
    }

    /// The first value of a header, unless it is absent or not ASCII.
    pub fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        header(self.head, name)
    }

    /// The absolute URL of a path below `/api`.
    pub fn url(&self, path: impl std::fmt::Display) -> String {
        format!("{}/api/{path}", self.server_url)
    }

    /// The object's self link.
    pub fn url_of(&self, object: &Object) -> String {
        self.url(format_args!("{}/{}", object.kind.endpoint(), object.uuid))
    }

    /// The request's path below `/server`.
    pub fn path(&self) -> &str {
        crate::dispatch::local_path(self.head)
    }

    /// The client's address, as the outermost trusted proxy saw it.
    pub fn client_address(&self) -> String {
        self.settings.client(self.head).map(|address| address.to_string()).unwrap_or_default()
    }

    /// What stands for `{name}` in the route's path, still percent-encoded. It is empty if the route has none.
    pub fn path_parameter(&self, name: &str) -> &str {
        self.path_parameters.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    /// A parameter of the path that can have any character, with its escapes undone.
    pub fn decoded_path_parameter(&self, name: &str) -> String {
        percent_encoding::percent_decode_str(self.path_parameter(name)).decode_utf8_lossy().into()
    }

    /// The `{id}` of the path. As in DSpace, a malformed one is 404 for an object and 400 below it.
    pub fn uuid(&self) -> Result<Uuid> {
        uuid_in_path(self.path(), self.path_parameter("id"))
    }

    /// Looks up the record whose name is the path's `{id}`. If there is none, the 404 calls it a `what`.
    pub fn named<T>(&self, what: &str, find: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        let id = self.decoded_path_parameter("id");
        find(&id).ok_or_else(|| Error::not_found(what, id))
    }

    /// The `{id}` of the path, for records that are numbered. Anything but a number is 404.
    pub fn number<T: From<i64>>(&self) -> Result<T> {
        let id = self.path_parameter("id");
        let number: i64 = id.parse().map_err(|_| Error::not_found("record", id))?;
        Ok(number.into())
    }

    /// Whether the request is a reader's use, and so is counted. Those of robots and site administrators are not.
    pub fn is_counted(&self) -> bool {
        let agent = self.head.headers.get(http::header::USER_AGENT).map(|agent| agent.as_bytes()).unwrap_or_default();
        !self.is_head() && !self.actor.is_site_admin() && !crate::robots::is_robot(&String::from_utf8_lossy(agent))
    }
}

#[cfg(test)]
mod tests {
    use platform::testing::set_variable;

    use super::*;

    const UUID: &str = "3f2b8c1e-5a47-4d09-9b6e-7c1d2e3f4a50";

    #[test]
    fn a_uuid_needs_its_hyphens() {
        assert_eq!(uuid_in_path(&format!("/items/{UUID}"), UUID).unwrap().to_string(), UUID);
        assert_eq!(parse_uuid(&UUID.replace('-', "")), None);
    }

    #[test]
    fn a_malformed_uuid_is_not_found_only_as_the_last_segment() {
        assert!(matches!(uuid_in_path("/groups/0", "0"), Err(Error::NotFound(_))));
        assert!(matches!(uuid_in_path(&format!("/groups/0/epersons/{UUID}"), "0"), Err(Error::BadRequest(_))));
    }

    #[test]
    fn links_follow_forwarded_headers_only_behind_a_trusted_proxy() {
        let request = http::Request::get("http://inner:3000/server/api")
            .header("x-forwarded-proto", "https")
            .header("x-forwarded-host", "outer.example, inner");
        let (head, ()) = request.body(()).unwrap().into_parts();
        set_variable("trusted_proxies", "0");
        assert_eq!(server_url(&head, &Settings::load().unwrap()), "http://inner:3000/server");
        set_variable("trusted_proxies", "1");
        assert_eq!(server_url(&head, &Settings::load().unwrap()), "https://outer.example/server");
        set_variable("public_url", "https://public.example/server/");
        assert_eq!(server_url(&head, &Settings::load().unwrap()), "https://public.example/server");
    }
}
