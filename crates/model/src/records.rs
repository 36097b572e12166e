//! The open form in which a repository's contents move in and out. docs/backup.md describes it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::{Kind, Metadata, Result, kind::ItemState, named_enum, policy::Terms};

/// Ends the name of a source that was read without a login.
pub const PUBLIC_PART: &str = " (public)";

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A struct whose keys after the `;` are left out while they are empty. An unknown key is refused, not lost.
#[macro_export]
macro_rules! sparse {
    ($(#[$about:meta])* $name:ident {
        $($(#[$on_needed:meta])* $needed:ident: $needed_type:ty),*;
        $($(#[$on_optional:meta])* $optional:ident: $optional_type:ty,)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "camelCase", deny_unknown_fields)]
        pub struct $name {
            $($(#[$on_needed])* pub $needed: $needed_type,)*
            $(
                $(#[$on_optional])*
                #[serde(default, skip_serializing_if = "is_default")]
                pub $optional: $optional_type,
            )*
        }

        impl $name {
            #[allow(clippy::new_without_default)]
            pub fn new($($needed: $needed_type),*) -> Self {
                Self { $($needed,)* $($optional: Default::default(),)* }
            }
        }
    };
}
pub use sparse;

sparse! {
    /// The site, a person, a group, a community, a collection or an item, with the parts that it owns.
    Record {
        id: Uuid, #[serde(rename = "type")] kind: Kind;
        /// Its place in the order of creation. Here and below, a number is kept if it is free.
        number: Option<i64>,
        is_deleted: bool,
        handle: Option<String>,
        last_modified: Option<String>,
        parent: Option<Uuid>,
        /// A collection's further communities, or the collections that an item is mapped to.
        also_in: Vec<Uuid>,
        metadata: Metadata,
        policies: Vec<Policy>,
        /// The readers that a depositor chose.
        conditions: Vec<Condition>,
        usage: Vec<Usage>,
        /// OAI-PMH reports the item as deleted from these collections.
        was_offered_in: Option<Vec<Uuid>>,
        /// In a new version that is not archived yet.
        copy: Option<Copy>,
        site: Option<Box<Site>>,
        account: Option<Account>,
        group: Option<Group>,
        harvest: Option<Box<Harvest>>,
        item: Option<Box<Item>>,
        /// A job made this bundle.
        is_automatic: bool,
        file: Option<File>,
        /// Bundles, files, a logo or a template, in order.
        parts: Vec<Record>,
    }
}

sparse! { Policy { principal: Uuid, terms: Terms; number: Option<i64>, } }
sparse! { Usage { event: String, month: String, count: u64; } }
sparse! { Copy { keeps_readers: bool; original: Option<Uuid>, } }

sparse! {
    Condition {
        name: String;
        number: Option<i64>,
        group: Option<Uuid>,
        description: Option<String>,
        start_date: Option<String>,
        end_date: Option<String>,
    }
}

sparse! {
    Account {
        email: String;
        netid: Option<String>,
        can_log_in: bool,
        require_certificate: bool,
        self_registered: bool,
        last_active: Option<String>,
        password_hash: Option<String>,
    }
}

sparse! { Group { name: String; role: Option<String>, members: Vec<Uuid>, } }

sparse! {
    Harvest {
        harvest_type: String, source: String, format: String;
        set: Option<String>,
        has_failed: bool,
        message: Option<String>,
        started_at: Option<String>,
        harvested_at: Option<String>,
        since: Option<String>,
    }
}

sparse! {
    Item {
        state: ItemState, discoverable: bool;
        is_superseded: bool,
        submitter: Option<Uuid>,
        last_sequence: i64,
        submission: Option<i64>,
        task: Option<Task>,
        version: Option<Version>,
        doi: Option<Doi>,
        harvested: Option<Harvested>,
        relationships: Vec<End>,
    }
}

sparse! { Task { number: i64, step: String, group: Uuid; owner: Option<Uuid>, } }
sparse! { Harvested { collection: Uuid, identifier: String, digest: String, needs_files: bool; } }
sparse! { Doi { name: String; is_registered: bool, is_sent: bool, sent_digest: Option<String>, } }

sparse! {
    Version {
        number: i64, history: i64, history_handle: String, version: i64, created: String;
        last_version: i64,
        summary: Option<String>,
        last_relationship: i64,
    }
}

sparse! {
    /// A relationship as one of its items has it. The other's record has the other end, under the same number.
    End {
        number: i64, label: String, is_left: bool, other: Uuid, place: u32, is_shown: bool;
        /// The id in config/entities.toml. Without one, the type is found by `label` and `types`.
        type_id: Option<i64>,
        /// The entity types of the left and the right.
        types: Option<[String; 2]>,
        other_name: Option<String>,
    }
}

sparse! {
    /// Bytes that never change. Files that share them name the same id.
    Content { id: Uuid, size: u64, md5: String; }
}

sparse! {
    File {
        content: Content, format: FormatName;
        sequence: Option<i64>,
        is_primary: bool,
        is_harvested: bool,
        /// The file that this thumbnail was made from, and whose readers it has.
        source: Option<Uuid>,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FormatName {
    Number(i64),
    Name(String),
}

sparse! {
    Site {
        ;
        anonymous_group: Option<Uuid>,
        administrator_group: Option<Uuid>,
        /// The registries take the place of an empty site's own. Otherwise they are added to them.
        is_whole: bool,
        schemas: Vec<Schema>,
        formats: Vec<Format>,
        alert: Option<serde_json::Value>,
        /// The last number that was given, of each kind. None is ever given twice.
        counters: BTreeMap<String, i64>,
        dois_of_deleted_items: Vec<Doi>,
    }
}

sparse! { Schema { prefix: String, namespace: String; number: Option<i64>, fields: Vec<Field>, } }
sparse! { Field { element: String; number: Option<i64>, qualifier: Option<String>, scope_note: Option<String>, } }

sparse! {
    Format {
        short_description: String, support_level: String;
        number: Option<i64>,
        description: Option<String>,
        mimetype: Option<String>,
        internal: bool,
        extensions: Vec<String>,
    }
}

named_enum! {
    #[derive(PartialOrd, Ord)]
    Status {
        Created = "created",
        Changed = "changed",
        Unchanged = "unchanged",
        Deleted = "deleted",
        Incomplete = "incomplete",
        Refused = "refused",
    }
}

sparse! {
    /// What came of a record or an edit. An incomplete record is stored, less its links to what is not here yet.
    Outcome { status: Status; id: Option<Uuid>, handle: Option<String>, notes: Vec<String>, }
}

impl Outcome {
    pub fn refusal(cause: String) -> Self {
        Self { notes: vec![cause], ..Self::new(Status::Refused) }
    }

    /// Its notes, each after the name of what it came of.
    pub fn lines(&self, name: &str) -> impl Iterator<Item = String> {
        let start = match (self.status, &self.handle) {
            (Status::Refused, _) => format!("{name}, refused"),
            (_, Some(handle)) => format!("{name} ({handle})"),
            _ => name.into(),
        };
        self.notes.iter().map(move |note| format!("{start}: {note}"))
    }
}

/// How many outcomes there were of each status.
#[derive(Default, Serialize, Deserialize)]
pub struct Tally(BTreeMap<Status, u64>);

impl Tally {
    pub fn add(&mut self, status: Status) {
        *self.0.entry(status).or_default() += 1;
    }

    pub fn of(&self, status: Status) -> u64 {
        self.0.get(&status).copied().unwrap_or(0)
    }

    pub fn has_changes(&self) -> bool {
        [Status::Created, Status::Changed, Status::Deleted].into_iter().any(|status| self.of(status) > 0)
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<_> = self.0.iter().map(|(status, count)| format!("{count} {status}")).collect();
        f.write_str(&if parts.is_empty() { "nothing".into() } else { parts.join(", ") })
    }
}

sparse! {
    /// Records in the order of their last change. With the last page, all that came so far is one state of the site.
    Changes { records: Vec<Record>, position: i64, remaining: u64; }
}

sparse! {
    /// Items, with the handles of their collections and the names of the groups in their policies.
    Items { records: Vec<Record>, names: BTreeMap<Uuid, String>, position: i64; }
}

sparse! {
    /// An object that came by import, and the digest of its record.
    Origin { id: Uuid, #[serde(rename = "type")] kind: Kind, digest: String; }
}

sparse! {
    Summary {
        site: Uuid,
        /// Positions in the sequence of changes hold within one lineage, which is one database.
        lineage: String,
        counts: BTreeMap<Kind, u64>,
        hidden_metadata: Vec<String>;
    }
}

sparse! {
    /// Bytes that no longer match their checksums, or cannot be read.
    Damage { content: Content, cause: String, checked_at: String, files: Vec<String>; }
}

/// A UUID that is the same whenever the same thing is imported.
pub fn derived_id(from: impl AsRef<[u8]>) -> Uuid {
    let digest: [u8; 32] = Sha256::digest(from).into();
    uuid::Builder::from_random_bytes(std::array::from_fn(|place| digest[place])).into_uuid()
}

impl Record {
    /// Itself and all its parts.
    pub fn whole(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.parts.iter().flat_map(Self::whole)).collect()
    }

    pub fn contents(&self) -> impl Iterator<Item = &Content> {
        self.whole().into_iter().filter_map(|part| Some(&part.file.as_ref()?.content))
    }

    /// Takes out the files that `keeps` refuses, and their thumbnails.
    pub fn retain_files(&mut self, keeps: &impl Fn(&Content) -> bool) {
        let is_lost = |part: &&Self| part.file.as_ref().is_some_and(|file| !keeps(&file.content));
        let lost: Vec<_> = self.whole().into_iter().filter(is_lost).map(|part| part.id).collect();
        self.remove_parts(&lost);
    }

    fn remove_parts(&mut self, lost: &[Uuid]) {
        let source = |part: &Self| part.file.as_ref().and_then(|file| file.source);
        self.parts.retain(|part| !lost.contains(&part.id) && source(part).is_none_or(|file| !lost.contains(&file)));
        self.parts.iter_mut().for_each(|part| part.remove_parts(lost));
    }

    /// A login is no change to a person.
    pub fn digest(&self) -> Result<String> {
        let text = match &self.account {
            Some(account) => serde_json::to_vec(&Self {
                account: Some(Account { last_active: None, ..account.clone() }),
                ..self.clone()
            }),
            None => serde_json::to_vec(self),
        };
        Ok(format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&text?)))
    }
}

impl std::fmt::Display for Record {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = self.handle.as_ref().or(self.account.as_ref().map(|account| &account.email));
        match name.or(self.group.as_ref().map(|group| &group.name)) {
            Some(name) => write!(f, "{} {name}", self.kind),
            None => write!(f, "{} {}", self.kind, self.id),
        }
    }
}
