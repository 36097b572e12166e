//! An object as it is loaded.

use anyhow::anyhow;
use model::{
    Kind, Result,
    config::Home,
    ids::{BlobId, FormatId, ObjectId},
    kind::ItemState,
    metadata::ENTITY_TYPE,
};
use sql::FromRow;

use super::document::StoredDocument;

/// The site, a community, a collection, an item, a template, a bundle, a file, a person or a group.
///
/// It is loaded for one actor, and knows how much of itself that actor may see.
#[derive(Clone)]
pub struct Object {
    /// Its number in the database, which never leaves the server.
    pub id: ObjectId,
    /// The identifier by which the API names it.
    pub uuid: String,
    /// Which sort of object it is.
    pub kind: Kind,
    /// What holds it directly. An item has no parent until it is archived.
    pub parent_id: Option<ObjectId>,
    /// The nearest community or collection, which may be the object itself.
    pub(crate) container_id: Option<ObjectId>,
    /// The item that it is, or is a part of.
    pub item_id: Option<ObjectId>,
    /// The persistent identifier of a community, a collection or an item, such as `123456789/7`.
    pub handle: Option<String>,
    /// Its title, a group's name or a person's email address.
    pub name: Option<String>,
    /// Grows with each change.
    pub revision: i64,
    /// The instant of its last change.
    pub last_modified: String,
    pub(super) document: StoredDocument,
    pub(crate) extent: Extent,
    /// False where the actor sees the record but not what is behind it: a withdrawn item, an embargoed file.
    pub readable: bool,
    /// Whether the actor may see hidden fields, and a withdrawn item's metadata.
    pub(super) privileged: bool,
    /// What only objects of its kind have.
    pub details: Details,
}

/// How an object was loaded.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// Whole, by itself.
    Alone,
    /// Whole, as one of a list that had room for it.
    Listed,
    /// Without its metadata and any long name, since its list had no room for them.
    Outline,
}

/// The part of an object that depends on its kind.
#[derive(Clone)]
pub enum Details {
    /// The kind has nothing of its own.
    None,
    /// Those of an item.
    Item(ItemStatus),
    /// Those of a file.
    Bitstream(File),
    /// Those of a person.
    Person(Account),
    /// Those of a group.
    Group {
        /// It is Anonymous or Administrator, which cannot be renamed or deleted.
        permanent: bool,
        /// Whether a community or a collection owns it, if it was made for a role.
        container_kind: Option<Kind>,
    },
}

/// Where an item stands in its life, and what it is tied to.
#[derive(Clone, FromRow)]
pub struct ItemStatus {
    /// Whether it is a draft, in review, archived or withdrawn.
    pub state: ItemState,
    /// Searches and browsing may show it.
    pub discoverable: bool,
    /// A later version is in the archive.
    pub is_superseded: bool,
    /// It has a relationship with another item.
    pub is_related: bool,
    /// It belongs to a history of versions.
    pub is_versioned: bool,
}

/// What is known of a file's bytes, and of its place in its item.
#[derive(Clone, FromRow)]
pub struct File {
    /// Its bytes, which several files may share.
    pub blob_id: BlobId,
    /// Its length in bytes.
    pub size: u64,
    /// The checksum of its bytes, in hexadecimal.
    pub md5: String,
    /// Its entry in the registry of formats.
    pub format_id: FormatId,
    /// Its number among all of its item's files, by which old links name it.
    pub sequence_id: Option<i64>,
    /// The name of its bundle. A logo has none.
    pub bundle_name: Option<String>,
    /// A job made it from another file, whose readers it has.
    pub is_derived: bool,
}

/// The settings by which a person logs in.
#[derive(Clone, FromRow)]
pub struct Account {
    /// Their address, in lower case. No two people share one.
    pub email: String,
    /// Their name in the institution's own directory.
    pub netid: Option<String>,
    /// False for an account that is locked.
    pub can_log_in: bool,
    /// They may log in only with a certificate, so no password or API token works.
    pub require_certificate: bool,
    /// They made the account themselves.
    pub self_registered: bool,
    /// The instant of their last login.
    pub last_active: Option<String>,
}

impl Account {
    /// An account that cannot log in yet.
    pub fn new(email: String) -> Self {
        Self {
            email,
            netid: None,
            can_log_in: false,
            require_certificate: false,
            self_registered: false,
            last_active: None,
        }
    }
}

impl Object {
    /// Whether its list had no room for its metadata and any long name. [`whole`](super::whole) then loads them.
    pub fn is_outline(&self) -> bool {
        self.extent == Extent::Outline
    }

    /// Whether it was loaded by itself, and not as one of a list.
    pub fn is_alone(&self) -> bool {
        self.extent == Extent::Alone
    }

    /// A copy that takes little memory, from which it can be loaded again.
    pub fn outline(&self) -> Self {
        Self { document: StoredDocument::LEFT_OUT, extent: Extent::Outline, name: None, ..self.clone() }
    }

    /// `None` for anything but an item.
    pub fn status(&self) -> Option<&ItemStatus> {
        match &self.details {
            Details::Item(status) => Some(status),
            _ => None,
        }
    }

    /// `None` for anything but an item.
    pub fn state(&self) -> Option<ItemState> {
        self.status().map(|status| status.state)
    }

    /// Whether it is an item that has a relationship with another.
    pub fn is_related(&self) -> bool {
        self.status().is_some_and(|status| status.is_related)
    }

    /// Whether it is a file that a job made from another.
    pub fn is_derived(&self) -> bool {
        matches!(&self.details, Details::Bitstream(file) if file.is_derived)
    }

    /// Whether it is an item that was taken out of the archive.
    pub fn is_withdrawn(&self) -> bool {
        self.state() == Some(ItemState::Withdrawn)
    }

    /// Whether it is an item that is a draft or in review.
    pub fn is_in_progress(&self) -> bool {
        self.state().is_some_and(ItemState::is_in_progress)
    }

    /// A collection, as the files in `config/` know it.
    pub fn home(&self) -> Result<Home> {
        let metadata = self.document.parse()?;
        let entity_type = metadata.first(ENTITY_TYPE).filter(|name| !name.trim().is_empty()).map(str::to_owned);
        Ok(Home { id: self.id, uuid: self.uuid.clone(), handle: self.handle.clone(), entity_type })
    }

    /// The details of a file. To ask this of another kind is an internal error.
    pub fn file(&self) -> Result<&File> {
        match &self.details {
            Details::Bitstream(file) => Ok(file),
            _ => Err(anyhow!("the {} {} was used as a file", self.kind, self.uuid).into()),
        }
    }

    /// The details of a person. To ask this of another kind is an internal error.
    pub fn account(&self) -> Result<&Account> {
        match &self.details {
            Details::Person(account) => Ok(account),
            _ => Err(anyhow!("the {} {} was used as a person", self.kind, self.uuid).into()),
        }
    }
}
