//! What a row of a sheet or a folder of an archive asks for one item.

use model::{
    Action, Metadata, named_enum,
    records::{Content, Outcome, Status, is_default, sparse},
};
use uuid::Uuid;

use crate::metadata_csv::Column;

named_enum! {
    ItemAction { Withdraw = "withdraw", Reinstate = "reinstate", Expunge = "expunge" }
}

sparse! {
    Edit {
        /// A UUID or a handle. A new item's is the UUID that it is to have, so that sending it again adds nothing.
        item: String;
        is_new: bool,
        handle: Option<String>,
        /// Handles or UUIDs. The first owns the item.
        collections: Option<Vec<String>>,
        /// A cell is `None` where its row ended too soon.
        cells: Vec<(Column, Option<String>)>,
        /// All of the item's metadata and files.
        package: Option<Package>,
        action: Option<ItemAction>,
        links: Option<Links>,
    }
}

sparse! { Package { metadata: Metadata; files: Vec<PackedFile>, } }

sparse! {
    PackedFile {
        bundle: String, metadata: Metadata, content: Content;
        is_primary: bool,
        /// Actions and the names of groups. If there are any, they are the file's only policies.
        permissions: Vec<(Action, String)>,
    }
}

sparse! {
    Links {
        /// For each label, the items in order: a UUID, a handle, or `field:value`.
        by_label: Vec<(String, Vec<String>)>;
        /// Relationships of these labels that are not named are removed.
        are_all: bool,
        /// The new items among them, so that a dry run can check their types.
        coming: Vec<Coming>,
    }
}

sparse! { Coming { id: Uuid, collection: String; entity_type: Option<String>, } }

impl Edit {
    /// Whether a report shows the outcome. A row's relationships are a second edit, which counts only if it does something.
    pub fn is_reported_with(&self, outcome: &Outcome) -> bool {
        self.links.is_none() || outcome.status != Status::Unchanged
    }
}
