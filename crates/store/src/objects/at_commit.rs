//! An object as a transaction leaves it, for what is derived from it.

use model::{Metadata, ids::ObjectId};

/// A community, a collection or an item, as the transaction leaves it.
pub(crate) struct ObjectAtCommit {
    pub id: ObjectId,
    /// It is an item in the archive that is discoverable, and the latest of its versions.
    pub is_listed: bool,
    /// It is an item that searches may show.
    pub is_discoverable: bool,
    /// The ids of its containers, as the JSON list that the database wrote.
    pub places: String,
    /// Its metadata, hidden fields included. What it borrows is mixed in once its own borrowers have been marked.
    pub metadata: Metadata,
    /// It is an item in the archive that everyone may read today.
    pub is_open: bool,
    /// It is open, and that is not set to end.
    pub stays_open: bool,
}
