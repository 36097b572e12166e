//! DSpace's Simple Archive Format: a folder for each item, with its metadata as XML and a list of its files.

pub mod export;
mod folders;
pub mod import;
mod zipping;

const CONTENTS: &str = "contents";
const COLLECTIONS: &str = "collections";
const HANDLE: &str = "handle";
const RELATIONSHIPS: &str = "relationships";
/// Starts the name of another item of the archive, in a relationship.
const FOLDER_NAME: &str = "folderName:";
