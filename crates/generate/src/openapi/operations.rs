//! An OpenAPI operation for each route.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::{
    notation, reference,
    responses::{self, NamedResponses},
    schemas::Schemas,
};
use crate::routes::{Reply, Route};

/// Below these first segments, the second one names a family of its own, such as `core/items`.
const SPLIT_FAMILIES: [&str; 13] = [
    "audit",
    "authz",
    "config",
    "core",
    "dso",
    "eperson",
    "integration",
    "security",
    "submission",
    "system",
    "versioning",
    "web",
    "workflow",
];

/// The routes, and the declarations that they name.
pub struct Operations<'a> {
    pub routes: &'a [Route],
    pub parameters: &'a BTreeMap<String, Value>,
    pub path_parameters: BTreeMap<String, String>,
    pub named_responses: NamedResponses,
}

impl Operations<'_> {
    /// The document's `paths`.
    pub fn paths(&self, schemas: &mut Schemas) -> Result<Value> {
        let mut paths = json!({});
        for route in self.routes.iter().chain(&self.search_indexes()) {
            if let Some(method) = &route.method
                && !route.is_for_browsers()
            {
                let operation = self.operation(method, route, schemas);
                paths[route.path.replace("{*", "{")][method.to_lowercase()] =
                    operation.with_context(|| format!("{method} {} in `{}`", route.path, route.component))?;
            }
        }
        Ok(paths)
    }

    /// A list that has searches also has an index of them, which `api` serves without a row in any table.
    fn search_indexes(&self) -> Vec<Route> {
        let lists = self.routes.iter().filter_map(|route| route.path.split_once("/search/"));
        let mut paths: BTreeSet<String> = lists.map(|(list, _)| format!("{list}/search")).collect();
        for route in self.routes {
            paths.remove(&route.path);
        }
        let index = |path| Route {
            method: Some("GET".into()),
            path,
            summary: Some("Get the links to this list's searches".into()),
            reply: Some(Reply::One { schema: "SearchIndex".into() }),
            ..Route::default()
        };
        paths.into_iter().map(index).collect()
    }

    fn operation(&self, method: &str, route: &Route, schemas: &mut Schemas) -> Result<Value> {
        let summary = route.summary.as_ref().context("the route needs `.about`")?;
        let reply = route.reply.as_ref().context("the route needs `.gives`, or another method that names its reply")?;

        let mut parameters = self.path_parameters(&route.path, schemas)?;
        for name in &route.required {
            // A reference cannot be made required, so this is a copy.
            let mut parameter = self.parameter(name)?.clone();
            parameter["required"] = json!(true);
            parameters.push(parameter);
        }
        let implied = if method == "GET" { implied_parameters(reply, schemas)? } else { &[] };
        for name in route.optional.iter().map(String::as_str).chain(implied.iter().copied()) {
            self.parameter(name)?;
            parameters.push(reference("parameters", name));
        }

        let mut operation = json!({
            "operationId": operation_id(method, &route.path),
            "tags": [family(&route.path)],
            "summary": summary,
            "parameters": parameters,
            "responses": responses::of(method, reply, &self.named_responses)?,
        });
        if let Some(body) = &route.body {
            operation["requestBody"] = reference("requestBodies", body);
        }
        Ok(operation)
    }

    fn parameter(&self, name: &str) -> Result<&Value> {
        self.parameters.get(name).with_context(|| format!("there is no parameter `{name}` in parameters.yaml"))
    }

    fn path_parameters(&self, path: &str, schemas: &mut Schemas) -> Result<Vec<Value>> {
        let mut parameters = Vec::new();
        let mut prefix = String::new();
        for segment in path.split('/').skip(1) {
            prefix = format!("{prefix}/{segment}");
            if !segment.starts_with('{') {
                continue;
            }
            let mut schema = self.type_of_last_segment(&prefix, schemas)?;
            if schema["type"] == "string" {
                schema["minLength"] = json!(1);
            }
            let name = segment.trim_matches(['{', '*', '}']);
            let mut parameter = json!({"name": name, "in": "path", "required": true, "schema": schema});
            // OpenAPI has no way to say this, so it is an extension.
            if segment.starts_with("{*") {
                parameter["x-may-contain-slashes"] = json!(true);
            }
            parameters.push(parameter);
        }
        Ok(parameters)
    }

    /// The type that `path_parameters.yaml` gives, or that of the `id` of the resource at this path, or a string.
    fn type_of_last_segment(&self, path: &str, schemas: &mut Schemas) -> Result<Value> {
        if let Some(listed) = self.path_parameters.get(path) {
            return notation::parse(listed);
        }
        let read = self.routes.iter().find(|route| route.path == path && route.method.as_deref() == Some("GET"));
        if let Some(Route { reply: Some(Reply::One { schema }), .. }) = read
            && path.ends_with("{id}")
        {
            let id = schemas.named(schema)?["properties"]["id"].clone();
            if id["type"] == "integer" || id["type"] == "string" {
                return Ok(id);
            }
        }
        notation::parse("string")
    }
}

/// The parameters that every GET with such a reply takes.
fn implied_parameters(reply: &Reply, schemas: &mut Schemas) -> Result<&'static [&'static str]> {
    Ok(match reply {
        Reply::Page { .. } => &["page", "size", "sort", "embed"],
        Reply::One { schema } | Reply::OneOrNothing { schema } => {
            let schema = schemas.named(schema)?;
            let can_embed = schema["properties"]["_embedded"].is_object() || schema["anyOf"].is_array();
            if can_embed { &["embed"] } else { &[] }
        }
        _ => &[],
    })
}

fn without_api(path: &str) -> &str {
    path.trim_start_matches("/api/").trim_start_matches('/')
}

/// The tag of a path's operations, such as `core/items` or `discover`.
fn family(path: &str) -> String {
    let segments: Vec<&str> = without_api(path).split('/').collect();
    match segments[..] {
        [first, second, ..] if SPLIT_FAMILIES.contains(&first) => format!("{first}/{second}"),
        _ => segments[0].to_owned(),
    }
}

/// Such as `get_core_items_id`.
fn operation_id(method: &str, path: &str) -> String {
    let words = without_api(path).split(|character: char| !character.is_ascii_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    format!("{}_{}", method.to_lowercase(), words.join("_"))
}
