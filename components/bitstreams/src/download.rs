//! Sends a file's bytes.

use std::ops::Range;

use api::{Context, Reply, etag, objects, stored};
use http::{StatusCode, header};
use model::{Kind, Result, transfer};
use platform::object_store::ByteStream;
use store::{File, Need, files::blobs, operations::usage, registry::bitstream_formats};

pub async fn content(cx: &Context<'_>) -> Result<Reply> {
    let bitstream = objects::load(cx, Kind::Bitstream, Need::Read)?;
    let file = bitstream.file()?;
    let tag = format!("\"{}\"", file.md5);
    if cx.header(header::IF_NONE_MATCH).is_some_and(|list| etag::is_listed(list, &tag)) {
        return Reply::empty(StatusCode::NOT_MODIFIED).with_header(header::ETAG, tag);
    }
    let range = wanted_range(cx.header(header::RANGE), cx.header(header::IF_RANGE), &tag, file.size)?;
    let is_counted = !cx.is_head() && !cx.is_robot() && range.as_ref().is_none_or(|range| range.start == 0);
    let reply = match range {
        Some(range) => {
            let described = format!("bytes {}-{}/{}", range.start, range.end - 1, file.size);
            Reply::stream(StatusCode::PARTIAL_CONTENT, range.end - range.start, open(cx, file, range).await?)
                .with_header(header::CONTENT_RANGE, described)?
        }
        None => Reply::stream(StatusCode::OK, file.size, open(cx, file, 0..file.size).await?),
    };
    if is_counted && file.bundle_name.as_deref() == Some("ORIGINAL") {
        usage::count(&cx.db, &[bitstream.id], usage::Event::Download);
    }
    let mimetype =
        bitstream_formats::load(&cx.db, file.format_id)?.about.mimetype.filter(|mimetype| !mimetype.is_empty());
    let mimetype = mimetype.map_or("application/octet-stream".into(), |mimetype| mimetype.to_ascii_lowercase());
    let inline = transfer::is_safe_inline(&mimetype);
    let name = bitstream.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or(&bitstream.uuid);
    let reply = reply
        .with_header(header::CONTENT_TYPE, &mimetype)?
        .with_header(header::CONTENT_DISPOSITION, transfer::content_disposition(name, inline))?
        .with_header(header::ACCEPT_RANGES, "bytes")?
        .with_header(header::ETAG, tag)?;
    // Browsers' PDF viewers refuse to work in a sandbox, so only what could run gets one.
    if inline { Ok(reply) } else { reply.with_header(header::CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'") }
}

/// The bytes to send, or `None` for all of them. A client that has a part of another version gets the whole file.
fn wanted_range(range: Option<&str>, if_range: Option<&str>, etag: &str, size: u64) -> Result<Option<Range<u64>>> {
    match range {
        Some(range) if if_range.is_none_or(|seen| seen == etag) => transfer::requested_range(range, size),
        _ => Ok(None),
    }
}

async fn open(cx: &Context<'_>, file: &File, range: Range<u64>) -> Result<ByteStream> {
    stored::open(blobs::of_file(&cx.db, file)?, if cx.is_head() { 0..0 } else { range }).await
}

#[cfg(test)]
mod tests {
    use model::Error;

    use super::*;

    fn of_ten_bytes(range: &str, if_range: Option<&str>) -> Result<Option<Range<u64>>> {
        wanted_range(Some(range), if_range, "\"now\"", 10)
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
