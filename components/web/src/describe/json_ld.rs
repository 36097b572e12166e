//! The JSON-LD of an item's page.

use super::work::{Work, described};
use crate::{item::files::File, site::Site};

pub fn for_page(site: &Site, work: &Work, files: &[File]) -> String {
    formats::schema_org::for_page(&site.name, work, &described(files))
}
