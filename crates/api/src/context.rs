//! One request: who asks, for what, and with which parameters.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
};

use bytes::Bytes;
use http::{Method, header::AsHeaderName, request::Parts};
use model::{
    Error, Result,
    paging::{DEFAULT_SIZE, MAX_SIZE, PageRequest, Sort},
};
use platform::instance::Reserved;
use store::{Actor, Db, Object, accounts::api_tokens::Token, audit::Author};
use uuid::Uuid;

use crate::{
    BASE_PATH, Route,
    hal::Embeds,
    route::PathParameters,
    settings::Settings,
    tokens::{self, Caller, Session},
};

pub struct Context<'a> {
    pub(crate) head: &'a Parts,
    pub(crate) routes: &'static [Route],
    pub(crate) query: Vec<(String, String)>,
    path_parameters: PathParameters,
    pub(crate) body: OnceCell<Bytes>,
    pub(crate) instance: Cell<Option<Reserved>>,
    pub(crate) embeds: Embeds,
    /// How many resources the reply holds so far.
    pub(crate) rendered: Cell<u64>,
    pub db: Db,
    pub settings: Rc<Settings>,
    pub actor: Actor,
    pub session: Option<Session>,
    pub api_token: Option<Token>,
    /// Ends in `/server`.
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
    let forwarded =
        |name| header(head, name).filter(|_| settings.proxies.have_sent(head))?.split(',').next().map(str::trim);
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

pub fn parse_uuid(text: &str) -> Option<Uuid> {
    text.parse().ok().filter(|_| text.len() == uuid::fmt::Hyphenated::LENGTH)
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
        let (embeds, server_url) = (Embeds::parse(&query)?, server_url(head, &settings));
        let cx = Self {
            head,
            routes,
            query,
            path_parameters,
            body: OnceCell::new(),
            instance: Cell::default(),
            embeds,
            rendered: Cell::new(0),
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
        match by_session || self.api_token.as_ref().is_some_and(|token| token.is_read_only) {
            true => Err(Error::Forbidden("This token is read-only".into())),
            false => Ok(()),
        }
    }

    /// Makes the request that of any visitor, whoever sent it.
    pub(crate) fn forget_caller(&mut self) {
        (self.actor, self.session, self.api_token) = Default::default();
    }

    /// Every parameter of the query, in order.
    pub fn query(&self) -> &[(String, String)] {
        &self.query
    }

    pub fn is_head(&self) -> bool {
        self.head.method == Method::HEAD
    }

    pub fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        header(self.head, name)
    }

    /// The absolute URL of a path below `/api`.
    pub fn url(&self, path: impl std::fmt::Display) -> String {
        format!("{}/api/{path}", self.server_url)
    }

    pub fn url_of(&self, object: &Object) -> String {
        self.url(format_args!("{}/{}", object.kind.endpoint(), object.uuid))
    }

    /// The request's path below `/server`.
    pub fn path(&self) -> &str {
        crate::dispatch::local_path(self.head)
    }

    /// The client's address, as the outermost trusted proxy saw it.
    pub fn client_address(&self) -> String {
        self.settings.proxies.client(self.head).map(|address| address.to_string()).unwrap_or_default()
    }

    pub fn path_parameter(&self, name: &str) -> &str {
        self.path_parameters.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    /// A parameter of the path that can have any character, with its escapes undone.
    pub fn decoded_path_parameter(&self, name: &str) -> String {
        percent_encoding::percent_decode_str(self.path_parameter(name)).decode_utf8_lossy().into()
    }

    /// The `{id}` of the path. As in DSpace, a malformed one is 404 for an object and 400 below it.
    pub fn uuid(&self) -> Result<Uuid> {
        let id = self.path_parameter("id");
        parse_uuid(id).ok_or_else(|| match self.path().ends_with(id) {
            true => Error::not_found("object", id),
            false => Error::bad_request(format!("`{id}` is not a UUID")),
        })
    }

    /// What `find` gives for the `{id}` of the path, for records that have names.
    pub fn named<T>(&self, what: &str, find: impl FnOnce(&str) -> Option<T>) -> Result<T> {
        let id = self.decoded_path_parameter("id");
        find(&id).ok_or_else(|| Error::not_found(what, id))
    }

    /// The `{id}` of the path, for records that are numbered.
    pub fn number(&self) -> Result<i64> {
        let id = self.path_parameter("id");
        id.parse().map_err(|_| Error::not_found("record", id))
    }

    /// A query parameter. The UI sends unused ones empty, so empty counts as absent.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.iter().find(|(known, value)| known == name && !value.is_empty()).map(|(_, value)| value.as_str())
    }

    /// Every value of a parameter that may be repeated, or be a list with commas.
    pub fn parameters(&self, name: &str) -> Vec<&str> {
        let lists = self.query.iter().filter(|(known, _)| known == name);
        lists.flat_map(|(_, list)| list.split(',')).filter(|value| !value.is_empty()).collect()
    }

    /// Each parameter whose name starts so, with the rest of its name.
    pub fn parameters_starting<'s>(&'s self, start: &'s str) -> impl Iterator<Item = (&'s str, &'s str)> {
        self.query.iter().filter_map(move |(name, value)| Some((name.strip_prefix(start)?, value.as_str())))
    }

    /// Whether the client says that it is a crawler. Its visits are not counted.
    pub fn is_robot(&self) -> bool {
        let agent = self.header(http::header::USER_AGENT).unwrap_or_default().to_ascii_lowercase();
        ["bot", "crawl", "spider", "slurp"].iter().any(|sign| agent.contains(sign))
    }

    /// A parameter that must be sent, but may be empty.
    pub fn sent_parameter(&self, name: &str) -> Result<&str> {
        let sent = self.query.iter().find(|(known, _)| known == name);
        sent.map_or_else(|| self.required_parameter(name), |(_, value)| Ok(value))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        let parsed = self.parameter(name).map_or(Ok(false), |text| text.to_ascii_lowercase().parse());
        parsed.map_err(|_| Error::bad_request(format!("The parameter `{name}` must be true or false")))
    }

    pub fn required_parameter(&self, name: &str) -> Result<&str> {
        self.parameter(name).ok_or_else(|| Error::bad_request(format!("The parameter `{name}` is required")))
    }

    pub fn uuid_parameter(&self, name: &str) -> Result<Option<Uuid>> {
        self.parameter(name).map(|_| self.required_uuid_parameter(name)).transpose()
    }

    pub fn required_uuid_parameter(&self, name: &str) -> Result<Uuid> {
        parse_uuid(self.required_parameter(name)?)
            .ok_or_else(|| Error::bad_request(format!("The parameter `{name}` is not a UUID")))
    }

    pub fn page(&self) -> Result<PageRequest> {
        let number = |name| {
            let invalid = |_| Error::bad_request(format!("The parameter `{name}` must be a whole number, 0 or more"));
            self.parameter(name).map(|text| text.parse::<u32>().map(u64::from).map_err(invalid)).transpose()
        };
        Ok(PageRequest {
            number: number("page")?.unwrap_or(0),
            size: number("size")?.filter(|size| *size > 0).unwrap_or(DEFAULT_SIZE).min(MAX_SIZE),
            sort: self.parameter("sort").map(|sort| self.sort(sort)).transpose()?,
        })
    }

    fn sort(&self, text: &str) -> Result<Sort> {
        let (field, direction) = text.split_once(',').unwrap_or((text, "asc"));
        if self.settings.hidden_metadata.iter().any(|hidden| hidden == field) {
            return Err(Error::bad_request(format!("Cannot sort by the hidden field {field}")));
        }
        match direction.to_ascii_lowercase().as_str() {
            order @ ("asc" | "desc") => Ok(Sort { field: field.to_owned(), descending: order == "desc" }),
            _ => Err(Error::bad_request(format!("The sort direction must be ASC or DESC, not `{direction}`"))),
        }
    }
}
