//! The `citation_` tags of an item's page.

use super::work::{Work, described};
use crate::item::files::File;

pub fn tags(work: &Work, files: &[File]) -> Vec<(&'static str, String)> {
    formats::scholar::tags(work, &described(files))
}
