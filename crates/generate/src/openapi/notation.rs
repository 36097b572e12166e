//! The short notation for types, such as `list(string) | null`. `declarations/README.md` describes it.

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use super::reference;

/// Stands between a type and its description.
const DESCRIPTION_MARK: &str = " -- ";

/// Stands between the entry's schema and its key in the name of a page's schema, as in `ItemPage_mappedItems`.
pub const PAGE_MARK: &str = "Page_";

/// The JSON Schema of a type, with the description that follows it.
pub fn parse(text: &str) -> Result<Value> {
    let Some((written, description)) = text.split_once(DESCRIPTION_MARK) else { return union(text) };
    let mut schema = union(written)?;
    schema["description"] = json!(description);
    Ok(schema)
}

/// The schema of a page that has its entries under `key`.
pub fn page(key: &str, entry: &str) -> Value {
    reference("schemas", &format!("{entry}{PAGE_MARK}{key}"))
}

fn union(text: &str) -> Result<Value> {
    let mut members = alternatives(text).into_iter().map(single).collect::<Result<Vec<_>>>()?;
    match &mut members[..] {
        [only] => Ok(only.take()),
        // A plain type that may be null has a shorter form.
        [plain, null] if null["type"] == "null" && plain["type"].is_string() && plain["enum"].is_null() => {
            plain["type"] = json!([plain["type"], "null"]);
            Ok(plain.take())
        }
        _ => Ok(json!({"anyOf": members})),
    }
}

/// Splits at each `|` that is outside parentheses.
fn alternatives(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |character| {
        match character {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        character == '|' && depth == 0
    };
    text.split(is_separator).map(str::trim).collect()
}

fn single(text: &str) -> Result<Value> {
    if let Some((function, rest)) = text.split_once('(') {
        let argument = rest.strip_suffix(')').with_context(|| format!("`{text}` does not end in a parenthesis"))?;
        return call(function, argument);
    }
    Ok(match text {
        "string" | "integer" | "boolean" | "null" => json!({"type": text}),
        "uuid" | "date" => json!({"type": "string", "format": text}),
        "time" => json!({"type": "string", "format": "date-time"}),
        "any" => json!({}),
        name if name.starts_with(char::is_uppercase) => reference("schemas", name),
        _ => bail!("`{text}` is no type"),
    })
}

fn call(function: &str, argument: &str) -> Result<Value> {
    Ok(match function {
        "list" => json!({"type": "array", "items": union(argument)?}),
        "map" => json!({"type": "object", "additionalProperties": union(argument)?}),
        "enum" => json!({"type": "string", "enum": argument.split(',').map(str::trim).collect::<Vec<_>>()}),
        "page" => {
            let (key, entry) = argument.split_once(',').context("a page needs a key and a schema")?;
            page(key.trim(), entry.trim())
        }
        _ => bail!("`{function}(…)` is no type"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_becomes_its_json_schema() {
        let item = reference("schemas", "Item");
        let cases = [
            ("integer -- A count.", json!({"type": "integer", "description": "A count."})),
            ("uuid | null", json!({"type": ["string", "null"], "format": "uuid"})),
            ("Item | null", json!({"anyOf": [item, {"type": "null"}]})),
            ("enum(a, b) | null", json!({"anyOf": [{"type": "string", "enum": ["a", "b"]}, {"type": "null"}]})),
            ("list(string | null)", json!({"type": "array", "items": {"type": ["string", "null"]}})),
            ("map(list(Item))", json!({"type": "object", "additionalProperties": {"type": "array", "items": item}})),
            ("page(mappedItems, Item)", reference("schemas", "ItemPage_mappedItems")),
        ];
        for (text, schema) in cases {
            assert_eq!(parse(text).unwrap(), schema, "{text}");
        }
    }

    #[test]
    fn what_is_no_type_is_refused() {
        for text in ["", "strnig", "string |", "list(string", "list()", "set(string)", "page(Item)"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
