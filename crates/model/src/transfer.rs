//! Rules for sending files: ranges, names, and what a browser may show.

use std::ops::Range;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{Error, Result, text::MAX_NAME_CHARS};

const ESCAPED_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// The bytes that a `Range` header asks for. A malformed header, or one with several ranges, is
/// ignored, as RFC 9110 allows.
pub fn requested_range(header: &str, size: u64) -> Result<Option<Range<u64>>> {
    let Some((first, last)) = header.strip_prefix("bytes=").and_then(|range| range.trim().split_once('-')) else {
        return Ok(None);
    };
    let range = match (first.parse::<u64>(), last.parse::<u64>()) {
        (Ok(first), Ok(last)) if first <= last => first..size.min(last.saturating_add(1)),
        (Ok(first), _) if last.is_empty() => first..size,
        (_, Ok(length)) if first.is_empty() => size.saturating_sub(length)..size,
        _ => return Ok(None),
    };
    if range.is_empty() { Err(Error::RangeNotSatisfiable { size }) } else { Ok(Some(range)) }
}

/// Whether browsers show this type without running anything in it.
pub fn is_safe_inline(mimetype: &str) -> bool {
    let plain = !mimetype.contains(['+', ',', ';']);
    let media = ["image/", "audio/", "video/"].iter().any(|family| mimetype.starts_with(family));
    plain && !mimetype.contains("svg") && (media || matches!(mimetype, "application/pdf" | "text/plain"))
}

/// A `Content-Disposition` with the name in ASCII for old clients, and exactly for the rest (RFC 6266).
pub fn content_disposition(name: &str, inline: bool) -> String {
    let tame = |c: char| if c.is_control() || matches!(c, '/' | '\\') { '_' } else { c };
    let name: String = name.chars().take(MAX_NAME_CHARS).map(tame).collect();
    let ascii = |c: char| if c.is_ascii() && !"\";%/\\".contains(c) { c } else { '_' };
    let fallback: String = name.nfkd().filter(|c| !is_combining_mark(*c)).map(ascii).collect();
    let disposition = if inline { "inline" } else { "attachment" };
    format!("{disposition}; filename=\"{fallback}\"; filename*=UTF-8''{}", utf8_percent_encode(&name, ESCAPED_IN_NAMES))
}

#[cfg(test)]
mod tests;
