//! Finds an archive's items and their files, however its names were saved.

use std::{
    fs,
    io::Read,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, WINDOWS_874, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};
use formats::saf::DUBLIN_CORE;
use oem_cp::code_table::{DECODING_TABLE_CP437, DECODING_TABLE_CP850, DECODING_TABLE_CP852};
use unicode_normalization::UnicodeNormalization;

use super::CONTENTS;

const MAX_DEPTH: usize = 4;
const MAX_XML_BYTES: u64 = 16 << 20;
/// A list such as `contents` has the descriptions of all of an item's files.
const MAX_LIST_BYTES: u64 = 1 << 30;

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// In the order of their names, with item_2 before item_10.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let found = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = found.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort_by_cached_key(|path| {
        let name = name_of(path);
        (name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned(), name.len(), name)
    });
    Ok(paths)
}

/// Finds the item folders. A folder with no item in it is listed too, so that the import reports it.
pub fn items(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let entries = entries(folder)?;
    let mut found = Vec::new();
    let is_item = entries
        .iter()
        .any(|path| path.is_file() && [DUBLIN_CORE, CONTENTS].contains(&name_of(path).to_lowercase().as_str()));
    for path in entries.iter().filter(|path| !is_item && depth < MAX_DEPTH && path.is_dir()) {
        if !name_of(path).starts_with('.') && name_of(path) != "__MACOSX" {
            found.extend(items(path, depth + 1)?);
        }
    }
    Ok(if found.is_empty() { vec![folder.into()] } else { found })
}

/// The ways to read a name. A zip from Windows has its names in the code page of the machine that made it.
fn readings(name: &[u8]) -> Vec<String> {
    if let Ok(text) = str::from_utf8(name) {
        return vec![text.into()];
    }
    let dos = [&DECODING_TABLE_CP437, &DECODING_TABLE_CP850, &DECODING_TABLE_CP852]
        .map(|table| oem_cp::decode_string_complete_table(name, table));
    let others = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, WINDOWS_874, IBM866, SHIFT_JIS, GBK, BIG5, EUC_KR];
    dos.into_iter().chain(others.map(|encoding| encoding.decode_without_bom_handling(name).0.into_owned())).collect()
}

/// A file inside the item's folder, and never outside it.
pub fn file(item: &Path, name: &str) -> Result<Option<PathBuf>> {
    let folded = |text: &str| text.nfc().flat_map(char::to_lowercase).collect::<String>();
    let mut path = item.to_owned();
    for part in name.split('/').filter(|part| *part != ".") {
        ensure!(!["", ".."].contains(&part), "`{name}` is not inside the item's folder");
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let fits = |entry: &PathBuf| {
            readings(entry.file_name().unwrap_or_default().as_bytes())
                .iter()
                .any(|reading| folded(reading) == folded(part))
        };
        match &entries(&path)?.into_iter().filter(fits).collect::<Vec<_>>()[..] {
            [] => return Ok(None),
            [only] => path.clone_from(only),
            _ => bail!("`{name}` fits several files"),
        }
    }
    ensure!(
        path.canonicalize()?.starts_with(item.canonicalize()?) && path.is_file(),
        "`{name}` is not a file inside the item's folder"
    );
    Ok(Some(path))
}

pub fn text(path: &Path) -> Result<String> {
    text_up_to(path, MAX_XML_BYTES)
}

fn text_up_to(path: &Path, max_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(max_bytes + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= max_bytes, "it has more than {max_bytes} bytes");
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
    let declared = declaration.and_then(|(inside, _)| {
        Encoding::for_label(inside.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.as_bytes())
    });
    // Valid UTF-8 is read as UTF-8, whatever it declares.
    let is_utf8 = str::from_utf8(&bytes).is_ok();
    let text = match declared {
        Some(encoding) if !is_utf8 => encoding.output_encoding().decode(&bytes).0.into_owned(),
        _ => formats::encoding::decode(&bytes),
    };
    if !is_utf8 && let Some((before, _)) = text.split_once('\u{fffd}') {
        bail!("line {} has bytes that are not in the file's encoding. Save it as UTF-8.", before.split('\n').count());
    }
    Ok(text)
}

/// The non-blank lines of an optional file, each with its line number.
pub fn lines(item: &Path, name: &str) -> Result<Vec<(usize, String)>> {
    let Some(path) = file(item, name)? else { return Ok(Vec::new()) };
    let text = text_up_to(&path, MAX_LIST_BYTES).context(name.to_owned())?.replace("\r\n", "\n");
    let mut lines = Vec::new();
    for (index, line) in text.split(['\n', '\r']).map(str::trim).enumerate() {
        if !line.is_empty() {
            lines.push((index + 1, line.to_owned()));
        }
    }
    Ok(lines)
}
