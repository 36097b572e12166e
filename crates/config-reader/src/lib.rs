//! The one place where components turn the text of a config file into its type.
//!
//! Serde makes a lot of code for that, and would make it again in each crate that reads a file. It runs once for an
//! instance, so this crate is optimised for size.

use model::config::{
    ConfigFile, entities::Entities, mail::Mail, search::Search, submission::Submissions, vocabularies::Vocabularies,
    workflows::Workflows,
};

/// A config file whose parser is compiled here.
pub trait Readable: ConfigFile {
    /// Does what [`ConfigFile::parse`] does.
    fn read(text: &str) -> Result<Self, String>;
}

macro_rules! readable {
    ($($file:ty),+) => {$(
        impl Readable for $file {
            #[inline(never)]
            fn read(text: &str) -> Result<Self, String> {
                Self::parse(text)
            }
        }
    )+};
}

readable!(Entities, Mail, Search, Submissions, Vocabularies, Workflows);
