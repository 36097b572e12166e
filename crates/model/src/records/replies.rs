//! The replies of the transfer endpoints.

use std::collections::BTreeMap;

use uuid::Uuid;

use super::{Content, Record, sparse};
use crate::{Kind, named_enum};

sparse! {
    /// Records in the order of their last change. With the last page, all that came so far is one state of the site.
    Changes {
        /// This page of them.
        records: Vec<Record>,
        /// Where the next page starts.
        position: i64,
        /// How many records come after this page.
        remaining: u64;
    }
}

sparse! {
    /// Items, with the handles of their collections and the names of the groups in their policies.
    Items {
        /// This page of them. The last page is empty.
        records: Vec<Record>,
        /// The handle of each collection and the name of each group.
        names: BTreeMap<Uuid, String>,
        /// Where the next page starts.
        position: i64;
    }
}

sparse! {
    /// An object that came by import, and the digest of its record.
    Origin {
        /// The object's UUID.
        id: Uuid,
        /// What kind of object it is.
        #[serde(rename = "type")]
        kind: Kind,
        /// `Record::digest` of the record as it was imported.
        digest: String;
    }
}

sparse! {
    /// What a client learns of a site before it moves anything.
    Summary {
        /// The site's UUID.
        site: Uuid,
        /// Positions in the sequence of changes hold within one lineage, which is one database.
        lineage: String,
        /// How many objects there are of each kind.
        counts: BTreeMap<Kind, u64>,
        /// The fields that the public is not shown.
        hidden_metadata: Vec<String>;
    }
}

sparse! {
    /// Bytes that no longer match their checksums, or cannot be read.
    Damage {
        /// The bytes, with the size and the checksum that they should have.
        content: Content,
        /// What is wrong with them.
        cause: String,
        /// When they were last read.
        checked_at: String,
        /// The files that have them.
        files: Vec<String>;
    }
}

named_enum! {
    /// Whether an object is on a site. One that is simply gone has no entry.
    Presence {
        /// It is there.
        Present = "present",
        /// A restore has brought it back without some of its links, and nobody has changed it since.
        Unfinished = "unfinished",
        /// It was deleted, and a job has yet to clear it away.
        Leaving = "leaving",
        /// It was erased, and is not to come back.
        Erased = "erased",
    }
}

sparse! {
    /// An object as it is now.
    Current {
        /// It is another once the object or one of its parts has changed.
        stamp: String,
        /// Its record, or none if it was deleted while it was read.
        records: Vec<Record>;
    }
}
