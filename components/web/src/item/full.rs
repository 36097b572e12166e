//! An item's full record, over as many pages as it needs.

use api::{Context, Reply};
use askama::Template;
use model::{Metadata, Result};

use crate::{
    describe::work,
    links::{Pager, Paging},
    listing,
    page::{self, Frame},
};

const PAGE_BYTES: usize = 24_000;
/// A longer value goes on in further rows.
const ROW_BYTES: usize = 4000;
const MARKUP_BYTES: usize = 70;

struct Row<'a> {
    field: &'a str,
    text: &'a str,
    language: &'a str,
}

#[derive(Template)]
#[template(path = "full.html")]
struct Record<'a> {
    frame: Frame,
    href: String,
    rows: Vec<Row<'a>>,
    pager: Option<Pager>,
}

fn pages(metadata: &Metadata) -> Vec<Vec<Row<'_>>> {
    let mut pages = Vec::new();
    let mut page = Vec::new();
    let mut bytes = 0;
    let values = metadata.fields().flat_map(|field| metadata.values(field).iter().map(move |value| (field, value)));
    for (field, value) in values {
        let mut rest = value.value.as_str();
        let language = value.language.as_deref().unwrap_or_default();
        while !rest.is_empty() {
            if bytes > PAGE_BYTES {
                pages.push(std::mem::take(&mut page));
                bytes = 0;
            }
            let text;
            (text, rest) = rest.split_at(rest.floor_char_boundary(ROW_BYTES));
            bytes += field.len() + text.len() + MARKUP_BYTES;
            page.push(Row { field, text, language: &language[..language.floor_char_boundary(20)] });
        }
    }
    pages.push(page);
    pages
}

pub fn page(cx: &Context) -> Result<Reply> {
    let item = super::load(cx)?;
    let paging = Paging::asked(cx, "page", 1)?;
    if item.is_withdrawn() {
        return super::tombstone(cx, &item);
    }
    let metadata = listing::metadata_of(cx, &item)?;
    let frame = Frame { canonical: None, ..Frame::of(cx, &item, &work::title(&metadata))? };
    let mut found = paging.request.cut(pages(&metadata));
    let href = frame.site.href(&item);
    let pager = paging.pager(cx, &frame.site, found.total)?;
    page::html(&Record { frame, href, rows: found.entries.pop().unwrap_or_default(), pager })
}
