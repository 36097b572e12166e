//! The files of an item's ORIGINAL bundle, and who may have them.

use api::Context;
use model::{
    Result,
    paging::{Page, PageRequest},
};
use store::{
    Object,
    files::access_status::{self, AccessStatus},
    objects::links::{self, ToMany},
    registry::bitstream_formats,
};

use crate::{listing, site::Site, text};

const MAX_BUNDLES: u64 = 100;

pub struct File {
    pub name: String,
    pub description: String,
    pub href: String,
    pub url: String,
    pub media_type: String,
    /// Its format and size.
    pub about: String,
    pub size: u64,
    pub is_open: bool,
    /// The day that it opens, as YYYY-MM-DD.
    pub embargo: Option<String>,
}

impl File {
    pub fn restriction(&self) -> String {
        self.embargo.as_ref().map_or("Restricted".into(), |day| format!("Under embargo until {}", text::date(day)))
    }
}

fn children(cx: &Context, relation: &ToMany, parent: &Object, page: &PageRequest) -> Result<Page<Object>> {
    Ok(links::page_each(&cx.db, &cx.actor, relation, &[parent.id], page, page.size)?
        .remove(&parent.id)
        .unwrap_or_default())
}

/// The bundle that has the item's own files.
pub fn bundle(cx: &Context, item: &Object) -> Result<Option<Object>> {
    let bundles = children(cx, &links::BUNDLES, item, &PageRequest::first(MAX_BUNDLES))?.entries;
    Ok(bundles.into_iter().find(|bundle| bundle.name.as_deref() == Some("ORIGINAL")))
}

pub fn page(cx: &Context, site: &Site, item: &Object, page: &PageRequest) -> Result<Page<File>> {
    page_of(cx, site, bundle(cx, item)?.as_ref(), page)
}

pub fn page_of(cx: &Context, site: &Site, bundle: Option<&Object>, page: &PageRequest) -> Result<Page<File>> {
    let Some(bundle) = bundle else { return Ok(Page::default()) };
    let Page { entries, total } = children(cx, &links::BITSTREAMS, bundle, page)?;
    Ok(Page { entries: described(cx, site, &entries)?, total })
}

/// The file that was chosen to stand for the bundle, if anyone may download it.
pub fn primary(cx: &Context, site: &Site, bundle: &Object) -> Result<Option<File>> {
    let file = crate::page::related(cx, bundle, &links::PRIMARY_BITSTREAM)?;
    file.map_or(Ok(None), |file| Ok(described(cx, site, &[file])?.pop()))
}

pub fn described(cx: &Context, site: &Site, objects: &[Object]) -> Result<Vec<File>> {
    let format_ids = objects.iter().map(|object| Ok(object.file()?.format_id)).collect::<Result<Vec<_>>>()?;
    let formats = bitstream_formats::load_each(&cx.db, &format_ids)?;
    let mut statuses = access_status::of_each(&cx.db, &cx.actor, objects)?.into_iter();
    listing::summarize(cx, objects, |object, metadata| {
        let status = statuses.next();
        let file = object.file()?;
        let path = format!("/bitstreams/{}/download", object.uuid);
        let format = formats
            .iter()
            .find(|format| format.id == file.format_id && format.id != bitstream_formats::UNKNOWN)
            .map(|format| &format.about);
        let about =
            format.map(|format| text::cut(&format.short_description, 60)).into_iter().chain([text::size(file.size)]);
        Ok(File {
            name: text::cut(
                object.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or("Unnamed file"),
                200,
            ),
            description: text::cut(metadata.first("dc.description").unwrap_or_default(), 200),
            href: format!("{}{path}", site.root),
            url: format!("{}{path}", site.base),
            media_type: format
                .and_then(|format| format.mimetype.clone())
                .filter(|name| !name.is_empty())
                .unwrap_or("application/octet-stream".into()),
            about: about.collect::<Vec<_>>().join(", "),
            size: file.size,
            is_open: object.readable,
            embargo: if let Some(AccessStatus::Embargo(day)) = status { Some(day.to_string()) } else { None },
        })
    })
}

pub fn embargo_notice(files: &[File]) -> Option<String> {
    let days: Vec<_> = files.iter().filter_map(|file| file.embargo.as_ref()).collect();
    let first = days.iter().min()?;
    let last = days.iter().max()?;
    let which = match (days.len(), files.len()) {
        (1, 1) => "The file is".into(),
        (1, _) => "One file is".into(),
        (some, all) if some == all => "The files are".into(),
        (some, _) => format!("{some} files are"),
    };
    let until = if first == last { " until" } else { ". The first opens on" };
    Some(format!("{which} under embargo{until} {}.", text::date(first)))
}
