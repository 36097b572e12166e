//! What a client says of a file that it uploads, and whether the bytes agree with that.

use base64::{Engine, prelude::BASE64_STANDARD};
use model::{Error, Metadata, Result, metadata::TITLE};
use serde::Deserialize;

use crate::objects::Described;

/// The JSON in the part `properties`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Properties {
    #[serde(flatten)]
    pub described: Described,
    pub size_bytes: Option<u64>,
    check_sum: Option<Checksum>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Checksum {
    value: Option<String>,
    check_sum_algorithm: Option<String>,
}

impl Properties {
    /// Only the first JSON value counts: dspace-rest-client puts `;application/json` after it.
    pub fn parse(text: &[u8]) -> Result<Self> {
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        match serde_json::Deserializer::from_slice(text).into_iter().next() {
            Some(Ok(properties)) => Ok(properties),
            Some(Err(error)) => Err(Error::unprocessable(format!("The part `properties` is not valid: {error}"))),
            None => Ok(Self::default()),
        }
    }

    /// The declared checksum, unless it is said to be of another algorithm than MD5.
    pub fn md5(&self) -> Option<&str> {
        let checksum = self.check_sum.as_ref()?;
        match &checksum.check_sum_algorithm {
            Some(name) if !name.eq_ignore_ascii_case("MD5") => None,
            _ => checksum.value.as_deref(),
        }
    }
}

/// Fails with 412 if another size was declared.
pub(super) fn verify_size(size: u64, declared: Option<u64>) -> Result<()> {
    match declared {
        Some(declared) if declared != size => {
            Err(Error::PreconditionFailed(format!("The file has {size} bytes, not the declared {declared}")))
        }
        _ => Ok(()),
    }
}

/// Fails with 412 if another MD5 was declared. `md5` is in hex, and the declared one in hex or Base64.
pub(super) fn verify_md5(md5: &str, declared: Option<&str>) -> Result<()> {
    let Some(declared) = declared else { return Ok(()) };
    let digest = declared.trim();
    if digest.eq_ignore_ascii_case(md5) || BASE64_STANDARD.decode(digest).is_ok_and(|raw| hex::encode(raw) == md5) {
        return Ok(());
    }
    Err(Error::PreconditionFailed(format!("The file's MD5 is {md5}, not the declared {declared}")))
}

/// A file's name without its folders. Some clients send the whole path.
pub fn base_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or_default().to_owned()
}

/// The file's metadata. Its title is the `name` of the properties, else their dc.title, else the file's name.
pub(super) fn describe(described: Described, file_name: &str) -> Metadata {
    let name = described.name.clone().filter(|name| !name.trim().is_empty());
    let mut metadata = described.metadata();
    match (name, metadata.first(TITLE)) {
        (Some(name), title) if title != Some(&name) => metadata.set(TITLE, name),
        (None, None) if !file_name.is_empty() => metadata.set(TITLE, file_name),
        _ => {}
    }
    metadata
}

#[cfg(test)]
mod tests {
    use super::*;

    const MD5_OF_NOTHING: &str = "d41d8cd98f00b204e9800998ecf8427e";

    fn properties(json: &str) -> Properties {
        Properties::parse(json.as_bytes()).unwrap()
    }

    #[test]
    fn an_md5_may_be_declared_in_hex_or_base64() {
        for declared in [None, Some(" D41D8CD98F00B204E9800998ECF8427E "), Some("1B2M2Y8AsgTpgAmY7PhCfg==")] {
            assert!(verify_md5(MD5_OF_NOTHING, declared).is_ok(), "{declared:?}");
        }
        for declared in ["", "d41d8cd9", "AAAAAAAAAAAAAAAAAAAAAA=="] {
            assert!(matches!(verify_md5(MD5_OF_NOTHING, Some(declared)), Err(Error::PreconditionFailed(_))));
        }
    }

    #[test]
    fn a_declared_size_must_be_exact() {
        assert!(verify_size(3, None).is_ok());
        assert!(verify_size(3, Some(3)).is_ok());
        assert!(matches!(verify_size(3, Some(4)), Err(Error::PreconditionFailed(_))));
    }

    #[test]
    fn a_checksum_of_another_algorithm_is_ignored() {
        assert_eq!(properties(r#"{"checkSum": {"value": "ab"}}"#).md5(), Some("ab"));
        assert_eq!(properties(r#"{"checkSum": {"value": "ab", "checkSumAlgorithm": "md5"}}"#).md5(), Some("ab"));
        assert_eq!(properties(r#"{"checkSum": {"value": "ab", "checkSumAlgorithm": "SHA-1"}}"#).md5(), None);
    }

    #[test]
    fn properties_are_the_first_json_value() {
        assert_eq!(properties("\u{feff}{\"sizeBytes\": 3};application/json").size_bytes, Some(3));
        assert_eq!(properties("").size_bytes, None);
        assert!(matches!(Properties::parse(br#"{"sizeBytes": -1}"#), Err(Error::Unprocessable(_))));
    }

    #[test]
    fn the_title_is_the_name_then_the_metadata_then_the_file_name() {
        let title =
            |json| describe(properties(json).described, &base_name(r"C:\x/file.pdf")).first(TITLE).unwrap().to_owned();
        assert_eq!(title(r#"{"name": "Name", "metadata": {"dc.title": [{"value": "Title"}]}}"#), "Name");
        assert_eq!(title(r#"{"name": " ", "metadata": {"dc.title": [{"value": "Title"}]}}"#), "Title");
        assert_eq!(title("{}"), "file.pdf");
    }
}
