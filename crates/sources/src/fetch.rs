//! One request to a source, and what its failures mean to the caller.

use std::{fmt::Display, pin::pin, time::Duration};

use futures::future::{Either, select};
use http::{StatusCode, header};
use model::{Error, Result};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use platform::{outbound, variables};
use serde_json::Value;

use crate::Source;

const MAX_REPLY_BYTES: usize = 8 << 20;
const DEFAULT_RETRY_SECONDS: u64 = 10;

/// Escapes a text for use as one segment of a URL's path.
pub(crate) fn segment(text: &str) -> impl Display {
    utf8_percent_encode(text, NON_ALPHANUMERIC)
}

impl Source {
    /// The error 503 for a source that cannot be reached or understood.
    pub(crate) fn failed(self, cause: impl Display) -> Error {
        Error::Unavailable(format!("The source {self} gave no usable answer: {cause}"))
    }

    fn base_url(self) -> Result<String> {
        let variable = match self {
            Self::Orcid => "orcid_url",
            Self::Crossref => "crossref_url",
            Self::DataCite => "datacite_url",
            Self::Arxiv => "arxiv_url",
            Self::PubMed => "pubmed_url",
        };
        variables::required(variable).map_err(Error::misconfigured)
    }

    /// The reply's text, or `None` for a 404.
    pub(crate) async fn get(self, path: &str, parameters: &[(&str, &str)], accept: &str) -> Result<Option<String>> {
        // The services give more requests to callers who say who they are.
        let contact = variables::optional("sources_contact_email")?;
        let contact_parameter = match self {
            Self::Crossref | Self::DataCite => Some("mailto"),
            Self::PubMed => Some("email"),
            Self::Orcid | Self::Arxiv => None,
        };
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(parameters)
            .extend_pairs(contact_parameter.zip(contact))
            .finish();
        let url = format!("{}{path}?{query}", self.base_url()?.trim_end_matches('/'));
        let request = http::Request::get(url.trim_end_matches('?')).header(header::ACCEPT, accept);
        let seconds = variables::required("sources_timeout_seconds").map_err(Error::misconfigured)?;
        match select(pin!(self.exchange(request)), pin!(spin_sdk::time::sleep(Duration::from_secs(seconds)))).await {
            Either::Left((outcome, _)) => outcome,
            Either::Right(_) => Err(self.failed(format!("it took more than {seconds} seconds"))),
        }
    }

    async fn exchange(self, request: http::request::Builder) -> Result<Option<String>> {
        let reply = outbound::send(request, bytes::Bytes::new()).await.map_err(|cause| self.failed(cause))?;
        match reply.status() {
            StatusCode::OK => {
                outbound::body_text(reply, MAX_REPLY_BYTES).await.map(Some).map_err(|cause| self.failed(cause))
            }
            StatusCode::NOT_FOUND => Ok(None),
            StatusCode::BAD_REQUEST => Err(Error::bad_request(format!("The source {self} did not accept the query"))),
            StatusCode::TOO_MANY_REQUESTS => {
                let wait = reply.headers().get(header::RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
                let retry_after = wait.unwrap_or(DEFAULT_RETRY_SECONDS);
                Err(Error::TooManyRequests {
                    message: format!("The source {self} is busy. Try again in {retry_after} seconds."),
                    retry_after,
                })
            }
            status => Err(self.failed(status)),
        }
    }

    pub(crate) async fn json(self, path: &str, parameters: &[(&str, &str)]) -> Result<Option<Value>> {
        let text = self.get(path, parameters, "application/json").await?;
        text.map(|text| serde_json::from_str(&text).map_err(|cause| self.failed(cause))).transpose()
    }

    /// A reply to a search that has no total is not a list of results.
    pub(crate) fn total(self, total: Option<u64>) -> Result<u64> {
        total.ok_or_else(|| self.failed("it sent no list of results"))
    }
}

/// The text of a JSON string. Any other value gives an empty text.
pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The entries of a JSON array, or none.
pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
