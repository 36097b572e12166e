//! One object, with all that it owns.

use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{
    Account, Condition, Content, Copy, File, Group, Harvest, Item, Policy, Site, Staged, Usage, is_default, sparse,
};
use crate::{Kind, Metadata, Result};

sparse! {
    /// The site, a person, a group, a community, a collection or an item, with the parts that it owns.
    Record {
        /// The object's UUID.
        id: Uuid,
        /// What kind of object it is.
        #[serde(rename = "type")]
        kind: Kind;
        /// Its place in the order of creation. Here and below, a number is kept if it is free.
        number: Option<i64>,
        /// The object is gone, and the record tells of that.
        is_deleted: bool,
        /// Its handle, such as `123456789/42`.
        handle: Option<String>,
        /// The time of its last change.
        last_modified: Option<String>,
        /// The community or the collection that holds it.
        parent: Option<Uuid>,
        /// A collection's further communities, or the collections that an item is mapped to.
        also_in: Vec<Uuid>,
        /// Its stored metadata, without virtual values.
        metadata: Metadata,
        /// Who may do what to it.
        policies: Vec<Policy>,
        /// The readers that a depositor chose.
        conditions: Vec<Condition>,
        /// Its views and downloads.
        usage: Vec<Usage>,
        /// OAI-PMH reports the item as deleted from these collections.
        was_offered_in: Option<Vec<Uuid>>,
        /// In a new version that is not archived yet.
        copy: Option<Copy>,
        /// Only in the record of the site.
        site: Option<Box<Site>>,
        /// Only in the record of a person.
        account: Option<Account>,
        /// Only in the record of a group.
        group: Option<Group>,
        /// Only in the record of a collection that has a source.
        harvest: Option<Box<Harvest>>,
        /// Only in the record of an item.
        item: Option<Box<Item>>,
        /// A job made this bundle.
        is_automatic: bool,
        /// Only in the record of a file.
        file: Option<File>,
        /// Bundles, files, a logo or a template, in order.
        parts: Vec<Record>,
        /// Only on its way in: the pieces that continue its lists.
        staged: Option<Box<Staged>>,
        /// Only on its way into a live site: the `stamp` that the object must still have there.
        replaces: Option<String>,
    }
}

/// A UUID that is the same whenever the same thing is imported.
pub fn derived_id(from: impl AsRef<[u8]>) -> Uuid {
    let digest = Sha256::digest(from);
    let mut bytes = [0; 16];
    bytes.copy_from_slice(&digest[..16]);
    uuid::Builder::from_random_bytes(bytes).into_uuid()
}

impl Record {
    /// Itself and all its parts.
    pub fn whole(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.parts.iter().flat_map(Self::whole)).collect()
    }

    /// The bytes of all files among its parts.
    pub fn contents(&self) -> impl Iterator<Item = &Content> {
        self.whole().into_iter().filter_map(|part| Some(&part.file.as_ref()?.content))
    }

    /// Takes out the files that `keeps` refuses, and their thumbnails.
    pub fn retain_files(&mut self, keeps: &impl Fn(&Content) -> bool) {
        let is_lost = |part: &&Self| part.file.as_ref().is_some_and(|file| !keeps(&file.content));
        let lost: Vec<_> = self.whole().into_iter().filter(is_lost).map(|part| part.id).collect();
        self.remove_parts(&lost);
    }

    /// Takes out these parts, and their thumbnails.
    pub fn remove_parts(&mut self, lost: &[Uuid]) {
        let source = |part: &Self| part.file.as_ref().and_then(|file| file.source);
        self.parts.retain(|part| !lost.contains(&part.id) && source(part).is_none_or(|file| !lost.contains(&file)));
        for part in &mut self.parts {
            part.remove_parts(lost);
        }
    }

    /// A hash that tells whether the record has changed. A login is no change to a person.
    pub fn digest(&self) -> Result<String> {
        if let Some(digest) = self.staged.as_ref().and_then(|staged| staged.digest.clone()) {
            return Ok(digest);
        }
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
        let email = self.account.as_ref().map(|account| &account.email);
        let group_name = self.group.as_ref().map(|group| &group.name);
        match self.handle.as_ref().or(email).or(group_name) {
            Some(name) => write!(f, "{} {name}", self.kind),
            None => write!(f, "{} {}", self.kind, self.id),
        }
    }
}
