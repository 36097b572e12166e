//! The OpenAPI document as pages, one for each family of endpoints.

use std::collections::BTreeMap;

use api::{Context, Reply};
use askama::Template;
use model::{Error, Result};
use serde_json::Value;

use super::document;
use crate::{
    links::Link,
    page::{self, Frame},
    text,
};

const TITLE: &str = "API reference";

/// So many operations take these that the introduction explains them, and an operation only names them.
const COMMON_PARAMETERS: [&str; 4] = ["page", "size", "sort", "embed"];

/// The order in which the operations of one path are shown.
const METHODS: [&str; 6] = ["options", "get", "post", "put", "patch", "delete"];

#[derive(Template)]
#[template(path = "reference.html")]
struct IndexPage {
    frame: Frame,
    introduction: Vec<String>,
    places: Vec<Link>,
}

#[derive(Template)]
#[template(path = "operations.html")]
struct FamilyPage<'a> {
    frame: Frame,
    operations: Vec<Operation<'a>>,
}

/// An operation of the document, with what its page shows of it.
struct Operation<'a> {
    document: &'a Value,
    method: &'a str,
    path: &'a str,
    json: &'a Value,
}

struct Parameter<'a> {
    name: &'a str,
    description: &'a str,
    is_required: bool,
    is_header: bool,
}

/// One of the forms that a request's body can have.
struct Body<'a> {
    media_type: &'a str,
    description: &'a str,
    example: Option<String>,
}

struct Response<'a> {
    status: &'a str,
    description: &'a str,
}

/// A string of the document, or nothing where it has none.
fn string(value: &Value) -> &str {
    value.as_str().unwrap_or("")
}

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn operations(document: &Value) -> Vec<Operation<'_>> {
    let mut operations = Vec::new();
    for (path, by_method) in members(&document["paths"]) {
        for method in METHODS {
            if let Some(json) = by_method.get(method) {
                operations.push(Operation { document, method, path, json });
            }
        }
    }
    operations
}

/// The last segment of the address of a family's page.
fn slug(family: &str) -> String {
    family.replace('/', "-")
}

impl<'a> Operation<'a> {
    fn family(&self) -> &'a str {
        string(&self.json["tags"][0])
    }

    fn summary(&self) -> &'a str {
        string(&self.json["summary"])
    }

    /// What a `$ref` refers to, or else the value itself.
    fn resolve(&self, value: &'a Value) -> &'a Value {
        let pointer = value["$ref"].as_str().and_then(|target| target.strip_prefix('#'));
        pointer.and_then(|pointer| self.document.pointer(pointer)).unwrap_or(value)
    }

    /// The parameters of the query and the headers. Those of the path show in the path.
    fn parameters(&self) -> Vec<Parameter<'a>> {
        let mut parameters = Vec::new();
        for parameter in self.json["parameters"].as_array().into_iter().flatten() {
            let parameter = self.resolve(parameter);
            if parameter["in"] != "path" {
                parameters.push(Parameter {
                    name: string(&parameter["name"]),
                    description: string(&parameter["description"]),
                    is_required: parameter["required"] == true,
                    is_header: parameter["in"] == "header",
                });
            }
        }
        parameters
    }

    fn own_parameters(&self) -> Vec<Parameter<'a>> {
        self.parameters().into_iter().filter(|parameter| !COMMON_PARAMETERS.contains(&parameter.name)).collect()
    }

    fn common_parameters(&self) -> Vec<&'a str> {
        let names = self.parameters().into_iter().map(|parameter| parameter.name);
        names.filter(|name| COMMON_PARAMETERS.contains(name)).collect()
    }

    fn bodies(&self) -> Vec<Body<'a>> {
        let body = self.resolve(&self.json["requestBody"]);
        let mut bodies = Vec::new();
        for (media_type, form) in members(&body["content"]) {
            let example = match &form["example"] {
                Value::Null => None,
                Value::String(text) => Some(text.clone()),
                json => Some(json.to_string()),
            };
            bodies.push(Body { media_type, description: string(&body["description"]), example });
        }
        bodies
    }

    /// The responses of its own. Those that all operations share, such as errors, are references.
    fn responses(&self) -> Vec<Response<'a>> {
        let own = members(&self.json["responses"]).filter(|(_, response)| response.get("$ref").is_none());
        own.map(|(status, response)| Response { status, description: string(&response["description"]) }).collect()
    }
}

/// The introduction, and a link to each family's page.
pub fn index(cx: &Context) -> Result<Reply> {
    let document = document()?;
    let frame = Frame::new(cx, TITLE)?;
    let mut counts = BTreeMap::new();
    for operation in operations(&document) {
        *counts.entry(operation.family()).or_default() += 1;
    }
    let mut places = Vec::new();
    for (family, count) in counts {
        let href = format!("{}/api/reference/{}", frame.site.server, slug(family));
        places.push(Link::new(family, href).noting(text::counted(count, "operation")));
    }
    let introduction = text::paragraphs(string(&document["info"]["description"]));
    page::html(&IndexPage { frame, introduction, places })
}

/// The operations of one family.
pub fn family(cx: &Context) -> Result<Reply> {
    let document = document()?;
    let name = cx.path_parameter("id");
    let mut operations = operations(&document);
    operations.retain(|operation| slug(operation.family()) == name);
    let first = operations.first().ok_or_else(|| Error::not_found("family of endpoints", name))?;
    let mut frame = Frame::new(cx, first.family())?;
    frame.crumbs.push(Link::new(TITLE, format!("{}/api/reference", frame.site.server)));
    page::html(&FamilyPage { frame, operations })
}
