//! The site's `config/` folder, which the manifest mounts read-only.

use std::io;

#[cfg(not(target_family = "wasm"))]
use crate::testing::site_file as read_file;

#[cfg(target_family = "wasm")]
fn read_file(name: &str) -> io::Result<Vec<u8>> {
    std::fs::read(format!("/config/{name}"))
}

/// The file's bytes, or `None` if the site has no such file.
pub fn bytes(name: &str) -> io::Result<Option<Vec<u8>>> {
    match read_file(name) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// The file's text, or `None` if the site has no such file. It is an error if the file is not UTF-8.
pub fn read(name: &str) -> io::Result<Option<String>> {
    bytes(name)?.map(|bytes| io::read_to_string(&bytes[..])).transpose()
}
