//! What a transaction notes about its own writes, for backups and for the audit trail.

pub(crate) mod changes;
pub(crate) mod notes;
