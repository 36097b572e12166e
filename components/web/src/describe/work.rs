//! Loads an item as a work to cite.

use api::Context;
use formats::work::Identifiers;
pub use formats::work::{authors, date, title, type_name};
pub use model::fields::{ABSTRACT, AUTHOR};
use model::{Kind, Metadata, Result};
use store::{Object, entities::dois};

use crate::{item::files::File, listing, site::Site};

/// An item of this site, as the writers in `formats` take it.
pub struct Work(formats::work::Work);

impl Work {
    /// The work, with the public metadata that it was read from.
    pub fn of(cx: &Context, item: &Object) -> Result<(Self, Metadata)> {
        let site = Site::at(&cx.server_url)?;
        let metadata = listing::metadata_of(cx, item)?;
        let url = site.url(Kind::Item, &item.uuid);
        let own_doi = dois::of_each(&cx.db, &[item.id])?.remove(&item.id).filter(dois::Doi::is_registered);
        let handle_url = item.handle.as_ref().map(|handle| site.handle_url(handle)).transpose()?;
        let identifiers = Identifiers {
            uuid: item.uuid.clone(),
            permanent_url: own_doi.as_ref().map(dois::Doi::url).or(handle_url).unwrap_or_else(|| url.clone()),
            url,
            own_doi: own_doi.map(|doi| doi.name),
        };
        Ok((Self(formats::work::Work::of(&metadata, identifiers)), metadata))
    }
}

impl std::ops::Deref for Work {
    type Target = formats::work::Work;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// What the writers in `formats` need to know of each file.
pub(super) fn described(files: &[File]) -> Vec<formats::work::File<'_>> {
    files
        .iter()
        .map(|file| formats::work::File {
            name: &file.name,
            url: &file.url,
            media_type: &file.media_type,
            size: file.size,
            is_open: file.is_open,
        })
        .collect()
}
