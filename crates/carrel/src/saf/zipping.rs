//! An archive as a zip.

use std::{
    ffi::OsStr,
    fs::{self, File},
    io::{self, BufReader, Read},
    os::unix::ffi::OsStrExt,
    path::{Component, Path},
};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

use super::folders::entries;
use crate::transfer::files;

/// A zip may unpack to this many times its size, and a gigabyte more.
const MAX_EXPANSION: u64 = 100;

/// Names keep their bytes, for `folders::file` to read.
pub fn unpack(path: &Path) -> Result<TempDir> {
    let mut zip = ZipArchive::new(BufReader::new(File::open(path)?)).context("it is neither a folder nor a zip")?;
    let folder = tempfile::tempdir()?;
    let limit = path.metadata()?.len().saturating_mul(MAX_EXPANSION).saturating_add(1 << 30);
    let mut declared = 0_u64;
    for place in 0..zip.len() {
        declared = declared.saturating_add(zip.by_index_raw(place)?.size());
    }
    ensure!(
        declared <= limit,
        "it would unpack to {declared} bytes, more than {MAX_EXPANSION} times its size. Unpack it yourself, and import the folder."
    );
    for place in 0..zip.len() {
        let mut entry = zip.by_index(place)?;
        let mut name = entry.name_raw().to_vec();
        if !name.contains(&b'/') {
            name.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        }
        let inner = Path::new(OsStr::from_bytes(&name));
        let shown = String::from_utf8_lossy(&name);
        let is_inside = inner.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        ensure!(is_inside && !entry.is_symlink(), "its entry `{shown}` is a link, or leads out of the archive");
        if name.ends_with(b"/") {
            continue;
        }
        let target = folder.path().join(inner);
        let size = entry.size();
        let mut copy = || {
            if let Some(parent) = target.parent() {
                fs::create_dir_all(parent)?;
            }
            io::copy(&mut entry.by_ref().take(size.saturating_add(1)), &mut File::create_new(&target)?)
        };
        ensure!(
            copy().with_context(|| format!("cannot unpack `{shown}`"))? == size,
            "its entry `{shown}` is not of the size that it declares"
        );
    }
    Ok(folder)
}

pub fn pack(folder: &Path, path: &Path) -> Result<()> {
    files::write_whole(path, |file| {
        let mut zip = ZipWriter::new(io::BufWriter::new(file));
        for item in entries(folder)? {
            for file in entries(&item)? {
                let options = SimpleFileOptions::default().large_file(file.metadata()?.len() > 1 << 31);
                zip.start_file(file.strip_prefix(folder)?.to_string_lossy(), options)?;
                io::copy(&mut File::open(file)?, &mut zip)?;
            }
        }
        Ok(io::Write::flush(&mut zip.finish()?)?)
    })
}
