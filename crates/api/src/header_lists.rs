//! Reads the headers that are lists: of ETags, and of cookies.

fn tags(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"'))
}

/// Whether the value of an `If-None-Match` header names this ETag.
pub fn is_listed(list: &str, etag: &str) -> bool {
    tags(list).any(|tag| tag == "*" || tag == etag.trim_matches('"'))
}

/// Whether the value of an `If-Match` header names this revision.
pub(crate) fn names_revision(list: &str, revision: i64) -> bool {
    let revision = revision.to_string();
    tags(list).any(|tag| tag == "*" || tag.split_once('-').is_some_and(|(seen, _)| seen == revision))
}

/// The values that a `Cookie` header has under this name, apart from empty ones.
pub(crate) fn cookies<'a>(header: &'a [u8], name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    let pairs = header.split(|byte| *byte == b';');
    let values = pairs.filter_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="));
    values.filter(|value| !value.is_empty())
}
