//! DSpace's Simple Archive Format: a folder for each item, with its metadata as XML and a list of its files.

mod contents;
pub mod export;
mod folders;
pub mod import;
mod metadata;
mod zipping;

const DUBLIN_CORE: &str = "dublin_core.xml";
const CONTENTS: &str = "contents";
const COLLECTIONS: &str = "collections";
const HANDLE: &str = "handle";
const RELATIONSHIPS: &str = "relationships";
/// Starts the name of another item of the archive, in a relationship.
const FOLDER_NAME: &str = "folderName:";
