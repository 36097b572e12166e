//! Sends the files of an item that the caller may read as one zip, while it is being made.

use std::{cell::RefCell, collections::BTreeSet, io, rc::Rc, vec};

use api::{Context, Reply, objects, stored};
use bytes::Bytes;
use chrono::{Datelike, Timelike};
use futures::{StreamExt, TryStreamExt, stream};
use http::{StatusCode, header};
use model::{Error, Kind, Result, transfer};
use platform::object_store::ByteStream;
use store::{
    Need,
    files::bitstreams::{self, Packed},
    operations::usage,
};
use zip::{
    CompressionMethod, DateTime, ZipWriter,
    write::{SimpleFileOptions, StreamWriter},
};

const MAX_FILES: usize = 20_000;
/// File systems take 255 bytes, and a name may need a number.
const MAX_STEM_BYTES: usize = 200;
const MAX_EXTENSION_BYTES: usize = 20;
/// A zip has two headers for each file, each with its name.
const MAX_BYTES_BESIDE_A_FILE: u64 = 700;

pub async fn of_item(cx: &Context<'_>) -> Result<Reply> {
    let item = objects::load(cx, Kind::Item, Need::Read)?;
    let bundle = cx.parameter("bundle").unwrap_or("ORIGINAL");
    let files = bitstreams::readable_in(&cx.db, &cx.actor, &item, bundle, MAX_FILES + 1)?;
    if files.is_empty() {
        return Err(Error::NotFound(format!("The item has no files in {bundle} that you may read")));
    }
    if files.len() > MAX_FILES {
        return Err(Error::unprocessable(format!("A zip may have {MAX_FILES} files")));
    }
    let bytes = files.iter().map(|file| file.size + MAX_BYTES_BESIDE_A_FILE).sum();
    cx.require_under_cap(bytes, "Download the files one by one.")?;
    let ids: Vec<_> = files.iter().map(|file| file.id).collect();
    let output = Output::default();
    let zip = Some(ZipWriter::new_stream(output.clone()));
    let mut packer = Packer { zip, output, files: files.into_iter(), current: None, names: BTreeSet::new() };
    // The first piece is made now, while a failure can still become the reply's status.
    let first = if cx.is_head() { None } else { packer.next_piece().await? };
    if cx.is_counted() && bundle == "ORIGINAL" {
        usage::count(&cx.db, &ids, usage::Event::Download);
    }
    let rest = stream::try_unfold(packer, |mut packer| async move {
        let piece = packer.next_piece().await.map_err(|error| anyhow::anyhow!("{error}"))?;
        Ok(piece.map(|piece| (piece, packer)))
    });
    let name = item.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or(&item.uuid);
    let name = format!("{}.zip", &name[..name.floor_char_boundary(MAX_STEM_BYTES)]);
    Reply::stream(StatusCode::OK, None, stream::iter(first.map(Ok)).chain(rest).boxed_local())
        .with_header(header::CONTENT_TYPE, "application/zip")?
        .with_header(header::CONTENT_DISPOSITION, transfer::content_disposition(&name, false))
}

/// What has been written and not yet sent.
#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl io::Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Packer {
    zip: Option<ZipWriter<StreamWriter<Output>>>,
    output: Output,
    files: vec::IntoIter<Packed>,
    current: Option<ByteStream>,
    /// The names that are taken, in lower case.
    names: BTreeSet<String>,
}

impl Packer {
    async fn next_piece(&mut self) -> Result<Option<Bytes>> {
        while self.output.0.borrow().is_empty() {
            let Some(zip) = &mut self.zip else { return Ok(None) };
            if let Some(bytes) = &mut self.current {
                match bytes.try_next().await? {
                    Some(piece) => io::Write::write_all(zip, &piece)?,
                    None => self.current = None,
                }
            } else if let Some(file) = self.files.next() {
                zip.start_file(free_name(&mut self.names, &file.name), options(&file))?;
                self.current = Some(stored::open(file.blob, 0..file.size).await?);
            } else if let Some(zip) = self.zip.take() {
                zip.finish()?;
            }
        }
        Ok(Some(self.output.0.take().into()))
    }
}

/// Most files are compressed already, so they are stored as they are. A time that a zip cannot hold becomes its
/// earliest.
fn options(file: &Packed) -> SimpleFileOptions {
    let time = chrono::DateTime::parse_from_rfc3339(&file.last_modified).ok().and_then(|at| {
        let [month, day, hour, minute, second] =
            [at.month(), at.day(), at.hour(), at.minute(), at.second()].map(|part| part as u8);
        DateTime::from_date_and_time(at.year().try_into().ok()?, month, day, hour, minute, second).ok()
    });
    SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(time.unwrap_or_default())
        .large_file(file.size >= u64::from(u32::MAX))
}

/// A name for the zip that cannot lead out of its folder, is valid on Windows, and differs from the others by more than
/// case.
fn free_name(taken: &mut BTreeSet<String>, name: &str) -> String {
    let name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    let name = name.trim().trim_end_matches(['.', ' ']);
    let name = if name.is_empty() { "file" } else { name };
    let dot = name.rfind('.').filter(|dot| *dot > 0 && name.len() - dot <= MAX_EXTENSION_BYTES);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    let stem = &stem[..stem.floor_char_boundary(MAX_STEM_BYTES)];
    let mut free = format!("{stem}{extension}");
    let mut number = taken.len();
    while !taken.insert(free.to_lowercase()) {
        number += 1;
        free = format!("{stem} ({number}){extension}");
    }
    free
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_their_folder_and_differ_by_more_than_case() {
        let mut taken = BTreeSet::new();
        let names = ["a.pdf", "A.PDF", "../b:c", " .. "].map(|name| free_name(&mut taken, name));
        assert_eq!(names, ["a.pdf", "A (2).PDF", ".._b_c", "file"]);
    }
}
