//! An object as it is loaded.

use super::metadata::StoredDocument;
use model::{Kind, Result, config::Home, kind::ItemState, metadata::ENTITY_TYPE};
use sql::FromRow;

#[derive(Clone)]
pub struct Object {
    pub id: i64,
    pub uuid: String,
    pub kind: Kind,
    pub parent_id: Option<i64>,
    pub(crate) container_id: Option<i64>,
    pub item_id: Option<i64>,
    pub handle: Option<String>,
    pub name: Option<String>,
    /// Grows with each change.
    pub revision: i64,
    pub last_modified: String,
    pub(crate) document: StoredDocument,
    /// False where the actor sees the record but not what is behind it: a withdrawn item, an embargoed file.
    pub readable: bool,
    /// Whether the actor may see hidden fields, and a withdrawn item's metadata.
    pub(crate) privileged: bool,
    pub details: Details,
}

#[derive(Clone)]
pub enum Details {
    None,
    Item(ItemStatus),
    Bitstream(File),
    Person(Account),
    Group { permanent: bool, container_kind: Option<Kind> },
}

#[derive(Clone, FromRow)]
pub struct ItemStatus {
    pub state: ItemState,
    pub discoverable: bool,
    /// A later version is in the archive.
    pub is_superseded: bool,
    pub is_related: bool,
    pub is_versioned: bool,
}

#[derive(Clone, FromRow)]
pub struct File {
    pub blob_id: i64,
    pub size: u64,
    pub md5: String,
    pub format_id: i64,
    pub sequence_id: Option<i64>,
    pub bundle_name: Option<String>,
    /// A job made it from another file, whose readers it has.
    pub is_derived: bool,
}

#[derive(Clone, FromRow)]
pub struct Account {
    pub email: String,
    pub netid: Option<String>,
    pub can_log_in: bool,
    pub require_certificate: bool,
    pub self_registered: bool,
    pub last_active: Option<String>,
}

impl Account {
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
    /// `None` for anything but an item.
    pub fn status(&self) -> Option<&ItemStatus> {
        match &self.details {
            Details::Item(status) => Some(status),
            _ => None,
        }
    }

    pub fn state(&self) -> Option<ItemState> {
        self.status().map(|status| status.state)
    }

    pub fn is_related(&self) -> bool {
        self.status().is_some_and(|status| status.is_related)
    }

    pub fn is_derived(&self) -> bool {
        matches!(&self.details, Details::Bitstream(file) if file.is_derived)
    }

    pub fn is_withdrawn(&self) -> bool {
        self.state() == Some(ItemState::Withdrawn)
    }

    pub fn is_in_progress(&self) -> bool {
        self.state().is_some_and(ItemState::is_in_progress)
    }

    /// A collection, as the files in `config/` know it.
    pub fn home(&self) -> Result<Home> {
        let entity_type =
            self.stored_metadata()?.first(ENTITY_TYPE).filter(|name| !name.trim().is_empty()).map(str::to_owned);
        Ok(Home { id: self.id, uuid: self.uuid.clone(), handle: self.handle.clone(), entity_type })
    }

    pub fn file(&self) -> Result<&File> {
        match &self.details {
            Details::Bitstream(file) => Ok(file),
            _ => Err(anyhow::anyhow!("the {} {} was used as a file", self.kind, self.uuid).into()),
        }
    }

    pub fn account(&self) -> Result<&Account> {
        match &self.details {
            Details::Person(account) => Ok(account),
            _ => Err(anyhow::anyhow!("the {} {} was used as a person", self.kind, self.uuid).into()),
        }
    }
}
