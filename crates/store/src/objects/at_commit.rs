//! An object as a transaction leaves it, for what is derived from it.

use model::Metadata;

/// An object as the transaction leaves it.
pub(crate) struct ObjectAtCommit {
    pub id: i64,
    pub class: String,
    /// The ids of its containers, as JSON.
    pub places: String,
    pub metadata: Metadata,
    /// In the archive, and everyone may read it today.
    pub is_open: bool,
    /// And that is not set to end.
    pub stays_open: bool,
}
