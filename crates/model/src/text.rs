//! Rules for names and other short texts.

use unicode_normalization::UnicodeNormalization;

use crate::{Error, Result};

const SORT_KEY_CHARS: usize = 200;
/// The most characters that a name may have.
pub const MAX_NAME_CHARS: usize = 250;

/// The text without case and accents. Marks that are letters of their script, as in Thai, stay.
pub fn folded(text: &str) -> impl Iterator<Item = char> {
    let unaccented = text.nfkd().filter(|c| !matches!(c, '\u{300}'..='\u{36f}')).flat_map(char::to_lowercase);
    unaccented.flat_map(|c| {
        let (first, second) = match c {
            'ß' => ('s', Some('s')),
            'æ' => ('a', Some('e')),
            'œ' => ('o', Some('e')),
            'þ' => ('t', Some('h')),
            'ø' => ('o', None),
            'ł' => ('l', None),
            'đ' | 'ð' => ('d', None),
            'ı' => ('i', None),
            'ς' => ('σ', None),
            other => (other, None),
        };
        std::iter::once(first).chain(second)
    })
}

/// A key that sorts without regard to case and accents.
pub fn sort_key(text: &str) -> String {
    if text.is_ascii() && !text.contains('\0') {
        return text.trim()[..text.trim().len().min(SORT_KEY_CHARS)].to_ascii_lowercase();
    }
    folded(text.trim()).filter(|c| *c != '\0').take(SORT_KEY_CHARS).collect()
}

/// In quotes, with line breaks and the like escaped. Rust's own `{:?}` would also escape the vowels of Thai and Hindi.
pub fn quoted(text: &str) -> serde_json::Value {
    text.into()
}

/// A name that identifies something: one line, and not blank.
pub fn name<'a>(what: &str, text: Option<&'a str>) -> Result<&'a str> {
    let text = text.unwrap_or_default().trim();
    if text.is_empty() || text.chars().count() > MAX_NAME_CHARS || text.contains(char::is_control) {
        return Err(Error::unprocessable(format!("The {what} must be one line of 1 to {MAX_NAME_CHARS} characters")));
    }
    Ok(text)
}

/// A handle from elsewhere: a prefix, a slash and a suffix.
pub fn handle(text: &str) -> Result<&str> {
    let has_both_parts = text.split_once('/').is_some_and(|(prefix, suffix)| !prefix.is_empty() && !suffix.is_empty());
    if !has_both_parts || text.len() > MAX_NAME_CHARS || text.contains(is_space_or_control) {
        return Err(Error::unprocessable(format!("`{text}` is not a handle")));
    }
    Ok(text)
}

fn is_space_or_control(c: char) -> bool {
    c.is_whitespace() || c.is_control()
}

/// The text with one space for each run of spaces, line breaks and control characters, and none at its ends.
pub fn one_line(text: &str) -> String {
    let words: Vec<_> = text.split(is_space_or_control).filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

/// Refuses a media type that could not be sent as a header.
pub fn media_type(text: Option<&str>) -> Result<()> {
    let text = text.unwrap_or_default();
    if text.len() > MAX_NAME_CHARS || !text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Err(Error::unprocessable("The mimetype must be one short line of ASCII"));
    }
    Ok(())
}

/// An email address in lower case, in which addresses are kept and compared.
pub fn email(text: Option<&str>) -> Result<String> {
    let text = name("email address", text)?;
    match text.rsplit_once('@') {
        Some((user, host)) if !user.is_empty() && !host.is_empty() && !text.contains(char::is_whitespace) => {
            Ok(text.to_lowercase())
        }
        _ => Err(Error::unprocessable(format!("`{text}` is not an email address"))),
    }
}

/// An address that a stranger asks mail for. A mail service must not be able to read it as a list or as a name.
pub fn mailbox(text: Option<&str>) -> Result<String> {
    let address = email(text)?;
    if address.matches('@').count() > 1 || address.contains(|c| "<>()[],;:\\\"".contains(c)) {
        return Err(Error::unprocessable(format!("`{address}` is not a plain email address")));
    }
    Ok(address)
}

/// One part of a metadata field's name, which must be safe in a dotted name and in a patch's path.
pub fn field_part<'a>(what: &str, text: Option<&'a str>, max_chars: usize) -> Result<&'a str> {
    let text = name(what, text)?;
    if text.chars().count() > max_chars || text.contains(|c: char| c.is_whitespace() || ".,/~\"\\".contains(c)) {
        let message = format!("The {what} may have {max_chars} characters, and no spaces or any of . , / ~ \" \\");
        return Err(Error::Unprocessable(message));
    }
    Ok(text)
}

#[cfg(test)]
mod tests;
