//! The lines of the file `contents`.

pub use formats::saf::contents::Line;
