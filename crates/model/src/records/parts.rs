//! What a record says of policies, people, groups, harvests and files.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{is_default, sparse};
use crate::{policy::SentTerms, text::MAX_NAME_CHARS};

sparse! {
    /// A resource policy on the record's object.
    Policy {
        /// The person or the group that it is for.
        principal: Uuid,
        /// Its action and its dates.
        terms: SentTerms;
        /// Its id.
        number: Option<i64>,
    }
}

sparse! {
    /// How often something happened to the object in one month.
    Usage {
        /// What happened, such as a view.
        event: String,
        /// The month that is counted.
        month: String,
        /// How many times it happened.
        count: u64;
    }
}

sparse! {
    /// Marks a part of a new version as copied from the version before.
    Copy {
        /// It keeps the readers that it was copied with when the version is archived.
        keeps_readers: bool;
        /// The object that it was copied from.
        original: Option<Uuid>,
    }
}

sparse! {
    /// An access condition that a depositor chose.
    Condition {
        /// The option's name in `config/submission.toml`.
        name: String;
        /// Its id.
        number: Option<i64>,
        /// The group that it lets read.
        group: Option<Uuid>,
        /// The depositor's note.
        description: Option<String>,
        /// The first day of access.
        start_date: Option<String>,
        /// The last day of access.
        end_date: Option<String>,
    }
}

sparse! {
    /// How a person logs in.
    Account {
        /// The address, which is also the login name.
        email: String;
        /// The person's name in an outside login system.
        netid: Option<String>,
        /// Whether a login is allowed.
        can_log_in: bool,
        /// DSpace's flag of that name, kept for its clients.
        require_certificate: bool,
        /// The person made the account, not an administrator.
        self_registered: bool,
        /// The time of the last login.
        last_active: Option<String>,
        /// The stored hash, if the person has a password.
        password_hash: Option<String>,
    }
}

sparse! {
    /// A group's name and members.
    Group {
        /// The name, which no other group has.
        name: String;
        /// The role that it has in its parent, as `Role::key` gives it.
        role: Option<String>,
        /// The people and the groups that are directly in it.
        members: Vec<Uuid>,
    }
}

impl Group {
    /// The name under which the group with this UUID comes back, if it cannot have its own.
    pub fn name_when_displaced(&self, id: Uuid) -> String {
        let suffix = format!(" (restored {:.8})", id.to_string());
        let start: String = self.name.chars().take(MAX_NAME_CHARS - suffix.len()).collect();
        start + &suffix
    }
}

sparse! {
    /// Where a collection harvests from, and how the last run went.
    Harvest {
        /// Whether metadata alone is fetched, or links or files too.
        harvest_type: String,
        /// The address of the OAI-PMH provider.
        source: String,
        /// The metadata format: `dc`, `qdc` or `dim`.
        format: String;
        /// The provider's set, if not all of its records are wanted.
        set: Option<String>,
        /// The last run ended in an error.
        has_failed: bool,
        /// The report of the last run.
        message: Option<String>,
        /// When the last run began.
        started_at: Option<String>,
        /// When a run last came to its end.
        harvested_at: Option<String>,
        /// The next run asks for the changes from this time on.
        since: Option<String>,
    }
}

sparse! {
    /// Bytes that never change. Files that share them name the same id.
    Content {
        /// Names the bytes in a backup and in requests.
        id: Uuid,
        /// The number of bytes.
        size: u64,
        /// Their checksum, in hexadecimal.
        md5: String;
    }
}

sparse! {
    /// What only the record of a file has.
    File {
        /// Its bytes.
        content: Content,
        /// Its format in the registry.
        format: FormatName;
        /// Its number among the files of its item.
        sequence: Option<i64>,
        /// It is the main file of its bundle.
        is_primary: bool,
        /// A harvest fetched it.
        is_harvested: bool,
        /// The file that this thumbnail was made from, and whose readers it has.
        source: Option<Uuid>,
    }
}

/// The two ways to name a format of the registry.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FormatName {
    /// By its id at the site that the record is from.
    Number(i64),
    /// By its short description.
    Name(String),
}
