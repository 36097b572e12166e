use model::{Kind, Result, kind::ItemState};
use platform::sql::Row;

use crate::{
    Account, Details, File, ItemStatus, Need, Object,
    legacy::query::{Query, variant},
};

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
    pub(crate) fn old_read(kind: Kind, row: &mut Row) -> Result<Self> {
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
