//! Files' bytes on their way in and out, always checked.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use md5::{Digest as _, Md5};
use model::records::Content;
use sha2::{Digest, Sha256};
use ureq::http::Method;

use crate::client::{Client, Open, Payload};

const ASKED_AT_ONCE: usize = 10_000;

pub struct Digests {
    pub size: u64,
    pub md5: String,
    pub sha256: String,
}

impl Digests {
    pub fn copying(mut from: impl Read, mut to: impl Write) -> io::Result<Self> {
        let mut md5 = Md5::new();
        let mut sha256 = Sha256::new();
        let mut size = 0;
        let mut buffer = vec![0; 128 << 10];
        while let length @ 1.. = from.read(&mut buffer)? {
            md5.update(&buffer[..length]);
            sha256.update(&buffer[..length]);
            to.write_all(&buffer[..length])?;
            size += length as u64;
        }
        Ok(Self { size, md5: hex::encode(md5.finalize()), sha256: hex::encode(sha256.finalize()) })
    }

    pub fn of(path: &Path) -> Result<Self> {
        File::open(path)
            .and_then(|file| Self::copying(file, io::sink()))
            .with_context(|| format!("cannot read {}", path.display()))
    }

    fn are_of(&self, content: &Content) -> bool {
        self.size == content.size && self.md5 == content.md5
    }
}

/// Gives a file its name only once all of it is on disk.
pub fn write_whole<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let partial = path.with_added_extension("partial");
    let mut file = File::create(&partial).with_context(|| format!("cannot write {}", path.display()))?;
    let outcome = write(&mut file).inspect_err(|_| {
        // The failed write is the error to report. A partial file that stays is overwritten by the next run.
        drop(fs::remove_file(&partial));
    })?;
    file.sync_all()?;
    fs::rename(partial, path)?;
    File::open(path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")))?.sync_all()?;
    Ok(outcome)
}

/// A file that is there already, from a run that was cut short, is kept if it is right.
pub fn download(client: &Client, content: &Content, path: &Path) -> Result<Digests> {
    // A file that is missing or unreadable is simply downloaded.
    if let Ok(there) = Digests::of(path)
        && there.are_of(content)
    {
        return Ok(there);
    }
    write_whole(path, |file| {
        let read =
            Digests::copying(client.download(&format!("transfer/contents/{}", content.id), content.size)?, file)?;
        ensure!(read.are_of(content), "its MD5 is {}, not {}", read.md5, content.md5);
        Ok(read)
    })
}

pub fn missing<'a>(client: &Client, contents: impl Iterator<Item = &'a Content>) -> Result<Vec<Content>> {
    let mut contents: Vec<_> = contents.collect();
    contents.sort_by_key(|content| content.id);
    contents.dedup();
    let mut missing = Vec::new();
    for some in contents.chunks(ASKED_AT_ONCE) {
        missing.extend(client.post::<Vec<Content>>("transfer/contents/missing", &some)?);
    }
    Ok(missing)
}

/// The server keeps the bytes only if their checksums are these.
pub fn upload(client: &Client, content: &Content, sha256: Option<&str>, open: Open) -> Result<()> {
    let path = format!(
        "transfer/contents/{}?md5={}&sha256={}",
        content.id,
        crate::client::encoded(&content.md5),
        sha256.unwrap_or_default()
    );
    client.send(Method::PUT, &path, Payload::Upload(content.size, open)).map(drop)
}
