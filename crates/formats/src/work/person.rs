//! The names of authors and editors.

use model::{metadata::Value, text::one_line};

const ORCID_URL: &str = "https://orcid.org/";

/// An author or an editor.
pub struct Person {
    /// The name on one line, as the metadata has it.
    pub name: String,
    /// The URL of the person's ORCID, if the value's authority is one.
    pub orcid: Option<String>,
}

impl Person {
    pub(super) fn of(value: &Value) -> Self {
        Self { name: one_line(&value.value), orcid: value.authority.as_deref().and_then(orcid_url) }
    }

    /// The family name and the given names, where one comma parts them.
    pub fn parts(&self) -> Option<(&str, &str)> {
        let (family, given) = self.name.split_once(',')?;
        if given.contains(',') {
            return None;
        }
        Some((family.trim(), given.trim()))
    }
}

fn orcid_url(authority: &str) -> Option<String> {
    let id = authority.trim_start_matches(ORCID_URL);
    let has_four_groups_of_four = id.split('-').map(str::len).eq([4; 4]);
    let is_orcid = has_four_groups_of_four && id.bytes().all(|c| matches!(c, b'0'..=b'9' | b'-' | b'X'));
    is_orcid.then(|| format!("{ORCID_URL}{id}"))
}
