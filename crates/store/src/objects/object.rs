//! An object as loaded, and the columns that it is read from.

use super::metadata::StoredDocument;
use model::{Kind, Result, config::Home, kind::ItemState, metadata::ENTITY_TYPE};
use platform::sql::Row;

use crate::{
    Need,
    db::query::{Query, variant},
};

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
    pub(super) document: StoredDocument,
    /// False where the actor sees the record but not what is behind it: a withdrawn item, an embargoed file.
    pub readable: bool,
    /// Whether the actor may see hidden fields, and a withdrawn item's metadata.
    pub(super) privileged: bool,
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

#[derive(Clone)]
pub struct ItemStatus {
    pub state: ItemState,
    pub discoverable: bool,
    /// A later version is in the archive.
    pub is_superseded: bool,
    pub is_related: bool,
    pub is_versioned: bool,
}

#[derive(Clone)]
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

#[derive(Clone)]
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

/// What to join to `objects o` for [`columns`].
pub(crate) fn joins(kind: Kind) -> &'static str {
    match kind {
        Kind::Item => "CROSS JOIN items d ON d.id = o.id",
        Kind::Bitstream => "CROSS JOIN bitstreams d ON d.id = o.id CROSS JOIN blobs b ON b.id = d.blob_id",
        Kind::Person => "CROSS JOIN people d ON d.id = o.id",
        Kind::Group => "CROSS JOIN groups d ON d.id = o.id",
        Kind::Site | Kind::Community | Kind::Collection | Kind::Template | Kind::Bundle => "",
    }
}

pub(crate) fn columns(query: &Query, kind: Kind) -> String {
    let readable = if kind == Kind::Bitstream { query.grants("o", kind, Need::Read) } else { "TRUE".into() };
    let privileged = match kind {
        Kind::Item => format!(
            "CASE d.state WHEN 'withdrawn' THEN {} ELSE {} END",
            query.grants("o", kind, Need::Admin),
            query.grants("o", kind, Need::Write)
        ),
        _ => query.actor.is_site_admin().to_string(),
    };
    let details = match kind {
        Kind::Item => {
            ", d.state, d.discoverable, d.is_superseded, EXISTS (SELECT 1 FROM relationship_ends WHERE item_id = o.id), \
             EXISTS (SELECT 1 FROM versions WHERE item_id = o.id)"
        }
        Kind::Bitstream => {
            ", d.blob_id, b.size, b.md5, d.format_id, d.sequence_id, \
             (SELECT name FROM objects WHERE id = o.parent_id AND kind = 'bundle'), o.source_id IS NOT NULL"
        }
        Kind::Person => ", d.email, d.netid, d.can_log_in, d.require_certificate, d.self_registered, d.last_active",
        Kind::Group => ", d.permanent, (SELECT kind FROM objects WHERE id = o.parent_id)",
        Kind::Site | Kind::Community | Kind::Collection | Kind::Template | Kind::Bundle => "",
    };
    format!(
        "o.id, o.uuid, o.parent_id, o.container_id, o.item_id, o.handle, o.name, o.revision, o.last_modified, \
         o.metadata, {readable}, {privileged}{details}"
    )
}

impl Object {
    pub(crate) fn read(kind: Kind, row: &mut Row) -> Result<Self> {
        Ok(Self {
            kind,
            id: row.take()?,
            uuid: row.take()?,
            parent_id: row.take()?,
            container_id: row.take()?,
            item_id: row.take()?,
            handle: row.take()?,
            name: row.take()?,
            revision: row.take()?,
            last_modified: row.take()?,
            document: row.take()?,
            readable: row.take()?,
            privileged: row.take()?,
            details: Details::read(kind, row)?,
        })
    }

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

impl Details {
    fn read(kind: Kind, row: &mut Row) -> Result<Self> {
        Ok(match kind {
            Kind::Item => Self::Item(ItemStatus {
                state: variant(row, ItemState::from_name)?,
                discoverable: row.take()?,
                is_superseded: row.take()?,
                is_related: row.take()?,
                is_versioned: row.take()?,
            }),
            Kind::Bitstream => Self::Bitstream(File {
                blob_id: row.take()?,
                size: row.take()?,
                md5: row.take()?,
                format_id: row.take()?,
                sequence_id: row.take()?,
                bundle_name: row.take()?,
                is_derived: row.take()?,
            }),
            Kind::Person => Self::Person(Account {
                email: row.take()?,
                netid: row.take()?,
                can_log_in: row.take()?,
                require_certificate: row.take()?,
                self_registered: row.take()?,
                last_active: row.take()?,
            }),
            Kind::Group => Self::Group {
                permanent: row.take()?,
                container_kind: row.take::<Option<String>>()?.as_deref().and_then(Kind::from_name),
            },
            Kind::Site | Kind::Community | Kind::Collection | Kind::Template | Kind::Bundle => Self::None,
        })
    }
}
