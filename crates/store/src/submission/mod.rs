//! Items on their way to the archive, with their files, access conditions and mail.

pub mod attachments;
pub mod conditions;
mod drafts;
mod editing;
pub mod notices;
mod reading;
#[cfg(test)]
pub(crate) mod samples;
#[cfg(test)]
mod tests;

/// DSpace's workspace items and workflow items: finding, beginning and editing them.
pub mod submissions {
    pub use super::{
        drafts::{Licence, create, licence_of, licence_text, move_to},
        editing::{Editable, authorize, editable_item, require_editable},
        reading::{Filter, Submission, Task, TaskState, find, load, page},
    };
    pub(crate) use super::{
        drafts::{begin, collection_of},
        reading::{TABLES, is_my_task, is_visible, select},
    };
}
