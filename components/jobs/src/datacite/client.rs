//! Calls DataCite's REST API, no faster than it allows.

use anyhow::{Context as _, anyhow};
use api::{Context, settings::variable};
use base64::{Engine, prelude::BASE64_STANDARD};
use http::{
    Method, StatusCode,
    header::{AUTHORIZATION, CONTENT_TYPE, RETRY_AFTER},
};
use model::Error;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use platform::outbound;
use serde_json::{Value, json};
use store::{entities::dois::registration, jobs::Job};

const MAX_REPLY_BYTES: usize = 16 << 20;
/// DataCite counts requests over five minutes.
const USUAL_WAIT_SECONDS: i64 = 300;
const MAX_WAIT_SECONDS: i64 = 3600;
const NOT_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// Makes the requests of one job.
pub(super) struct Client<'a> {
    pub cx: &'a Context<'a>,
    pub job: &'a Job,
    pub doi: &'a str,
}

/// Why a job's step ends early.
pub(super) enum Halt {
    /// The job has been put off, to keep within DataCite's rate.
    Waits,
    Failed(Error),
}

impl<T: Into<Error>> From<T> for Halt {
    fn from(error: T) -> Self {
        Self::Failed(error.into())
    }
}

impl Client<'_> {
    /// The attributes that DataCite has for the DOI, or `None` if it does not know it.
    pub async fn get(&self) -> Result<Option<Value>, Halt> {
        self.take_turn()?;
        // Without these parameters, affiliations and the publisher come as bare names.
        self.send(Method::GET, "?affiliation=true&publisher=true", String::new()).await
    }

    /// Makes the DOI, or replaces these of its attributes. So a request may safely be repeated.
    pub async fn put(&self, attributes: Value) -> Result<(), Halt> {
        self.take_turn()?;
        let event = attributes["event"].as_str();
        // A new URL alone changes nothing that the last digest stands for.
        if event.is_some() {
            self.cx.db.write(|tx| registration::note_attempt(tx, self.job))?;
        }
        let body = json!({"data": {"type": "dois", "attributes": attributes}});
        let answer = self.send(Method::PUT, "", body.to_string()).await?;
        // DataCite keeps a DOI as a draft, with no error, where it cannot register it.
        if matches!(event, Some("publish" | "register")) && answer.is_some_and(|answer| answer["state"] == "draft") {
            return Err(anyhow!("DataCite left {} a draft", self.doi).into());
        }
        Ok(())
    }

    fn take_turn(&self) -> Result<(), Halt> {
        if self.cx.db.write(|tx| registration::take_turn(tx, self.job))? { Ok(()) } else { Err(Halt::Waits) }
    }

    async fn send(&self, method: Method, query: &str, body: String) -> Result<Option<Value>, Halt> {
        let user: String = variable("doi_user")?;
        let password: String = variable("doi_password")?;
        let api_url: String = variable("doi_api_url")?;
        let doi = self.doi;
        let request = http::Request::builder()
            .method(&method)
            .uri(format!("{}/dois/{}{query}", api_url.trim_end_matches('/'), utf8_percent_encode(doi, NOT_IN_PATHS)))
            .header(CONTENT_TYPE, "application/vnd.api+json")
            .header(AUTHORIZATION, format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}"))));
        let reply = outbound::send(request, body.into()).await.context("calling `doi_api_url`")?;
        let status = reply.status();
        if status == StatusCode::TOO_MANY_REQUESTS {
            let asked = reply.headers().get(RETRY_AFTER).and_then(|seconds| seconds.to_str().ok()?.parse().ok());
            let seconds = asked.unwrap_or(USUAL_WAIT_SECONDS).clamp(1, MAX_WAIT_SECONDS);
            self.cx.db.write(|tx| registration::wait(tx, self.job, seconds))?;
            return Err(Halt::Waits);
        }
        if status == StatusCode::NOT_FOUND && method == Method::GET {
            return Ok(None);
        }
        // A reply that is not JSON, such as a proxy's error page, is judged by its status alone.
        let answer: Value =
            serde_json::from_str(&outbound::body_text(reply, MAX_REPLY_BYTES).await?).unwrap_or_default();
        let attributes = &answer["data"]["attributes"];
        // A record that could not be read must not pass for an empty one, which would then be overwritten.
        if !status.is_success() || (method == Method::GET && !attributes.is_object()) {
            return Err(anyhow!("DataCite answered {status} for {doi}: {:.300}", answer["errors"].to_string()).into());
        }
        Ok(Some(attributes.clone()))
    }
}
