//! About how many bytes a record takes, which is known before it is read.

use model::{Result, ids::ObjectId};
use sql::{Literal, Sql, literal, sql};

use crate::{
    Db, SITE,
    access::{O, predicate::present},
};

/// A record that weighs more is not held whole, but read and sent a little at a time.
const LARGE: i64 = 4 << 20;

/// Of a row of `policies` or `access_conditions`.
pub const RULE: Literal = literal!("200 + coalesce(octet_length(name), 0) + coalesce(octet_length(description), 0)");
/// Of a row of `metadata_fields`.
pub const FIELD: Literal = literal!("200 + coalesce(octet_length(scope_note), 0)");
/// Of a row of `formats`.
pub const FORMAT: Literal = literal!("500 + coalesce(octet_length(description), 0) + octet_length(extensions)");
/// Of a member of a group, or a DOI.
pub const NAME: Literal = literal!("100");

pub fn is_large(weight: i64) -> bool {
    weight > LARGE
}

/// Of the record of the object `o`, with its parts. It is 0 if the object is gone.
pub fn of_record() -> Sql {
    sql!(
        "CASE WHEN o.id IS NOT NULL AND {is_present} THEN
             {own}
             + (SELECT coalesce(sum({part}), 0) FROM objects b
                WHERE b.parent_id = o.id AND b.kind IN ('bundle', 'bitstream', 'itemtemplate'))
             + (SELECT coalesce(sum({file}), 0) FROM objects b CROSS JOIN objects f ON f.parent_id = b.id
                WHERE b.parent_id = o.id AND b.kind = 'bundle')
             + (SELECT 300 * count(*) FROM relationship_ends WHERE item_id = o.id)
             + coalesce((SELECT {NAME} * (people + subgroups) FROM groups WHERE id = o.id), 0)
         ELSE 0 END",
        is_present = present(O),
        own = without_parts(O),
        part = without_parts(literal!("b")),
        file = without_parts(literal!("f")),
    )
}

fn without_parts(object: Literal) -> Sql {
    sql!(
        "500 + octet_length({object}.metadata)
         + (SELECT coalesce(sum({RULE}), 0) FROM policies WHERE object_id = {object}.id)
         + (SELECT coalesce(sum({RULE}), 0) FROM access_conditions WHERE object_id = {object}.id)"
    )
}

/// Of one object's record. That of the site holds the registries.
pub fn of_object(db: &Db, id: ObjectId) -> Result<i64> {
    let own = db.fetch_optional_value(&sql!("SELECT {} FROM objects o WHERE o.id = {id}", of_record()))?.unwrap_or(0);
    if id != SITE {
        return Ok(own);
    }
    let registries: i64 = db.fetch_value(&sql!(
        "SELECT (SELECT coalesce(sum(200 + octet_length(namespace)), 0) FROM metadata_schemas)
             + (SELECT coalesce(sum({FIELD}), 0) FROM metadata_fields)
             + (SELECT coalesce(sum({FORMAT}), 0) FROM formats)
             + (SELECT {NAME} * count(*) FROM dois WHERE item_id IS NULL)"
    ))?;
    Ok(own + registries)
}
