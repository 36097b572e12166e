//! Writes the OpenAPI document from the route tables and from `declarations/openapi`.

mod notation;
mod operations;
mod responses;
mod schemas;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail, ensure};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::{operations::Operations, schemas::Schemas};
use crate::routes::Route;

const FOLDER: &str = "declarations/openapi";

/// Values this deep are written on one line, so that each operation and each schema is a line of a diff.
const ONE_LINE_DEPTH: usize = 3;

fn read_yaml<T: DeserializeOwned>(file: &str) -> Result<T> {
    let path = format!("{FOLDER}/{file}");
    serde_norway::from_str(&crate::read(&path)?).with_context(|| format!("reading {path}"))
}

/// A reference to an entry of the document's `components`.
fn reference(section: &str, name: &str) -> Value {
    json!({"$ref": format!("#/components/{section}/{name}")})
}

/// The text of the document. It lacks only `servers`, which depends on the request.
pub fn render(routes: &[Route]) -> Result<String> {
    let mut schemas = Schemas::load()?;
    let mut parameters: BTreeMap<String, Value> = read_yaml("parameters.yaml")?;
    for (key, parameter) in &mut parameters {
        let parameter = parameter.as_object_mut().with_context(|| format!("the parameter `{key}` is no mapping"))?;
        parameter.entry("name").or_insert(json!(key));
        parameter.entry("in").or_insert(json!("query"));
    }
    let operations = Operations {
        routes,
        parameters: &parameters,
        path_parameters: read_yaml("path_parameters.yaml")?,
        named_responses: read_yaml("responses.yaml")?,
    };

    let mut document: Value = read_yaml("document.yaml")?;
    document["info"]["version"] = json!(env!("CARGO_PKG_VERSION"));
    document["paths"] = operations.paths(&mut schemas)?;
    document["components"]["parameters"] = json!(parameters);
    document["components"]["requestBodies"] = read_yaml("bodies.yaml")?;
    document["components"]["schemas"] = json!({});
    add_used_schemas(&mut document, &mut schemas)?;
    Ok(format!("{}\n", to_text(&document, 0)))
}

/// Adds each schema that the document refers to, and checks every reference.
fn add_used_schemas(document: &mut Value, schemas: &mut Schemas) -> Result<()> {
    let mut waiting = BTreeSet::new();
    collect_references(document, &mut waiting);
    while let Some(pointer) = waiting.pop_first() {
        if document.pointer(&pointer).is_some() {
            continue;
        }
        let Some(name) = pointer.strip_prefix("/components/schemas/") else {
            bail!("{pointer} is used, but {FOLDER} does not declare it");
        };
        let schema = schemas.named(name)?;
        collect_references(&schema, &mut waiting);
        document["components"]["schemas"][name] = schema;
    }
    let unused = schemas.unused();
    ensure!(unused.is_empty(), "no route uses the schemas {unused:?}");
    Ok(())
}

/// Collects the JSON pointer of each `$ref` in a value.
fn collect_references(value: &Value, pointers: &mut BTreeSet<String>) {
    if let Some(target) = value["$ref"].as_str() {
        pointers.insert(target.trim_start_matches('#').to_owned());
    }
    let members = value.as_object().into_iter().flat_map(|object| object.values());
    for inner in members.chain(value.as_array().into_iter().flatten()) {
        collect_references(inner, pointers);
    }
}

fn to_text(value: &Value, depth: usize) -> String {
    match value {
        Value::Object(members) if depth < ONE_LINE_DEPTH => {
            let indent = "  ".repeat(depth);
            let mut lines = Vec::new();
            for (key, member) in members {
                lines.push(format!("{indent}  {}: {}", json!(key), to_text(member, depth + 1)));
            }
            format!("{{\n{}\n{indent}}}", lines.join(",\n"))
        }
        _ => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        declarations::Declarations,
        routes::{self, Reply},
    };

    #[test]
    fn a_mistake_in_a_route_is_refused_by_name() {
        type Mistake = fn(&mut Route);
        let cases: [(Mistake, &str); 7] = [
            (|route| route.summary = None, "needs `.about`"),
            (|route| route.reply = None, "needs `.gives`"),
            (|route| route.reply = Some(Reply::One { schema: "Itme".into() }), "no schema `Itme`"),
            (|route| route.reply = Some(Reply::Named { name: "Zap".into() }), "no response `Zap`"),
            (|route| route.required = vec!["uuuid".into()], "no parameter `uuuid`"),
            (|route| route.body = Some("Pitch".into()), "requestBodies/Pitch is used"),
            (|route| route.reply = Some(Reply::Nothing), r#"no route uses the schemas ["Root"]"#),
        ];
        for (make_mistake, expected) in cases {
            let mut routes = routes::load(&Declarations::load().unwrap()).unwrap();
            make_mistake(routes.iter_mut().find(|route| route.path == "/api").unwrap());
            let error = format!("{:#}", render(&routes).unwrap_err());
            assert!(error.contains(expected), "{error}");
        }
    }
}
