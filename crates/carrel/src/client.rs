//! A client of the REST API, for the commands that work against any host.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde_json::Value;
use ureq::{
    Agent, Body, RequestBuilder,
    http::{Response, header::AUTHORIZATION},
    typestate::WithBody,
};

const TIMEOUT: Duration = Duration::from_secs(600);
/// The check is only that cookie and header agree, which stops browsers and need not stop a program.
const CSRF_TOKEN: &str = "carrel";

#[derive(Clone, clap::Args)]
pub struct Address {
    /// The repository's URL, ending in /server
    #[arg(long, env = "CARREL_URL", default_value = "http://127.0.0.1:8080/server")]
    url: String,
    /// A site administrator's email address
    #[arg(long, env = "CARREL_EMAIL", requires = "password")]
    pub email: Option<String>,
    /// That administrator's password
    #[arg(long, env = "CARREL_PASSWORD", hide_env_values = true)]
    password: Option<String>,
}

pub struct Client {
    agent: Agent,
    address: Address,
    authorization: Option<String>,
}

impl Client {
    pub fn new(address: Address) -> Self {
        // A redirect would take the secret or the password to another address.
        let config = Agent::config_builder().http_status_as_error(false).max_redirects(0).timeout_global(Some(TIMEOUT));
        Self { agent: config.build().into(), address, authorization: None }
    }

    fn url(&self, path: &str) -> String {
        format!("{}/api/{path}", self.address.url.trim_end_matches('/'))
    }

    fn signed<B>(&self, request: RequestBuilder<B>) -> RequestBuilder<B> {
        let request =
            request.header("cookie", format!("DSPACE-XSRF-COOKIE={CSRF_TOKEN}")).header("x-xsrf-token", CSRF_TOKEN);
        self.authorization.iter().fold(request, |request, token| request.header(AUTHORIZATION, token))
    }

    pub fn post(&self, path: &str) -> RequestBuilder<WithBody> {
        self.signed(self.agent.post(self.url(path)))
    }

    pub fn get(&self, path: &str) -> Result<Value> {
        json(self.signed(self.agent.get(self.url(path))).call()?)
    }

    pub fn create(&self, path: &str, body: &Value) -> Result<Value> {
        json(self.post(path).content_type("application/json").send(body.to_string())?)
    }

    pub fn patch(&self, path: &str, operations: &Value) -> Result<Value> {
        json(
            self.signed(self.agent.patch(self.url(path)))
                .content_type("application/json")
                .send(operations.to_string())?,
        )
    }

    /// Returns false if no account was given.
    pub fn log_in(&mut self) -> Result<bool> {
        let (Some(email), Some(password)) = (&self.address.email, &self.address.password) else { return Ok(false) };
        let reply = successful(self.post("authn/login").send_form([("user", email), ("password", password)])?)?;
        self.authorization =
            Some(reply.headers().get(AUTHORIZATION).context("the login gave no token")?.to_str()?.into());
        Ok(true)
    }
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

pub fn json(reply: Response<Body>) -> Result<Value> {
    Ok(serde_json::from_slice(&successful(reply)?.body_mut().read_to_vec()?)?)
}

fn successful(mut reply: Response<Body>) -> Result<Response<Body>> {
    if reply.status().is_success() {
        return Ok(reply);
    }
    let body: Value = serde_json::from_slice(&reply.body_mut().read_to_vec()?).unwrap_or_default();
    let message = body["message"].as_str().unwrap_or("is this a repository's URL, ending in /server?").into();
    bail!(Refusal { status: reply.status().as_u16(), message })
}
