//! Items on their way to the archive, with their files, access conditions and mail.

pub mod attachments;
pub mod conditions;
pub mod notices;
pub mod submissions;
