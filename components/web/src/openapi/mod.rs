//! The OpenAPI 3.1 document: the routes of every component, with the parameters and bodies of openapi.json.

pub mod reference;

use api::{Context, Reply};
use http::StatusCode;
use model::{Kind, Result};
use serde_json::{Value, json};

/// A route as its table has it. `api::Route` explains the last four.
struct Declared {
    method: &'static str,
    path: &'static str,
    about: &'static str,
    takes: &'static str,
    body: &'static str,
    gives: &'static str,
}

const ROUTES: &[Declared] = include!(concat!(env!("OUT_DIR"), "/routes.rs"));
const PARTS: &str = include_str!("../../openapi.json");

const KINDS: [Kind; 9] = [
    Kind::Site,
    Kind::Community,
    Kind::Collection,
    Kind::Item,
    Kind::Template,
    Kind::Bundle,
    Kind::Bitstream,
    Kind::Person,
    Kind::Group,
];

fn reference(section: &str, name: &str) -> Value {
    json!({"$ref": format!("#/components/{section}/{name}")})
}

impl Declared {
    fn segments(&self) -> Vec<&'static str> {
        self.path.trim_start_matches("/api/").trim_start_matches('/').split('/').collect()
    }

    /// Such as `core/items`, or `discover`. What follows it is the rest.
    fn family(&self) -> (String, Vec<&'static str>) {
        let mut segments = self.segments();
        let is_whole = [
            "actuator",
            "authn",
            "discover",
            "oai",
            "opensearch",
            "pid",
            "signposting",
            "statistics",
            "transfer",
            "uploads",
        ]
        .contains(&segments[0]);
        let rest = segments.split_off(segments.len().min(if is_whole { 1 } else { 2 }));
        (segments.join("/"), rest)
    }

    fn kind(&self) -> Option<Kind> {
        KINDS.into_iter().find(|kind| kind.endpoint() == self.family().0)
    }

    fn summary(&self) -> String {
        let (family, rest) = self.family();
        let all = api::last_segment(&family);
        let link = rest.iter().rfind(|segment| !segment.starts_with('{')).unwrap_or(&all);
        match (self.method, &rest[..]) {
            _ if !self.about.is_empty() => self.about.into(),
            ("get", []) => format!("List the {all}"),
            ("get", ["search", name]) => format!("Search the {all}: {}", crate::text::label(name).to_lowercase()),
            ("get", ["{id}"]) => format!("Read one of the {all}"),
            ("get", _) => format!("Read its {link}"),
            ("post", []) => format!("Add one to the {all}"),
            ("post", _) => format!("Add its {link}"),
            ("put", ["{id}"]) => format!("Replace one of the {all}"),
            ("put", _) => format!("Set its {link}"),
            ("patch", _) => format!("Change one of the {all}"),
            (_, ["{id}"]) => format!("Delete one of the {all}"),
            (_, [.., last]) if last.starts_with('{') => format!("Remove one of its {link}"),
            _ => format!("Remove its {link}"),
        }
    }

    fn path_parameter(&self, name: &str, parts: &Value) -> Value {
        let family = self.family().0;
        let is_in = |list: &str| {
            parts["x-ids"][list].as_array().is_some_and(|families| families.contains(&family.as_str().into()))
        };
        let schema = match name {
            "id" if is_in("integer") || self.path.starts_with("/api/authn/tokens") => json!({"type": "integer"}),
            "id" if self.kind().is_none() && !is_in("uuid") => json!({"type": "string", "minLength": 1}),
            "id" | "member" | "collection" => json!({"type": "string", "format": "uuid"}),
            _ => json!({"type": "string", "minLength": 1}),
        };
        json!({"name": name, "in": "path", "required": true, "schema": schema})
    }

    fn parameters(&self, parts: &Value) -> Vec<Value> {
        let names = self.segments().into_iter().filter(|segment| segment.starts_with('{'));
        let mut parameters: Vec<_> =
            names.map(|name| self.path_parameter(name.trim_matches(['{', '*', '}']), parts)).collect();
        let usual = match self.method {
            "get" if self.gives.is_empty() && self.path.ends_with('}') => "embed",
            "get" if self.gives.is_empty() && self.path.starts_with("/api/") => "page size sort embed",
            "put" | "patch" | "delete" if self.kind().is_some() && self.path.ends_with("{id}") => "If-Match",
            _ => "",
        };
        for name in self.takes.split_whitespace().chain(usual.split_whitespace()) {
            parameters.push(match name.strip_suffix('!') {
                // A reference cannot be made required.
                Some(name) => {
                    let mut parameter = parts["components"]["parameters"][name].clone();
                    parameter["required"] = true.into();
                    parameter
                }
                None => reference("parameters", name),
            });
        }
        parameters
    }

    fn operation(&self, parts: &Value) -> Value {
        let (family, rest) = self.family();
        let reply = match (self.method, self.kind(), &rest[..]) {
            _ if !self.gives.is_empty() => self.gives,
            ("delete", ..) => "Nothing",
            ("post", Some(_), []) | (_, Some(_), ["{id}"]) => "Object",
            _ => "Resource",
        };
        let words = self.segments().into_iter().flat_map(|segment| segment.split(|c: char| !c.is_ascii_alphanumeric()));
        let name = [self.method].into_iter().chain(words.filter(|word| !word.is_empty())).collect::<Vec<_>>().join("_");
        let mut operation = json!({
            "operationId": name,
            "tags": [family],
            "summary": self.summary(),
            "parameters": self.parameters(parts),
            "responses": {"2XX": reference("responses", reply), "default": reference("responses", "Refusal")},
        });
        if let Some(body) =
            Some(self.body).filter(|body| !body.is_empty()).or((self.method == "patch").then_some("Patch"))
        {
            operation["requestBody"] = reference("requestBodies", body);
        }
        operation
    }
}

fn parts() -> Result<Value> {
    Ok(serde_json::from_str(PARTS)?)
}

pub fn serve(cx: &Context) -> Result<Reply> {
    let (mut document, mut paths) = (parts()?, json!({}));
    for route in ROUTES {
        paths[route.path.replace("{*", "{")][route.method] = route.operation(&document);
    }
    document["paths"] = paths;
    document["servers"] = json!([{"url": cx.server_url}]);
    document["info"]["version"] = env!("CARGO_PKG_VERSION").into();
    Ok(Reply::json(StatusCode::OK, &document))
}
