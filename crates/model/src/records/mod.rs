//! The open form in which a repository's contents move in and out. docs/backup.md describes it.

mod item;
mod outcome;
mod parts;
mod pieces;
mod record;
mod replies;
mod settings;
mod site;
mod sparse;

pub use self::{
    item::{Doi, End, Harvested, Item, Task, Version},
    outcome::{Outcome, Purpose, Status, Tally},
    parts::{Account, Condition, Content, Copy, File, FormatName, Group, Harvest, Policy, Usage},
    pieces::{List, Splitter, Staged},
    record::{Record, derived_id},
    replies::{Changes, Current, Damage, Items, Origin, Presence, Summary},
    settings::{ConfigContent, Settings},
    site::{Field, Format, Schema, Site},
    sparse::is_default,
};
pub use crate::sparse;

/// Ends the name of a source that was read without a login.
pub const PUBLIC_PART: &str = " (public)";

#[cfg(test)]
mod tests;
