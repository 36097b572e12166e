//! Writes records as they are. Each is stored whole with its policies, or not at all, so nothing is open for a moment.

mod accounts;
mod containers;
mod dois;
mod items;
mod object;
mod parts;
mod records;
mod relationships;
mod site;
mod trail;
mod versions;
mod writer;

pub use self::writer::Import;
