use model::{Result, paging::PageRequest};
use platform::sql::Value;

use crate::{
    Tx,
    jobs::JobKind,
    legacy::query::{self, Query},
};

/// The item `?1`, its bundles and their files.
pub(crate) const WHOLE_ITEM: &str = "(SELECT ?1 UNION ALL SELECT id FROM objects WHERE parent_id = ?1 \
    UNION ALL SELECT f.id FROM objects b CROSS JOIN objects f ON f.parent_id = b.id WHERE b.parent_id = ?1)";

/// The primary file of the ORIGINAL bundle, else its first.
pub(crate) const MAIN_FILE: &str = "SELECT coalesce(d.primary_bitstream_id, \
    (SELECT id FROM objects WHERE parent_id = x.id AND kind = 'bitstream' ORDER BY position LIMIT 1)) \
    FROM objects x INDEXED BY objects_by_parent CROSS JOIN bundles d ON d.id = x.id \
    WHERE x.parent_id = s.value AND x.kind = 'bundle' AND x.name = 'ORIGINAL' ORDER BY x.id LIMIT 1";

/// The name of the person in the row `who` of `objects`.
pub(crate) const FULL_NAME: &str = "coalesce(nullif(concat_ws(' ', who.metadata ->> '$.\"eperson.firstname\"[0].value', \
    who.metadata ->> '$.\"eperson.lastname\"[0].value'), ''), who.name)";

/// Each end `e` with its `twin`, the other end of its relationship.
pub(crate) const ENDS: &str = "relationship_ends e CROSS JOIN relationship_ends twin \
    ON twin.relationship_id = e.relationship_id AND twin.is_left = 1 - e.is_left";

pub(crate) const TABLES: &str = "submissions s CROSS JOIN objects o ON o.id = s.item_id CROSS JOIN items d ON d.id = o.id \
     LEFT JOIN tasks t ON t.submission_id = s.id";

/// A claimed task is its owner's alone, for as long as they are in its group.
pub(crate) fn is_my_task(query: &Query) -> String {
    let (me, is_admin) = (query.bind(query.actor.id()), query.actor.is_site_admin());
    format!(
        "(t.group_id IN {} AND coalesce(t.owner_id, {me}) = {me} OR {is_admin} AND t.owner_id = {me})",
        query.principals()
    )
}

pub(crate) fn is_visible(query: &Query) -> String {
    match query.actor.is_site_admin() {
        true => "TRUE".into(),
        false => format!("coalesce(d.submitter_id = {} OR {}, FALSE)", query.bind(query.actor.id()), is_my_task(query)),
    }
}

/// Objects sort by name, by time of change, or by the first value of any metadata field.
pub(crate) fn order(query: &Query, page: &PageRequest, default: &str) -> Result<String> {
    let is_field = |name: &str| name.contains('.') && name != "dc.title" && !name.contains(['"', '\\', '\0']);
    if let Some(sort) = page.sort.as_ref().filter(|sort| is_field(&sort.field)) {
        let column = format!("lower(coalesce({}, ''))", first_value(query, &sort.field));
        return query::order(page, &[(&sort.field, &column)], default, "o.id");
    }
    let fields = [
        ("dc.title", "o.sort_name"),
        ("name", "o.sort_name"),
        ("email", "o.sort_name"),
        ("lastModified", "o.last_modified"),
        ("id", "o.uuid"),
        ("uuid", "o.uuid"),
    ];
    query::order(page, &fields, default, "o.id")
}

pub(crate) fn first_value(query: &Query, field: &str) -> String {
    format!("json_extract(o.metadata, {})", query.bind(format!("$.\"{field}\"[0].value")))
}

/// Sorts after every instant.
pub(crate) const NEVER: &str = "never";

/// Adds a job for each id that `subjects` selects, unless there is one. One that was given up starts again.
pub(crate) fn add_each(tx: &Tx, kind: JobKind, subjects: &str, parameters: &[Value]) -> Result<()> {
    let sql = format!(
        "INSERT INTO jobs (kind, lane, run_after, subject) SELECT DISTINCT '{kind}', '{}', '{}', * FROM ({subjects}) chosen \
         WHERE TRUE ON CONFLICT (kind, subject) DO UPDATE SET attempts = 0, run_after = excluded.run_after WHERE jobs.run_after = '{NEVER}'",
        kind.queue(),
        // Mail goes first, since someone is waiting for it.
        if kind == JobKind::SendMail { "0" } else { "1" }
    );
    tx.defer(&sql, parameters)
}
