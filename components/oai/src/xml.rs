//! The writer of the replies' XML.

pub use formats::xml::{INSTANCE, Xml};
