//! Users' text, made fit for a description of a work.

/// The text cut to about so many bytes, between words if it can be, with `…` for what is left out.
pub fn cut(text: &str, bytes: usize) -> String {
    let text = text.trim();
    if text.len() <= bytes {
        return text.into();
    }
    let start = &text[..text.floor_char_boundary(bytes)];
    let end = start.rfind(char::is_whitespace).filter(|end| *end > bytes / 2).unwrap_or(start.len());
    format!("{}…", start[..end].trim_end_matches([' ', ',', ';', ':']))
}

/// The two letters of a language, such as `en` for DSpace's `en_US`.
pub fn language(code: &str) -> Option<String> {
    let main = code.split(['_', '-']).next()?;
    (main.len() == 2 && main.bytes().all(|c| c.is_ascii_alphabetic())).then(|| main.to_ascii_lowercase())
}

/// The tag `en-US` for DSpace's `en_US`. Its `*` and "other" are no languages.
pub fn language_tag(code: &str) -> Option<String> {
    let tag = code.trim().replace('_', "-");
    let language = tag.split('-').next()?;
    let is_language = (2..=3).contains(&language.len()) && language.bytes().all(|c| c.is_ascii_alphabetic());
    let is_part = |part: &str| (1..=8).contains(&part.len()) && part.bytes().all(|c| c.is_ascii_alphanumeric());
    (is_language && tag.split('-').all(is_part)).then_some(tag)
}

/// Whether the text is an HTTP or HTTPS address, and so safe to link to.
pub fn is_web_address(text: &str) -> bool {
    ["https://", "http://"].iter().any(|start| text.starts_with(start)) && !text.contains(char::is_whitespace)
}

/// The last part of a URL's path, without a query or a fragment.
pub fn last_segment(url: &str) -> &str {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    path.trim_end_matches('/').rsplit('/').next().unwrap_or(url)
}

/// The parts that are not empty, with `separator` between them.
pub(crate) fn joined(parts: &[&str], separator: &str) -> String {
    let parts: Vec<_> = parts.iter().copied().filter(|part| !part.is_empty()).collect();
    parts.join(separator)
}
