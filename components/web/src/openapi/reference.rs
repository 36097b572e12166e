//! The OpenAPI document as pages, one for each family of endpoints.

use std::collections::BTreeMap;

use api::{Context, Reply};
use askama::Template;
use model::{Error, Result};
use serde_json::Value;

use super::{Declared, ROUTES, parts};
use crate::{
    links::Link,
    page::{self, Frame},
    text,
};

const TITLE: &str = "API reference";

#[derive(Template)]
#[template(path = "reference.html")]
struct Index {
    frame: Frame,
    introduction: Vec<String>,
    places: Vec<Link>,
}

struct Operation {
    method: String,
    path: &'static str,
    summary: String,
    reply: String,
    /// Each name, and what it means.
    parameters: Vec<(String, String)>,
    /// Each form that the body can have, and an example.
    bodies: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "operations.html")]
struct Family {
    frame: Frame,
    operations: Vec<Operation>,
}

fn slug(route: &Declared) -> String {
    route.family().0.replace('/', "-")
}

fn words(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn index(cx: &Context) -> Result<Reply> {
    let (frame, mut families) = (Frame::new(cx, TITLE)?, BTreeMap::new());
    ROUTES.iter().for_each(|route| *families.entry((route.family().0, slug(route))).or_default() += 1);
    let link = |((name, slug), count)| {
        Link::new(name, format!("{}/api/reference/{slug}", frame.site.server)).noting(text::counted(count, "operation"))
    };
    let (places, introduction) =
        (families.into_iter().map(link).collect(), text::paragraphs(words(&parts()?["info"]["description"])));
    page::html(&Index { frame, introduction, places })
}

fn described(route: &Declared, parts: &Value) -> Operation {
    let operation = route.operation(parts);
    let resolved =
        |value: &Value| value["$ref"].as_str().and_then(|place| parts.pointer(&place[1..])).unwrap_or(value).clone();
    let all = operation["parameters"].as_array().into_iter().flatten().map(resolved);
    let (usual, own): (Vec<_>, Vec<_>) = all
        .filter(|parameter| parameter["in"] != "path")
        .partition(|parameter| ["page", "size", "sort", "embed"].contains(&words(&parameter["name"])));
    let parameter = |parameter: Value| {
        let (needed, place) = (
            if parameter["required"] == true { "Required. " } else { "" },
            if parameter["in"] == "header" { "A header. " } else { "" },
        );
        (words(&parameter["name"]).into(), format!("{needed}{place}{}", words(&parameter["description"])))
    };
    let (body, mut reply) = (
        resolved(&operation["requestBody"]),
        format!("Gives {}.", words(&resolved(&operation["responses"]["2XX"])["description"])),
    );
    if !usual.is_empty() {
        reply += &format!(
            " Takes {}.",
            usual.iter().map(|parameter| words(&parameter["name"])).collect::<Vec<_>>().join(", ")
        );
    }
    let form = |(media_type, form): (&String, &Value)| {
        let example = if form["example"].is_string() || form["example"].is_null() {
            words(&form["example"]).into()
        } else {
            form["example"].to_string()
        };
        (format!("Body, as {media_type}. {}", words(&body["description"])), example)
    };
    Operation {
        method: route.method.to_uppercase(),
        path: route.path,
        summary: route.summary(),
        reply,
        parameters: own.into_iter().map(parameter).collect(),
        bodies: body["content"].as_object().into_iter().flatten().map(form).collect(),
    }
}

pub fn family(cx: &Context) -> Result<Reply> {
    let (name, parts) = (cx.path_parameter("id"), parts()?);
    let routes: Vec<_> = ROUTES.iter().filter(|route| slug(route) == name).collect();
    let mut frame =
        Frame::new(cx, &routes.first().ok_or_else(|| Error::not_found("family of endpoints", name))?.family().0)?;
    frame.crumbs.push(Link::new(TITLE, format!("{}/api/reference", frame.site.server)));
    let mut operations: Vec<_> = routes.into_iter().map(|route| described(route, &parts)).collect();
    operations.sort_by_key(|operation| operation.path);
    page::html(&Family { frame, operations })
}
