//! The registry of file formats.

use api::{Context, Reply};
use model::{Error, Result, ids::FormatId, text};
use serde::Deserialize;
use store::registry::bitstream_formats::{self, Description, SupportLevel};

use crate::{change, require_same_id};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Sent {
    id: Option<FormatId>,
    short_description: Option<String>,
    description: Option<String>,
    mimetype: Option<String>,
    support_level: Option<String>,
    internal: Option<bool>,
    extensions: Option<Vec<String>>,
}

impl Sent {
    fn validated(self) -> Result<Description> {
        text::media_type(self.mimetype.as_deref())?;
        let support_level =
            self.support_level.map_or(Some(SupportLevel::Unknown), |name| SupportLevel::from_name(&name));
        Ok(Description {
            short_description: text::name("shortDescription", self.short_description.as_deref())?.to_owned(),
            description: self.description,
            mimetype: self.mimetype,
            support_level: support_level
                .ok_or_else(|| Error::bad_request("The supportLevel must be UNKNOWN, KNOWN or SUPPORTED"))?,
            internal: self.internal.unwrap_or_default(),
            extensions: self.extensions.unwrap_or_default(),
        })
    }
}

pub fn list(cx: &Context) -> Result<Reply> {
    cx.list("bitstreamformats", |page| bitstream_formats::page(&cx.db, page))
}

pub fn read(cx: &Context) -> Result<Reply> {
    cx.one(bitstream_formats::load(&cx.db, cx.number()?)?)
}

pub fn create(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    let about = cx.json::<Sent>()?.validated()?;
    cx.created(cx.db.write(|tx| bitstream_formats::create(tx, admin, &about))?)
}

pub fn put(cx: &Context) -> Result<Reply> {
    cx.one(change(cx, bitstream_formats::load, |tx, admin, format| {
        let sent: Sent = cx.json()?;
        require_same_id(sent.id, format.id)?;
        bitstream_formats::update(tx, admin, format, &sent.validated()?)
    })?)
}

pub fn delete(cx: &Context) -> Result<Reply> {
    change(cx, bitstream_formats::load, bitstream_formats::delete)?;
    Ok(Reply::no_content())
}
