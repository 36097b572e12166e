//! The site's `config/` folder, which the manifest mounts read-only.

use std::io;

/// The file's bytes, or `None` if the site has no such file.
pub fn bytes(name: &str) -> io::Result<Option<Vec<u8>>> {
    match std::fs::read(format!("/config/{name}")) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some),
    }
}

pub fn read(name: &str) -> io::Result<Option<String>> {
    bytes(name)?.map(|bytes| io::read_to_string(&bytes[..])).transpose()
}
