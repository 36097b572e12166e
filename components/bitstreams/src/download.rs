//! Sends a file's bytes.

use std::ops::Range;

use api::{Context, Reply, etag, objects, stored};
use http::{StatusCode, header};
use model::{Kind, Result, transfer};
use store::{
    Need, Object,
    files::blobs::{self, Blob},
    operations::usage,
    registry::bitstream_formats,
};

/// Scripts in DSpace's UI read licences and thumbnails, and could not follow a redirect to another origin.
const MAX_BYTES_WITHOUT_REDIRECT: u64 = 1 << 20;
/// This much of a text file is read to learn whether it is UTF-8.
const SNIFFED_BYTES: u64 = 64 << 10;

pub async fn content(cx: &Context<'_>) -> Result<Reply> {
    let bitstream = objects::load(cx, Kind::Bitstream, Need::Read)?;
    let file = bitstream.file()?;
    let tag = format!("\"{}\"", file.md5);
    if cx.header(header::IF_NONE_MATCH).is_some_and(|list| etag::is_listed(list, &tag)) {
        return Reply::empty(StatusCode::NOT_MODIFIED).with_header(header::ETAG, tag);
    }
    let range = wanted_range(cx.header(header::RANGE), cx.header(header::IF_RANGE), &tag, file.size)?;
    let is_counted = cx.is_counted() && range.as_ref().is_none_or(|range| range.start == 0);
    let mut presentation = Presentation::of(cx, &bitstream)?;
    // A HEAD opens no object.
    if !cx.is_head() && is_text_without_charset(&presentation.media_type) {
        let start = stored::beginning(blobs::of_file(&cx.db, file)?, file.size.min(SNIFFED_BYTES)).await?;
        if needs_utf8_label(&start, file.size > SNIFFED_BYTES) {
            presentation.media_type += ";charset=UTF-8";
        }
    }
    let blob = blobs::of_file(&cx.db, file)?;
    let reply = match redirect(cx, &blob, file.size, &presentation)? {
        Some(redirect) => redirect,
        None => presentation.add_to(bytes(cx, blob, file.size, range).await?)?.with_header(header::ETAG, tag)?,
    };
    if is_counted && file.bundle_name.as_deref() == Some("ORIGINAL") {
        usage::count(&cx.db, &[bitstream.id], usage::Event::Download);
    }
    Ok(reply)
}

/// HTML and XML name their own encodings.
fn is_text_without_charset(media_type: &str) -> bool {
    media_type.starts_with("text/") && !["text/html", "text/xml"].contains(&media_type) && !media_type.contains(';')
}

/// Whether a file that starts so is UTF-8, and a browser could take it for something else. Plain ASCII it cannot.
fn needs_utf8_label(start: &[u8], goes_on: bool) -> bool {
    match std::str::from_utf8(start) {
        Ok(text) => !text.contains('\0') && (goes_on || !text.is_ascii()),
        // The last character was cut off.
        Err(error) => goes_on && error.error_len().is_none(),
    }
}

/// What a browser is told about a file.
struct Presentation {
    media_type: String,
    disposition: String,
    is_inline: bool,
}

impl Presentation {
    fn of(cx: &Context, bitstream: &Object) -> Result<Self> {
        let format = bitstream_formats::load(&cx.db, bitstream.file()?.format_id)?;
        let media_type = match format.about.mimetype {
            Some(registered) if !registered.is_empty() => registered.to_ascii_lowercase(),
            _ => "application/octet-stream".into(),
        };
        let is_inline = transfer::is_safe_inline(&media_type);
        let name = bitstream.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or(&bitstream.uuid);
        Ok(Self { media_type, disposition: transfer::content_disposition(name, is_inline), is_inline })
    }

    fn add_to(&self, reply: Reply) -> Result<Reply> {
        let reply = reply
            .with_header(header::CONTENT_TYPE, &self.media_type)?
            .with_header(header::CONTENT_DISPOSITION, &self.disposition)?
            .with_header(header::ACCEPT_RANGES, "bytes")?;
        // Browsers' PDF viewers refuse to work in a sandbox, so only what could run gets one.
        if self.is_inline {
            return Ok(reply);
        }
        reply.with_header(header::CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'")
    }
}

/// A redirect to the object store, if the site wants one and the store can take it. The client repeats its range there.
fn redirect(cx: &Context, blob: &Blob, size: u64, presentation: &Presentation) -> Result<Option<Reply>> {
    // A signature is for one method, and a HEAD needs no bytes.
    if size <= MAX_BYTES_WITHOUT_REDIRECT || cx.is_head() {
        return Ok(None);
    }
    stored::redirect(blob, &presentation.media_type, &presentation.disposition)
}

async fn bytes(cx: &Context<'_>, blob: Blob, size: u64, range: Option<Range<u64>>) -> Result<Reply> {
    let sent = if cx.is_head() { 0..0 } else { range.clone().unwrap_or(0..size) };
    cx.require_under_cap(
        sent.end - sent.start,
        "Ask for it in ranges, or have the operator set `s3_redirect_seconds`.",
    )?;
    let stream = stored::open(blob, sent).await?;
    let Some(range) = range else { return Ok(Reply::stream(StatusCode::OK, size, stream)) };
    Reply::stream(StatusCode::PARTIAL_CONTENT, range.end - range.start, stream)
        .with_header(header::CONTENT_RANGE, format!("bytes {}-{}/{size}", range.start, range.end - 1))
}

/// The bytes to send, or `None` for all of them. A client that has a part of another version gets the whole file.
fn wanted_range(range: Option<&str>, if_range: Option<&str>, etag: &str, size: u64) -> Result<Option<Range<u64>>> {
    match range {
        Some(range) if if_range.is_none_or(|seen| seen == etag) => transfer::requested_range(range, size),
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use model::Error;

    use super::*;

    fn of_ten_bytes(range: &str, if_range: Option<&str>) -> Result<Option<Range<u64>>> {
        wanted_range(Some(range), if_range, "\"now\"", 10)
    }

    #[test]
    fn only_utf8_is_labelled_so() {
        assert!(needs_utf8_label("é".as_bytes(), false) && needs_utf8_label(b"a\xC3", true));
        for other in [&b"plain"[..], b"caf\xE9 noir", b"a\0b\0", b"a\xC3"] {
            assert!(!needs_utf8_label(other, false));
        }
    }

    #[test]
    fn a_range_is_cut_to_the_file() {
        for (range, expected) in
            [("bytes=2-4", 2..5), ("bytes=2-99", 2..10), ("bytes=9-", 9..10), ("bytes=-3", 7..10), ("bytes=-99", 0..10)]
        {
            assert_eq!(of_ten_bytes(range, None).unwrap(), Some(expected), "{range}");
        }
    }

    #[test]
    fn a_malformed_range_is_ignored_and_an_empty_one_refused() {
        for range in ["bytes=4-2", "bytes=0-1,3-4", "bytes=-", "lines=0-1"] {
            assert_eq!(of_ten_bytes(range, None).unwrap(), None, "{range}");
        }
        for range in ["bytes=10-", "bytes=-0"] {
            assert!(matches!(of_ten_bytes(range, None), Err(Error::RangeNotSatisfiable { size: 10 })), "{range}");
        }
    }

    #[test]
    fn a_range_of_another_version_gives_the_whole_file() {
        assert_eq!(of_ten_bytes("bytes=2-4", Some("\"now\"")).unwrap(), Some(2..5));
        assert_eq!(of_ten_bytes("bytes=2-4", Some("\"before\"")).unwrap(), None);
    }
}
