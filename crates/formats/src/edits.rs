//! What a row of a CSV file or a folder of an archive asks for one item.

use model::{
    Action, Metadata, named_enum,
    records::{Content, Outcome, Staged, Status, is_default, sparse},
};
use uuid::Uuid;

use crate::metadata_csv::Column;

named_enum! {
    /// What the `action` column can ask for.
    ItemAction {
        /// Takes the item from view.
        Withdraw = "withdraw",
        /// Brings a withdrawn item back.
        Reinstate = "reinstate",
        /// Deletes the item.
        Expunge = "expunge",
    }
}

sparse! {
    /// The changes to one item. What it does not mention stays as it is.
    Edit {
        /// A UUID or a handle. A new item's is the UUID that it is to have, so that sending it again adds nothing.
        item: String;
        /// The item is to be made.
        is_new: bool,
        /// The handle that a new item is to have.
        handle: Option<String>,
        /// Handles or UUIDs. The first owns the item.
        collections: Option<Vec<String>>,
        /// Each metadata column with its text. The text is `None` where the row ended too soon.
        cells: Vec<(Column, Option<String>)>,
        /// All of the item's metadata and files.
        package: Option<Package>,
        /// What to do with the item beside changing it.
        action: Option<ItemAction>,
        /// The relationships that it is to have.
        links: Option<Links>,
    }
}

sparse! {
    /// An item as a folder of an archive has it.
    Package {
        /// The item's metadata.
        metadata: Metadata;
        /// Its files in order.
        files: Vec<PackedFile>,
        /// The pieces that have more of its files, if they are too many for one request.
        staged: Option<Staged>,
    }
}

sparse! {
    /// A file of an item's folder.
    PackedFile {
        /// The name of the bundle that it goes into.
        bundle: String,
        /// Its name and description.
        metadata: Metadata,
        /// Its bytes, which are sent before the edit.
        content: Content;
        /// It is the main file of its bundle.
        is_primary: bool,
        /// Actions and the names of groups. If there are any, they are the file's only policies.
        permissions: Vec<(Action, String)>,
    }
}

sparse! {
    /// The relationships that an edit asks for.
    Links {
        /// For each label, the items in order: a UUID, a handle, or `field:value`.
        by_label: Vec<(String, Vec<String>)>;
        /// Relationships of these labels that are not named are removed.
        are_all: bool,
        /// The new items among them, so that a dry run can check their types.
        coming: Vec<Coming>,
    }
}

sparse! {
    /// An item that another edit of the same batch makes.
    Coming {
        /// The UUID that it will have.
        id: Uuid,
        /// The handle or the UUID of its collection.
        collection: String;
        /// Its entity type, if it does not take the collection's.
        entity_type: Option<String>,
    }
}

impl Edit {
    /// Whether a report shows the outcome.
    /// A row's relationships are a second edit, which counts only if it does something.
    pub fn is_reported_with(&self, outcome: &Outcome) -> bool {
        self.links.is_none() || outcome.status != Status::Unchanged
    }
}
