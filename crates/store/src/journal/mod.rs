//! What a transaction notes about its own writes, for backups and for the audit trail, and what reads count.

pub(crate) mod changes;
pub(crate) mod counts;
pub(crate) mod notes;
