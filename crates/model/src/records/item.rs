//! What only the record of an item has.

use uuid::Uuid;

use super::{is_default, sparse};
use crate::kind::ItemState;

sparse! {
    /// An item's state, and its ties to other objects.
    Item {
        /// Whether it is archived, withdrawn or on its way in.
        state: ItemState,
        /// Searches and browses may list it.
        discoverable: bool;
        /// A newer version has been archived.
        is_superseded: bool,
        /// The person who deposited it.
        submitter: Option<Uuid>,
        /// The highest sequence number that one of its files has had.
        last_sequence: i64,
        /// Its id as a workspace item or a workflow item.
        submission: Option<i64>,
        /// The review that it waits for.
        task: Option<Task>,
        /// Its place in a history of versions.
        version: Option<Version>,
        /// The DOI that this site gave it.
        doi: Option<Doi>,
        /// Where it was harvested from.
        harvested: Option<Harvested>,
        /// Its own end of each of its relationships.
        relationships: Vec<End>,
    }
}

sparse! {
    /// A step of review that is still to be done.
    Task {
        /// Its id.
        number: i64,
        /// The step's id in `config/workflows.toml`.
        step: String,
        /// The reviewers who may claim it.
        group: Uuid;
        /// The reviewer who has claimed it.
        owner: Option<Uuid>,
    }
}

sparse! {
    /// Ties an item to a record of an OAI-PMH provider.
    Harvested {
        /// The collection that harvested it.
        collection: Uuid,
        /// The record's OAI identifier.
        identifier: String,
        /// A hash of what was harvested, to tell when the record changes.
        digest: String,
        /// Its files are still to be fetched.
        needs_files: bool;
    }
}

sparse! {
    /// A DOI, and what its registration agency has been told.
    Doi {
        /// The DOI itself, such as `10.5072/42`.
        name: String;
        /// The agency has accepted it.
        is_registered: bool,
        /// A request for it may have reached the agency.
        is_sent: bool,
        /// A hash of the description that was last sent.
        sent_digest: Option<String>,
    }
}

sparse! {
    /// One version of an item.
    Version {
        /// Its id.
        number: i64,
        /// The id of the history that the item's versions share.
        history: i64,
        /// The handle that the handles of the versions are made from.
        history_handle: String,
        /// Its place in the history, from 1.
        version: i64,
        /// When it was made.
        created: String;
        /// The highest place that the history has given.
        last_version: i64,
        /// Why it was made.
        summary: Option<String>,
        /// The highest id of a relationship at the time that it was made.
        last_relationship: i64,
    }
}

sparse! {
    /// A relationship as one of its items has it. The other's record has the other end, under the same number.
    End {
        /// The relationship's id.
        number: i64,
        /// What this item calls the other.
        label: String,
        /// This item is on the left of the relationship's type.
        is_left: bool,
        /// The item at the other end.
        other: Uuid,
        /// Its place among this item's relationships and the values that they share a field with.
        place: u32,
        /// This item shows the relationship. It does not show those to older versions of the other.
        is_shown: bool;
        /// The id in config/entities.toml. Without one, the type is found by `label` and `types`.
        type_id: Option<i64>,
        /// The entity types of the left and the right.
        types: Option<[String; 2]>,
        /// The name variant that this item shows for the other.
        other_name: Option<String>,
        /// Only on its way into a live site: the end of the other item, whose own record is not sent.
        twin: Option<Box<End>>,
    }
}
