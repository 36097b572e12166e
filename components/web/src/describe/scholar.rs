//! The `citation_` tags of an item's page.

use formats::scholar;

use super::work::{Work, described};
use crate::item::files::File;

/// `primary` is the file that was chosen to stand for the item.
pub fn tags(work: &Work, files: &[File], primary: Option<File>) -> Vec<(&'static str, String)> {
    scholar::tags(work, scholar::full_text(&described(files), described(primary.as_slice()).first()))
}
