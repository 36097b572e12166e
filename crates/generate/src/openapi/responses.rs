//! The responses of an operation, by status.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{notation, reference};
use crate::routes::Reply;

const HAL: &str = "application/hal+json";

/// Stands in `responses.yaml` for a body that is not JSON, and so has no schema.
const NOT_JSON: &str = "bytes";

/// `responses.yaml`: for each name, the response for each status.
pub type NamedResponses = BTreeMap<String, BTreeMap<u16, Response>>;

/// One status of an entry in `responses.yaml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Response {
    about: String,
    /// The type of the body, for each media type that it can have.
    #[serde(default)]
    content: BTreeMap<String, String>,
    /// OpenAPI has no way to say this, so it becomes an extension.
    #[serde(default)]
    may_be_empty: bool,
}

impl Response {
    fn to_json(&self) -> Result<Value> {
        let mut response = json!({"description": self.about});
        for (media_type, body) in &self.content {
            response["content"][media_type] =
                if body == NOT_JSON { json!({}) } else { json!({"schema": notation::parse(body)?}) };
        }
        if self.may_be_empty {
            response["x-may-be-empty"] = json!(true);
        }
        Ok(response)
    }
}

fn with_body(description: &str, media_type: &str, schema: Value) -> Value {
    json!({"description": description, "content": {media_type: {"schema": schema}}})
}

/// Every response of a route with this method and this reply, errors included.
pub fn of(method: &str, reply: &Reply, named: &NamedResponses) -> Result<Value> {
    let one = |media_type, name: &str| with_body(&format!("{name}."), media_type, reference("schemas", name));
    let mut responses = match reply {
        Reply::One { schema } => json!({"200": one(HAL, schema)}),
        Reply::OneOrNothing { schema } => {
            json!({"200": one(HAL, schema), "204": {"description": "No body, if there is none."}})
        }
        Reply::Created { schema } => json!({"201": one(HAL, schema)}),
        Reply::Page { key, schema } => {
            let description = format!("A page of {schema}, in _embedded.{key}.");
            json!({"200": with_body(&description, HAL, notation::page(key, schema))})
        }
        Reply::Json { schema } => json!({"200": one("application/json", schema)}),
        Reply::Nothing | Reply::ForBrowsers => json!({"204": {"description": "No body."}}),
        Reply::Named { name } => {
            let statuses =
                named.get(name).with_context(|| format!("there is no response `{name}` in responses.yaml"))?;
            let mut responses = json!({});
            for (status, response) in statuses {
                responses[status.to_string()] = response.to_json()?;
            }
            responses
        }
    };
    if method == "GET" && responses.get("200").is_some() {
        responses["304"] = reference("responses", "NotModified");
    }
    responses["4XX"] = reference("responses", "Error");
    responses["5XX"] = reference("responses", "Error");
    Ok(responses)
}
