//! One HAL object, written as text so that stored JSON is copied rather than rebuilt.

use std::cell::Cell;

use serde::Serialize;

const USUAL_BYTES: usize = 256;
const LONG_BYTES: usize = 256 << 10;

/// Builds one HAL object: its fields, its `_embedded` and its `_links`.
///
/// The names of fields and links are not escaped, so they must never come from a user.
pub struct Resource {
    href: String,
    href_json: String,
    // Each holds the members of a JSON object, with a comma after each.
    fields: String,
    links: String,
    embedded: String,
    /// Set if the record is rendered later. It is empty until the marker that stands for it is known.
    marker: Option<String>,
}

/// Serialising the plain values that resources hold cannot fail.
pub(super) fn json(value: impl Serialize) -> String {
    serde_json::to_string(&value).unwrap_or_else(|_| "null".into())
}

/// Hands the value's JSON to `read`. A page has hundreds of fields, so all are written in one buffer that is kept.
fn with_json(value: &impl Serialize, read: impl FnOnce(&str)) {
    thread_local! {
        static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
    }
    let mut buffer = BUFFER.take();
    buffer.clear();
    let is_written = serde_json::to_writer(&mut buffer, value).is_ok();
    match std::str::from_utf8(&buffer) {
        Ok(text) if is_written => read(text),
        _ => read(&json(value)),
    }
    // A very long field must not hold its memory for the instance's life.
    if buffer.capacity() <= USUAL_BYTES {
        BUFFER.set(buffer);
    }
}

fn push_member(members: &mut String, name: &str, json: &[&str]) {
    // A string that is full doubles, which a long member cannot afford.
    if let [long] = json
        && long.len() > LONG_BYTES
    {
        members.reserve_exact(long.len() + LONG_BYTES);
    }
    members.extend(["\"", name, "\":"]);
    members.extend(json.iter().copied());
    members.push(',');
}

impl Resource {
    /// An empty resource whose self link is `href`.
    pub fn at(href: String) -> Self {
        let fields = String::with_capacity(USUAL_BYTES);
        let links = String::with_capacity(USUAL_BYTES);
        Self { href_json: json(&href), href, fields, links, embedded: String::new(), marker: None }
    }

    /// Stands for a record that is too large for its list. [`Represent::reload`](super::Represent::reload) loads it.
    pub fn postponed(href: String) -> Self {
        Self { marker: Some(String::new()), ..Self::at(href) }
    }

    pub(super) fn is_postponed(&self) -> bool {
        self.marker.is_some()
    }

    pub(super) fn set_marker(&mut self, marker: String) {
        self.marker = Some(marker);
    }

    /// A resource with the field `type`, by which DSpace's clients tell resources apart.
    pub fn of_type(kind: &str, href: String) -> Self {
        Self::at(href).field("type", kind)
    }

    /// Its self link.
    pub fn href(&self) -> &str {
        &self.href
    }

    /// Adds a field. `None` and `()` are written as null.
    pub fn field(mut self, name: &str, value: impl Serialize) -> Self {
        with_json(&value, |json| push_member(&mut self.fields, name, &[json]));
        self
    }

    /// Adds a field if there is a value. Otherwise the field is left out, rather than null.
    pub fn optional_field(self, name: &str, value: Option<impl Serialize>) -> Self {
        match value {
            Some(value) => self.field(name, value),
            None => self,
        }
    }

    /// Adds a field whose value is JSON already.
    pub fn json_field(mut self, name: &str, json: &str) -> Self {
        push_member(&mut self.fields, name, &[json]);
        self
    }

    /// Adds a link. One whose URL has a `{` is marked as a template.
    pub fn link(mut self, name: &str, href: &str) -> Self {
        let templated = if href.contains('{') { ",\"templated\":true}" } else { "}" };
        with_json(&href, |href| push_member(&mut self.links, name, &["{\"href\":", href, templated]));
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
        let without_closing_quote = &self.href_json[..self.href_json.len() - 1];
        push_member(&mut self.links, name, &["{\"href\":", without_closing_quote, "/", name, "\"}"]);
    }

    /// Adds JSON to `_embedded`.
    pub fn embed(&mut self, name: &str, json: &str) {
        push_member(&mut self.embedded, name, &[json]);
    }

    /// The finished object.
    pub fn into_json(self) -> String {
        if let Some(marker) = self.marker {
            return marker;
        }
        let links = ["\"_links\":{", &self.links, "\"self\":{\"href\":", &self.href_json, "}}}"];
        let embedded = self.embedded.strip_suffix(',').map_or([""; 3], |members| ["\"_embedded\":{", members, "},"]);
        [&["{", &self.fields][..], &embedded, &links].concat().concat()
    }
}
