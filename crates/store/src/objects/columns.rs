//! The columns that an object is read from. In each statement, `o` is its row of `objects`.

use model::{Kind, Result, ids::ObjectId};
use sql::{FromRow, Literal, Rows, Sql, literal, sql};

use super::{document::StoredDocument, object::Extent};
use crate::{
    Details, Need, Object,
    access::{O, Permissions},
    db::fragments::boolean,
};

/// What to join to `objects o` for [`of`]. It takes the aliases `d` and `b`.
pub(crate) fn joins(kind: Kind) -> Literal {
    match kind {
        Kind::Item => literal!("CROSS JOIN items d ON d.id = o.id"),
        Kind::Bitstream => literal!("CROSS JOIN bitstreams d ON d.id = o.id CROSS JOIN blobs b ON b.id = d.blob_id"),
        Kind::Person => literal!("CROSS JOIN people d ON d.id = o.id"),
        Kind::Group => literal!("CROSS JOIN groups d ON d.id = o.id"),
        Kind::Site | Kind::Community | Kind::Collection | Kind::Template | Kind::Bundle => literal!(""),
    }
}

/// The columns that [`read`] needs, for an object as this actor sees it.
///
/// They have the whole object, so use them only for one. Lists take theirs from [`outlines`](super::outlines).
pub(crate) fn of(permissions: &Permissions, kind: Kind) -> Sql {
    with_texts(permissions, kind, sql!("o.name, o.metadata"), sql!("name"))
}

/// `texts` gives the columns `name` and `metadata`. `bundle_name` is an expression on the `name` of a file's bundle.
pub(super) fn with_texts(permissions: &Permissions, kind: Kind, texts: Sql, bundle_name: Sql) -> Sql {
    let readable = if kind == Kind::Bitstream { permissions.grants(O, kind, Need::Read) } else { boolean(true) };
    let privileged = match kind {
        Kind::Item => sql!(
            "CASE d.state WHEN 'withdrawn' THEN {} ELSE {} END",
            permissions.grants(O, kind, Need::Admin),
            permissions.grants(O, kind, Need::Write),
        ),
        _ => boolean(permissions.actor.is_site_admin()),
    };
    sql!(
        "o.id, o.uuid, o.parent_id, o.container_id, o.item_id, o.handle, o.revision, o.last_modified,
         {texts}, {readable} AS readable, {privileged} AS privileged{}",
        details(kind, bundle_name),
    )
}

fn details(kind: Kind, bundle_name: Sql) -> Sql {
    match kind {
        Kind::Item => sql!(
            ", d.state, d.discoverable, d.is_superseded,
             EXISTS (SELECT 1 FROM relationship_ends WHERE item_id = o.id) AS is_related,
             EXISTS (SELECT 1 FROM versions WHERE item_id = o.id) AS is_versioned"
        ),
        Kind::Bitstream => sql!(
            ", d.blob_id, b.size, b.md5, d.format_id, d.sequence_id,
             (SELECT {bundle_name} FROM objects WHERE id = o.parent_id AND kind = 'bundle') AS bundle_name,
             o.source_id IS NOT NULL AS is_derived"
        ),
        Kind::Person => {
            sql!(", d.email, d.netid, d.can_log_in, d.require_certificate, d.self_registered, d.last_active")
        }
        Kind::Group => sql!(", d.permanent, (SELECT kind FROM objects WHERE id = o.parent_id) AS container_kind"),
        Kind::Site | Kind::Community | Kind::Collection | Kind::Template | Kind::Bundle => Sql::empty(),
    }
}

#[derive(FromRow)]
struct CommonRow {
    id: ObjectId,
    uuid: String,
    parent_id: Option<ObjectId>,
    container_id: Option<ObjectId>,
    item_id: Option<ObjectId>,
    handle: Option<String>,
    name: Option<String>,
    revision: i64,
    last_modified: String,
    metadata: StoredDocument,
    readable: bool,
    privileged: bool,
}

#[derive(FromRow)]
struct GroupRow {
    permanent: bool,
    container_kind: Option<Kind>,
}

/// The object in each row.
pub(crate) fn read(kind: Kind, rows: Rows) -> Result<Vec<Object>> {
    let details: Vec<_> = match kind {
        Kind::Item => rows.structs()?.into_iter().map(Details::Item).collect(),
        Kind::Bitstream => rows.structs()?.into_iter().map(Details::Bitstream).collect(),
        Kind::Person => rows.structs()?.into_iter().map(Details::Person).collect(),
        Kind::Group => {
            let group = |GroupRow { permanent, container_kind }| Details::Group { permanent, container_kind };
            rows.structs()?.into_iter().map(group).collect()
        }
        Kind::Site | Kind::Community | Kind::Collection | Kind::Template | Kind::Bundle => {
            vec![Details::None; rows.len()]
        }
    };
    let object = |(row, details): (CommonRow, Details)| Object {
        kind,
        id: row.id,
        uuid: row.uuid,
        parent_id: row.parent_id,
        container_id: row.container_id,
        item_id: row.item_id,
        handle: row.handle,
        name: row.name,
        revision: row.revision,
        last_modified: row.last_modified,
        document: row.metadata,
        extent: Extent::Alone,
        readable: row.readable,
        privileged: row.privileged,
        details,
    };
    Ok(rows.into_structs()?.into_iter().zip(details).map(object).collect())
}

/// The object in each row, with the further columns that `T` names. Those need names that the object's do not have.
pub(crate) fn read_with<T: FromRow>(kind: Kind, rows: Rows) -> Result<Vec<(T, Object)>> {
    let further = rows.structs::<T>()?;
    Ok(further.into_iter().zip(read(kind, rows)?).collect())
}
