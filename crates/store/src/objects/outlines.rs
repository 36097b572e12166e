//! The objects of a list, whole as far as the request has room for them, and otherwise as outlines.

use model::{
    Kind, Result,
    ids::{IdMap, ObjectId},
};
use sql::{FromRow, Rows, Sql, sql};

use super::{columns, document::StoredDocument, object::Extent};
use crate::{Db, Details, Object, access::Permissions, db::connection::room::SMALL_BYTES};

/// About how many bytes an item borrows through one relationship.
pub(crate) const BYTES_OF_A_LINK: u64 = 600;

/// The columns that [`read`] needs. `share` is the most bytes of metadata that one row may have.
pub(crate) fn columns(permissions: &Permissions, kind: Kind, share: Sql) -> Sql {
    let borrowed = match kind {
        Kind::Item => sql!("+ {BYTES_OF_A_LINK} * (SELECT count(*) FROM relationship_ends WHERE item_id = o.id)"),
        _ => Sql::empty(),
    };
    let texts = sql!(
        "CASE WHEN octet_length(o.name) <= {share} THEN o.name END AS name,
         CASE WHEN octet_length(o.metadata) <= {share} THEN o.metadata ELSE '' END AS metadata,
         octet_length(o.metadata) + coalesce(octet_length(o.name), 0) {borrowed} AS weight"
    );
    columns::with_texts(permissions, kind, texts, sql!("CASE WHEN octet_length(name) <= {SMALL_BYTES} THEN name END"))
}

/// The object in each row.
pub(crate) fn read(db: &Db, kind: Kind, rows: Rows) -> Result<Vec<Object>> {
    #[derive(FromRow)]
    struct Row {
        weight: u64,
    }

    let weights: Vec<Row> = rows.structs()?;
    let mut objects = columns::read(kind, rows)?;
    let mut incomplete = Vec::new();
    for (object, Row { weight }) in objects.iter_mut().zip(weights) {
        if lacks_bundle_name(object) || !db.room.take(weight) {
            object.document = StoredDocument::LEFT_OUT;
            object.extent = Extent::Outline;
        } else if object.document.is_left_out() {
            object.extent = Extent::Outline;
            incomplete.push(object);
        } else {
            object.extent = Extent::Listed;
        }
    }
    complete(db, incomplete)?;
    Ok(objects)
}

/// As [`read`], with the further columns that `T` names.
pub(crate) fn read_with<T: FromRow>(db: &Db, kind: Kind, rows: Rows) -> Result<Vec<(T, Object)>> {
    let further = rows.structs::<T>()?;
    Ok(further.into_iter().zip(read(db, kind, rows)?).collect())
}

fn lacks_bundle_name(object: &Object) -> bool {
    object.item_id.is_some() && matches!(&object.details, Details::Bitstream(file) if file.bundle_name.is_none())
}

/// Loads the texts of objects that were larger than a row's share, and yet have room.
///
/// One that has changed meanwhile stays an outline, since its permissions may have changed too.
fn complete(db: &Db, objects: Vec<&mut Object>) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        id: ObjectId,
        name: Option<String>,
        metadata: StoredDocument,
    }

    if objects.is_empty() {
        return Ok(());
    }
    let revisions: IdMap<_> = objects.iter().map(|object| (object.id, object.revision)).collect();
    let rows: Vec<Row> = db.fetch_all(&sql!(
        "SELECT o.id, o.name, o.metadata
         FROM {} s CROSS JOIN objects o ON o.id = CAST(s.value ->> 0 AS BIGINT)
         WHERE o.revision = CAST(s.value ->> 1 AS BIGINT)",
        sql::each_row(&Vec::from_iter(&revisions))?,
    ))?;
    let rows: IdMap<_> = rows.into_iter().map(|row| (row.id, row)).collect();
    for object in objects {
        if let Some(row) = rows.get(&object.id) {
            object.name = row.name.clone();
            object.document = row.metadata.clone();
            object.extent = Extent::Listed;
        }
    }
    Ok(())
}
