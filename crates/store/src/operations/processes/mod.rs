//! Runs of scripts. Only site administrators start them and see them.

mod attachments;
mod records;
mod run;

pub(crate) use self::records::forget_old_scheduled;
pub use self::{
    attachments::{Attachment, OUTPUT, attach, files, input},
    records::{Filter, Process, Status, delete, load, page, script_of, start},
    run::Run,
};
