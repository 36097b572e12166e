//! A client of the REST API, for the commands that work against any host.

use std::{
    cell::{Cell, RefCell},
    io::{BufReader, Read},
    thread::sleep,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use ureq::{
    Agent, AsSendBody, Body, SendBody,
    http::{Method, Request, Response, header, request::Builder},
};

const TIMEOUT: Duration = Duration::from_secs(600);
/// A file has this much time for each byte, beside the timeout.
const SLOWEST_BYTES_PER_SECOND: u64 = 20_000;
/// The check is only that cookie and header agree, which stops browsers and need not stop a program.
const CSRF_TOKEN: &str = "carrel";
/// The word "bot" keeps a source from counting these requests as visits.
const USER_AGENT: &str = concat!("carrel-bot/", env!("CARGO_PKG_VERSION"));
const RETRIES: u32 = 5;
const LONGEST_WAIT_SECONDS: u64 = 600;

#[derive(Clone, clap::Args)]
pub struct Address {
    /// The repository's URL, ending in /server
    #[arg(long, env = "CARREL_URL", default_value = "http://127.0.0.1:8080/server")]
    pub url: String,
    /// Your email address. Most commands need a site administrator's
    #[arg(long, env = "CARREL_EMAIL", requires = "password")]
    pub email: Option<String>,
    /// Your password
    #[arg(long, env = "CARREL_PASSWORD", hide_env_values = true)]
    pub password: Option<String>,
    /// An API token, in place of the email address and password
    #[arg(long, env = "CARREL_TOKEN", hide_env_values = true)]
    pub token: Option<String>,
}

pub type Open<'a> = &'a dyn Fn() -> Result<Box<dyn Read>>;

#[derive(Clone, Copy)]
pub enum Payload<'a> {
    None,
    /// A media type, and the body.
    Bytes(&'a str, &'a [u8]),
    Upload(u64, Open<'a>),
    /// No body, and a reply of this size that may be at the end of a redirect.
    Download(u64),
}

pub struct Client {
    agent: Agent,
    address: Address,
    authorization: RefCell<Option<String>>,
    /// Sent with every request.
    pub secret: Option<(&'static str, String)>,
    /// Whether to retry when the server is busy or absent. Set it only if the requests are safe to repeat.
    pub is_patient: bool,
    /// The least time from the start of one request to the next.
    pub pace: Duration,
    last_start: Cell<Option<Instant>>,
    has_been_answered: Cell<bool>,
    logins: Cell<u32>,
}

/// The server's answer to a request that it did not carry out.
#[derive(Debug)]
pub struct Refusal {
    pub status: u16,
    message: String,
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the server answered {}: {}", self.status, self.message)
    }
}

pub fn status(error: &anyhow::Error) -> Option<u16> {
    error.downcast_ref().map(|Refusal { status, .. }| *status)
}

pub fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

impl Client {
    pub fn new(address: Address) -> Self {
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .user_agent(USER_AGENT)
            .timeout_connect(Some(Duration::from_secs(30)));
        Self {
            agent: config.build().into(),
            authorization: address.token.as_ref().map(|token| format!("Bearer {}", token.trim())).into(),
            address,
            secret: None,
            is_patient: false,
            pace: Duration::ZERO,
            last_start: Cell::default(),
            has_been_answered: Cell::default(),
            logins: Cell::default(),
        }
    }

    pub fn as_administrator(address: Address) -> Result<Self> {
        let client = Self { is_patient: true, ..Self::new(address) };
        ensure!(
            client.log_in()?,
            "give a site administrator's --email and --password or --token, or set CARREL_EMAIL and CARREL_PASSWORD or CARREL_TOKEN"
        );
        Ok(client)
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Returns false if no account was given.
    pub fn log_in(&self) -> Result<bool> {
        if self.address.token.is_some() {
            let status = self
                .send_with_retries(&Method::GET, "authn/status", Payload::None)
                .and_then(successful)
                .and_then(json::<Value>);
            let status = status.with_context(|| format!("cannot log in to {}", self.address.url))?;
            ensure!(status["authenticated"] == true, "{} does not take this as a token", self.address.url);
            return Ok(true);
        }
        let (Some(email), Some(password)) = (&self.address.email, &self.address.password) else { return Ok(false) };
        let form = format!("user={}&password={}", encoded(email), encoded(password));
        self.authorization.take();
        let reply = self.send_with_retries(
            &Method::POST,
            "authn/login",
            Payload::Bytes("application/x-www-form-urlencoded", form.as_bytes()),
        );
        let reply = reply.and_then(successful).with_context(|| format!("cannot log in to {}", self.address.url))?;
        let token = reply.headers().get(header::AUTHORIZATION).context("the login gave no token")?.to_str()?;
        self.authorization.replace(Some(token.into()));
        self.logins.set(self.logins.get() + 1);
        Ok(true)
    }

    /// It grows when a login has lapsed. What was read just before may have been read as nobody.
    pub fn logins(&self) -> u32 {
        self.logins.get()
    }

    /// Logs in again if the token has lapsed. Anything but success is a `Refusal`.
    pub fn send(&self, method: Method, path: &str, payload: Payload) -> Result<Response<Body>> {
        let reply = self.send_with_retries(&method, path, payload)?;
        successful(if reply.status() == 401 && self.log_in()? {
            self.send_with_retries(&method, path, payload)?
        } else {
            reply
        })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        json(self.send(Method::GET, path, Payload::None)?)
    }

    pub fn post<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> Result<T> {
        json(self.send(Method::POST, path, Payload::Bytes("application/json", &serde_json::to_vec(body)?))?)
    }

    pub fn download(&self, path: &str, size: u64) -> Result<Box<dyn Read>> {
        Ok(Box::new(self.send(Method::GET, path, Payload::Download(size))?.into_body().into_reader()))
    }

    fn send_with_retries(&self, method: &Method, path: &str, payload: Payload) -> Result<Response<Body>> {
        let mut retries = 0;
        loop {
            let outcome = self.attempt(method, path, payload)?;
            if outcome.is_ok() {
                self.has_been_answered.set(true);
            }
            let retry_after = match &outcome {
                Ok(reply) => retry_after_seconds(reply),
                Err(_) => None,
            };
            let is_transient = match outcome.as_ref().map(|reply| reply.status().as_u16()) {
                Ok(429) => path != "authn/login",
                // A file that the store has lost gives 503 too, but no time to wait.
                Ok(503) if matches!(payload, Payload::Download(_)) => retry_after.is_some(),
                Ok(502..=504) => self.is_patient,
                Ok(_) => false,
                Err(_) => self.is_patient && self.has_been_answered.get(),
            };
            if !is_transient || retries == RETRIES {
                return outcome.with_context(|| format!("cannot reach {}", self.address.url));
            }
            sleep(match retry_after {
                Some(seconds) => Duration::from_secs(seconds.min(LONGEST_WAIT_SECONDS)),
                None => Duration::from_millis(250 << (3 * retries / 2)),
            });
            retries += 1;
        }
    }

    /// Sends the request once. The outer error means that the payload could not be opened, and is never retried.
    fn attempt(&self, method: &Method, path: &str, payload: Payload) -> Result<Result<Response<Body>, ureq::Error>> {
        sleep(self.last_start.get().map_or(Duration::ZERO, |last| self.pace.saturating_sub(last.elapsed())));
        self.last_start.set(Some(Instant::now()));
        let url = format!("{}/api/{path}", self.address.url.trim_end_matches('/').trim_end_matches("/api"));
        let mut request = Request::builder().method(method).uri(url.trim_end_matches('/'));
        request = request
            .header(header::COOKIE, format!("DSPACE-XSRF-COOKIE={CSRF_TOKEN}"))
            .header("x-xsrf-token", CSRF_TOKEN);
        if let Some(token) = &*self.authorization.borrow() {
            request = request.header(header::AUTHORIZATION, token);
        }
        if let Some((name, secret)) = &self.secret {
            request = request.header(*name, secret);
        }
        Ok(match payload {
            Payload::None if *method == Method::POST => self.run(request, "", 0, 0),
            Payload::None => self.run(request, (), 0, 0),
            Payload::Bytes(media_type, bytes) => {
                self.run(request.header(header::CONTENT_TYPE, media_type), bytes, 0, 0)
            }
            Payload::Upload(size, open) => self.run(
                request.header(header::CONTENT_LENGTH, size),
                SendBody::from_reader(&mut open()?.take(size)),
                size,
                0,
            ),
            Payload::Download(size) => self.run(request, (), size, 3),
        })
    }

    /// A redirect drops the login. Only downloads follow one: it would take a password to another address.
    fn run(
        &self,
        request: Builder,
        body: impl AsSendBody,
        size: u64,
        redirects: u32,
    ) -> Result<Response<Body>, ureq::Error> {
        let timeout = TIMEOUT + Duration::from_secs(size / SLOWEST_BYTES_PER_SECOND);
        self.agent.run(
            self.agent
                .configure_request(request.body(body)?)
                .timeout_global(Some(timeout))
                .max_redirects(redirects)
                .build(),
        )
    }
}

/// A `Retry-After` that is not a number of seconds counts as none.
fn retry_after_seconds(reply: &Response<Body>) -> Option<u64> {
    reply.headers().get(header::RETRY_AFTER)?.to_str().ok()?.parse().ok()
}

/// A reply with no body is `null`.
pub fn json<T: DeserializeOwned>(reply: Response<Body>) -> Result<T> {
    if reply.status() == 204 {
        return Ok(serde_json::from_value(Value::Null)?);
    }
    serde_json::from_reader(BufReader::new(reply.into_body().into_reader()))
        .context("the server's reply is not the JSON that was expected")
}

fn successful(mut reply: Response<Body>) -> Result<Response<Body>> {
    if reply.status().is_success() {
        return Ok(reply);
    }
    // The status is the error. A body that is unreadable or not JSON only leaves it without a message.
    let body: Value = serde_json::from_slice(&reply.body_mut().read_to_vec().unwrap_or_default()).unwrap_or_default();
    let message = body["message"].as_str().unwrap_or("is this a repository's URL, ending in /server?").into();
    bail!(Refusal { status: reply.status().as_u16(), message })
}
