//! One HAL object, written as text so that stored JSON is copied rather than rebuilt.

use serde::Serialize;

const USUAL_BYTES: usize = 256;

pub struct Resource {
    href: String,
    href_json: String,
    // Each holds the members of a JSON object, with a comma after each.
    fields: String,
    links: String,
    embedded: String,
}

/// Serialising the plain values that resources hold cannot fail.
pub(super) fn json(value: impl Serialize) -> String {
    serde_json::to_string(&value).unwrap_or_else(|_| "null".into())
}

fn push_member(members: &mut String, name: &str, json: &[&str]) {
    members.extend(["\"", name, "\":"]);
    members.extend(json.iter().copied());
    members.push(',');
}

/// Names are the program's own words, and are not escaped.
impl Resource {
    pub fn at(href: String) -> Self {
        let (fields, links) = (String::with_capacity(USUAL_BYTES), String::with_capacity(USUAL_BYTES));
        Self { href_json: json(&href), href, fields, links, embedded: String::new() }
    }

    pub fn of_type(kind: &str, href: String) -> Self {
        Self::at(href).field("type", kind)
    }

    pub fn href(&self) -> &str {
        &self.href
    }

    pub fn field(self, name: &str, value: impl Serialize) -> Self {
        self.json_field(name, &json(value))
    }

    /// Left out, rather than null, when there is no value.
    pub fn optional_field(self, name: &str, value: Option<impl Serialize>) -> Self {
        value.into_iter().fold(self, |resource, value| resource.field(name, value))
    }

    pub fn json_field(mut self, name: &str, json: &str) -> Self {
        push_member(&mut self.fields, name, &[json]);
        self
    }

    pub fn link(mut self, name: &str, href: &str) -> Self {
        let templated = if href.contains('{') { ",\"templated\":true}" } else { "}" };
        push_member(&mut self.links, name, &["{\"href\":", &json(href), templated]);
        self
    }

    /// Several links of one name, which are told apart by names of their own.
    pub fn named_links(mut self, name: &str, links: impl Iterator<Item = (impl Serialize, String)>) -> Self {
        let links: Vec<_> = links.map(|(name, href)| serde_json::json!({"href": href, "name": name})).collect();
        push_member(&mut self.links, name, &[&json(links)]);
        self
    }

    /// A link to the path `name` below this resource.
    pub fn link_below(&mut self, name: &str) {
        let href = &self.href_json;
        push_member(&mut self.links, name, &["{\"href\":", &href[..href.len() - 1], "/", name, "\"}"]);
    }

    pub fn embed(&mut self, name: &str, json: &str) {
        push_member(&mut self.embedded, name, &[json]);
    }

    pub fn into_json(self) -> String {
        let links = ["\"_links\":{", &self.links, "\"self\":{\"href\":", &self.href_json, "}}}"];
        let embedded = self.embedded.strip_suffix(',').map_or([""; 3], |members| ["\"_embedded\":{", members, "},"]);
        [&["{", &self.fields][..], &embedded, &links].concat().concat()
    }
}
