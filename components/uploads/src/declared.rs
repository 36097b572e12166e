//! What a client declares of a file and its pieces, in `Upload-Metadata` and `Upload-Checksum`.

use std::collections::BTreeMap;

use base64::{Engine, prelude::BASE64_STANDARD};
use model::{Error, Result, text};
use serde::{Deserialize, Serialize};

const MAX_METADATA_BYTES: usize = 3000;

/// What `Upload-Metadata` says of the file.
#[derive(Serialize, Deserialize)]
pub struct Described {
    /// Its name without folders.
    pub name: String,
    /// Its name as it was sent. An upload that an earlier release began has none.
    pub sent_name: Option<String>,
    pub description: Option<String>,
    pub md5: Option<String>,
    /// The protocol has it sent back as it came.
    pub header: String,
}

/// The header is a list with commas. Each entry is a key, a space and a value in Base64.
pub fn parse_metadata(header: &str) -> Result<Described> {
    let mut values = BTreeMap::new();
    let wrong = |why: &str| Error::bad_request(format!("The header Upload-Metadata {why}"));
    if header.len() > MAX_METADATA_BYTES {
        return Err(wrong(&format!("may have {MAX_METADATA_BYTES} bytes")));
    }
    for pair in header.split(',').map(str::trim).filter(|pair| !pair.is_empty()) {
        let (key, value) = pair.split_once(' ').unwrap_or((pair, ""));
        let value = BASE64_STANDARD.decode(value).map_err(|_| wrong(&format!("has a {key} that is not Base64")))?;
        if values.insert(key, value).is_some() {
            return Err(wrong(&format!("has {key} twice")));
        }
    }
    let text = |key| {
        let read = |bytes: &Vec<u8>| String::from_utf8(bytes.clone()).ok().filter(|text| !text.contains('\0'));
        let given = values.get(key).filter(|bytes| !bytes.is_empty());
        given
            .map(|bytes| read(bytes).ok_or_else(|| wrong(&format!("has a {key} that is not text in UTF-8"))))
            .transpose()
    };
    let sent_name = text("filename")?.or(text("name")?).ok_or_else(|| wrong("must have a filename"))?;
    let md5 = text("md5")?.map(|md5| md5.to_ascii_lowercase());
    if md5.as_ref().is_some_and(|md5| !hex::decode(md5).is_ok_and(|bytes| bytes.len() == 16)) {
        return Err(wrong("has an md5 that is not 32 hexadecimal digits"));
    }
    Ok(Described {
        name: text::name("filename", sent_name.rsplit(['/', '\\']).next())?.into(),
        sent_name: Some(sent_name),
        description: text("description")?,
        md5,
        header: header.into(),
    })
}

pub enum Checksum {
    Sha1(Vec<u8>),
    Md5(Vec<u8>),
}

impl Checksum {
    pub fn holds_for(&self, piece: &[u8]) -> bool {
        match self {
            Self::Sha1(sum) => <sha1::Sha1 as sha1::Digest>::digest(piece)[..] == sum[..],
            Self::Md5(sum) => <md5::Md5 as md5::Digest>::digest(piece)[..] == sum[..],
        }
    }
}

pub fn parse_checksum(header: &str) -> Result<Checksum> {
    match header.split_once(' ').map(|(name, sum)| (name, BASE64_STANDARD.decode(sum))) {
        Some(("sha1", Ok(sum))) => Ok(Checksum::Sha1(sum)),
        Some(("md5", Ok(sum))) => Ok(Checksum::Md5(sum)),
        _ => Err(Error::bad_request("The header Upload-Checksum must be sha1 or md5, a space, and Base64")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(key: &str, value: impl AsRef<[u8]>) -> String {
        format!("{key} {}", BASE64_STANDARD.encode(value))
    }

    #[test]
    fn metadata_gives_a_name_without_folders() {
        let header = [entry("name", "../é.pdf"), entry("md5", "AB".repeat(16)), "unknown".into()].join(", ");
        let described = parse_metadata(&header).unwrap();
        assert_eq!(described.name, "é.pdf");
        assert_eq!(described.sent_name.as_deref(), Some("../é.pdf"));
        assert_eq!(described.md5, Some("ab".repeat(16)));
        assert_eq!(described.header, header);
    }

    #[test]
    fn malformed_metadata_is_refused_with_its_fault() {
        let name = entry("filename", "a.pdf");
        let cases = [
            (String::new(), "must have a filename"),
            ("filename !".into(), "not Base64"),
            (format!("{name},{name}"), "twice"),
            (entry("filename", [0xff]), "not text"),
            (entry("filename", "a\0b"), "not text"),
            (format!("{name},{}", entry("md5", "abcd")), "32 hexadecimal"),
            (entry("filename", "a".repeat(MAX_METADATA_BYTES)), "may have"),
        ];
        for (header, fault) in cases {
            assert!(matches!(parse_metadata(&header), Err(Error::BadRequest(why)) if why.contains(fault)), "{fault}");
        }
    }

    #[test]
    fn a_checksum_holds_only_for_its_bytes() {
        for of_nothing in ["md5 1B2M2Y8AsgTpgAmY7PhCfg==", "sha1 2jmj7l5rSw0yVb/vlWAYkK/YBwk="] {
            let checksum = parse_checksum(of_nothing).unwrap();
            assert!(checksum.holds_for(b""));
            assert!(!checksum.holds_for(b"x"));
        }
        assert!(parse_checksum("crc32 AAAAAA==").is_err());
    }
}
