//! Bearer tokens: JWTs with DSpace's claims, signed with the person's own key, and personal API tokens.

use chrono::{TimeDelta, Utc};
use http::{header, request::Parts};
use jwt_compact::{
    AlgorithmExt, Claims, Header, UntrustedToken,
    alg::{Hs256, Hs256Key},
};
use model::Result;
use serde::{Deserialize, Serialize};
use store::{
    Actor, Db,
    accounts::{
        api_tokens::{self, Token},
        sessions::{self, Login},
    },
};

use crate::context;

/// The `WWW-Authenticate` header of a 401. It tells DSpace's UI to offer a login by password.
pub const CHALLENGE: &str = "password realm=\"DSpace REST API\"";

/// Long enough to start a download.
const SHORT_LIFE_SECONDS: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Payload {
    /// The person's UUID.
    eid: String,
    /// DSpace's "special groups". Carrel has none.
    sg: Vec<String>,
    authentication_method: String,
    /// The number of the login.
    #[serde(default)]
    login: u64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    short_lived: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    read_only: bool,
}

/// A person's login, for which tokens can be signed.
pub struct Session {
    person: String,
    login: Login,
    /// Whether the request's token is one for a download. Those travel in URLs, so they must never be exchanged for a
    /// longer one.
    pub is_short_lived: bool,
    /// Whether writes are refused. That is so for a short-lived token that was asked for with an API token.
    pub is_read_only: bool,
}

/// Who sent a request, and with what.
#[derive(Default)]
pub(crate) struct Caller {
    pub actor: Actor,
    pub session: Option<Session>,
    pub api_token: Option<Token>,
}

impl Session {
    /// The session of the person with this UUID.
    pub fn new(person: String, login: Login) -> Self {
        Self { person, login, is_short_lived: false, is_read_only: false }
    }

    /// Signs a token that lasts so many seconds.
    pub fn token(&self, seconds: u32) -> Result<String> {
        self.sign(seconds, false)
    }

    /// Signs a token that lasts just long enough to start a download, and may stand in a URL.
    pub fn short_lived_token(&self) -> Result<String> {
        self.sign(SHORT_LIFE_SECONDS, true)
    }

    fn sign(&self, seconds: u32, short_lived: bool) -> Result<String> {
        let mut claims = Claims::new(Payload {
            eid: self.person.clone(),
            sg: Vec::new(),
            authentication_method: "password".into(),
            login: self.login.number,
            short_lived,
            read_only: self.is_read_only,
        });
        claims.expiration = Some(Utc::now() + TimeDelta::seconds(seconds.into()));
        Ok(Hs256.token(&Header::empty(), &claims, &Hs256Key::new(&self.login.key))?)
    }
}

/// dspace-rest-client sends API tokens and short-lived ones without the word Bearer.
fn in_header(head: &Parts) -> Option<&str> {
    context::header(head, header::AUTHORIZATION)?.split_whitespace().last()
}

pub(crate) fn api_token(head: &Parts) -> Option<&str> {
    in_header(head).filter(|token| token.starts_with(api_tokens::PREFIX))
}

pub(crate) fn authenticate(db: &Db, head: &Parts, query: &[(String, String)]) -> Result<Caller> {
    if let Some(secret) = api_token(head) {
        let api_tokens::Bearer { actor, token } = api_tokens::resume(db, secret)?;
        return Ok(Caller { actor, session: None, api_token: Some(token) });
    }
    match resume_login(db, in_header(head), query)? {
        Some((actor, session)) => Ok(Caller { actor, session: Some(session), api_token: None }),
        None => Ok(Caller::default()),
    }
}

/// As in DSpace, a token that is bad or has expired makes the request anonymous.
fn resume_login(db: &Db, in_header: Option<&str>, query: &[(String, String)]) -> Result<Option<(Actor, Session)>> {
    let in_query = query.iter().find(|(name, _)| name == "authentication-token").map(|(_, token)| token.as_str());
    let Some(Ok(token)) = in_header.or(in_query).map(UntrustedToken::new) else { return Ok(None) };
    let Ok(claims) = token.deserialize_claims_unchecked::<Payload>() else { return Ok(None) };
    let is_current = claims.expiration.is_some_and(|last| Utc::now().timestamp() <= last.timestamp());
    let Payload { eid: person, login: number, short_lived: is_short_lived, read_only: is_read_only, .. } =
        claims.custom;
    if !is_current || (in_header.is_none() && !is_short_lived) {
        return Ok(None);
    }
    let is_signed_with = |key: &str| Hs256.validator::<Payload>(&Hs256Key::new(key)).validate(&token).is_ok();
    let Some(resumed) = sessions::resume(db, &person, number, is_signed_with)? else { return Ok(None) };
    Ok(Some((resumed.actor, Session { person, login: resumed.login, is_short_lived, is_read_only })))
}
