//! Hands the store's records to the writers of each metadata format.

use api::{Context, settings};
use formats::{
    dublin_core::{self, File, Format, Item},
    xml::Xml,
};
use model::{Metadata, Result};
use store::oai::provider::{PublicFile, Record};

pub struct Site(dublin_core::Site);

impl Site {
    pub fn of(cx: &Context) -> Result<Self> {
        Ok(Self(dublin_core::Site {
            name: settings::variable("site_name")?,
            handle_url: settings::handle_url(cx)?,
            files_url: cx.url("core/bitstreams"),
        }))
    }
}

pub struct Work<'a> {
    pub record: &'a Record,
    pub metadata: &'a Metadata,
    pub files: &'a [PublicFile],
}

impl Work<'_> {
    pub fn write(&self, xml: &mut Xml, format: Format, site: &Site) {
        let files: Vec<_> = self.files.iter().map(described).collect();
        let item = Item {
            handle: &self.record.handle,
            datestamp: &self.record.datestamp,
            metadata: self.metadata,
            files: &files,
        };
        item.write(xml, format, &site.0);
    }
}

fn described(file: &PublicFile) -> File<'_> {
    File { uuid: &file.uuid, name: file.name.as_deref(), mimetype: file.mimetype.as_deref(), size: file.size }
}
