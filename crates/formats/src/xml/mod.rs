//! What the XML formats share.

mod read;
mod write;

pub use read::{all, content, standalone};
pub use write::{INSTANCE, Xml};
