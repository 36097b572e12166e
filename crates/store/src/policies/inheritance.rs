//! The policies that items, bundles and files take from what holds them.

use std::collections::BTreeSet;

use model::{
    Action, Result,
    policy::{self, Access, PolicyType},
};
use platform::params;

use crate::{ANONYMOUS, Object, Tx, legacy::fragments::WHOLE_ITEM, today};

pub(crate) fn for_new_item(tx: &Tx, item: i64, collection: i64) -> Result<()> {
    tx.defer(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type) \
         SELECT ?1, 'READ', principal_id, start_date, end_date, 'TYPE_INHERITED' FROM policies \
         WHERE object_id = ?2 AND action = ?3 ORDER BY principal_id, start_date, end_date",
        params![item, collection, Action::DefaultItemRead.as_str()],
    )
}

pub(crate) fn for_new_bundle(tx: &Tx, bundle: i64, item: &Object) -> Result<()> {
    copy(tx, item.id, bundle, "action <> 'ADMIN'")
}

/// A file gets its collection's default readers, but is never opened wider than its bundle and item.
pub(crate) fn for_new_file(tx: &Tx, file: i64, bundle: &Object) -> Result<()> {
    if tx.any("SELECT 1 FROM submissions WHERE item_id = ?1", params![bundle.item_id])? {
        return copy(tx, bundle.id, file, "action <> 'ADMIN'");
    }
    copy(tx, bundle.id, file, "action NOT IN ('ADMIN', 'READ', 'WITHDRAWN_READ')")?;
    let reading = reading_action(tx, bundle.item_id)?;
    let mut readers = access(tx, bundle.container_id, Action::DefaultBitstreamRead)?;
    for limit in [Some(bundle.id), bundle.item_id] {
        readers = policy::narrow(&readers, &access(tx, limit, reading)?, ANONYMOUS);
    }
    grant(tx, reading, &[(file, &readers)])
}

/// Gives a submission the policies that it has in the archive. What was chosen for an object stands. Otherwise
/// a copy in a new version follows its original, a file what was chosen for its item, and all else the collection's defaults.
pub(crate) fn for_archived_submission(tx: &Tx, item: i64, collection: i64) -> Result<()> {
    let id = params![item];
    tx.defer(&format!("DELETE FROM policies WHERE object_id IN {WHOLE_ITEM} AND policy_type <> 'TYPE_CUSTOM'"), id)?;
    let mut chosen: BTreeSet<i64> = tx
        .column(&format!("SELECT object_id FROM policies WHERE object_id IN {WHOLE_ITEM} AND action = 'READ'"), id)?
        .into_iter()
        .collect();
    let copies = follow_originals(tx, item)?;
    tx.old_execute(
        &format!(
            "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type, name, description) \
             SELECT object_id, 'READ', group_id, start_date, end_date, 'TYPE_CUSTOM', name, description FROM access_conditions \
             WHERE object_id IN {WHOLE_ITEM} AND group_id IS NOT NULL ORDER BY id"
        ),
        id,
    )?;
    chosen.extend(tx.column::<i64>(
        &format!("DELETE FROM access_conditions WHERE object_id IN {WHOLE_ITEM} RETURNING object_id"),
        id,
    )?);
    if !chosen.contains(&item) && !copies.contains(&item) {
        for_new_item(tx, item, collection)?;
    }
    let for_item = access(tx, Some(item), Action::Read)?;
    let for_files = match chosen.contains(&item) {
        true => for_item.clone(),
        false => policy::narrow(&access(tx, Some(collection), Action::DefaultBitstreamRead)?, &for_item, ANONYMOUS),
    };
    let mut new = Vec::new();
    for (part, is_bundle) in parts(tx, item)?.into_iter().filter(|(part, _)| !chosen.contains(part)) {
        if !copies.contains(&part) {
            new.push((part, if is_bundle { &for_item[..] } else { &for_files }));
        } else if !copies.contains(&item) {
            replace_readers(tx, part, policy::narrow(&access(tx, Some(part), Action::Read)?, &for_item, ANONYMOUS))?;
        }
    }
    grant(tx, Action::Read, &new)
}

/// Gives the copies in a new version the policies that their originals have now. Returns those that took their readers too.
fn follow_originals(tx: &Tx, item: i64) -> Result<Vec<i64>> {
    let (id, copies) = (params![item], format!("version_copies c WHERE c.id IN {WHOLE_ITEM}"));
    let following: Vec<Option<i64>> =
        tx.column(&format!("SELECT CASE keeps_readers WHEN 1 THEN id END FROM {copies}"), id)?;
    if following.is_empty() {
        return Ok(Vec::new());
    }
    for sql in [
        format!(
            "DELETE FROM access_conditions WHERE object_id IN (SELECT id FROM {copies} AND keeps_readers = 1 AND original_id IS NOT NULL)"
        ),
        format!(
            "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type, name, description) \
             SELECT c.id, replace(action, 'WITHDRAWN_', ''), principal_id, start_date, end_date, policy_type, name, description \
             FROM (SELECT * FROM {copies}) c CROSS JOIN policies p ON p.object_id = c.original_id \
             WHERE c.keeps_readers = 1 OR action NOT IN ('READ', 'WITHDRAWN_READ') ORDER BY p.id"
        ),
        format!("DELETE FROM version_copies WHERE id IN {WHOLE_ITEM}"),
    ] {
        tx.old_execute(&sql, id)?;
    }
    Ok(following.into_iter().flatten().collect())
}

/// An item's bundles and files, each with whether it is a bundle. A derived file needs no policies.
fn parts(tx: &Tx, item: i64) -> Result<Vec<(i64, bool)>> {
    let sql =
        format!("SELECT id, kind = 'bundle' FROM objects WHERE id IN {WHOLE_ITEM} AND id <> ?1 AND source_id IS NULL");
    tx.rows(&sql, params![item])?.into_iter().map(|mut row| Ok((row.take()?, row.take()?))).collect()
}

/// Lets one person or group read all of a submission, in place of whoever had policies of that type.
pub(crate) fn lend(tx: &Tx, item: i64, kind: PolicyType, reader: Option<i64>) -> Result<()> {
    tx.defer(
        &format!("DELETE FROM policies WHERE object_id IN {WHOLE_ITEM} AND policy_type = ?2"),
        params![item, kind.as_str()],
    )?;
    let sql = format!(
        "INSERT INTO policies (object_id, action, principal_id, policy_type) SELECT id, 'READ', ?3, ?2 FROM objects \
         WHERE id IN {WHOLE_ITEM}"
    );
    reader.map_or(Ok(()), |reader| tx.defer(&sql, params![item, kind.as_str(), reader]))
}

/// A logo is for those who see its community or collection.
pub(crate) fn for_logo(tx: &Tx, logo: i64, container: &Object) -> Result<()> {
    copy(tx, container.id, logo, "action = 'READ'")
}

/// Gives an item, its bundles and its files the readers of a new collection. A running embargo stays.
pub(crate) fn renew(tx: &Tx, item: i64, collection: i64) -> Result<()> {
    let for_item = replace_readers(tx, item, access(tx, Some(collection), Action::DefaultItemRead)?)?;
    let for_files = policy::narrow(&access(tx, Some(collection), Action::DefaultBitstreamRead)?, &for_item, ANONYMOUS);
    for (part, is_bundle) in parts(tx, item)? {
        replace_readers(tx, part, if is_bundle { &for_item } else { &for_files }.clone())?;
    }
    Ok(())
}

fn replace_readers(tx: &Tx, object: i64, mut readers: Vec<Access>) -> Result<Vec<Access>> {
    if let Some(day) = policy::embargo_end(&access(tx, Some(object), Action::Read)?, ANONYMOUS, &today()) {
        readers =
            policy::narrow(&readers, &[Access { principal: ANONYMOUS, start: Some(day.into()), end: None }], ANONYMOUS);
    }
    tx.old_execute("DELETE FROM policies WHERE object_id = ?1 AND action = 'READ'", params![object])?;
    grant(tx, Action::Read, &[(object, &readers)]).map(|()| readers)
}

/// A file keeps its readers when it moves, but they are parked while its item is withdrawn.
pub(crate) fn for_moved_file(tx: &Tx, file: i64, bundle: &Object) -> Result<()> {
    let lent = "policy_type IN ('TYPE_SUBMISSION', 'TYPE_WORKFLOW')";
    tx.old_execute(&format!("DELETE FROM policies WHERE object_id = ?1 AND {lent}"), params![file])?;
    copy(tx, bundle.id, file, lent)?;
    let sql = "UPDATE policies SET action = ?2 WHERE object_id = ?1 AND action IN ('READ', 'WITHDRAWN_READ')";
    tx.old_execute(sql, params![file, reading_action(tx, bundle.item_id)?.as_str()])
}

fn reading_action(tx: &Tx, item: Option<i64>) -> Result<Action> {
    let withdrawn = tx.any("SELECT 1 FROM items WHERE id = ?1 AND state = 'withdrawn'", params![item])?;
    Ok(if withdrawn { Action::WithdrawnRead } else { Action::Read })
}

fn access(tx: &Tx, object: Option<i64>, action: Action) -> Result<Vec<Access>> {
    let sql = "SELECT principal_id, start_date, end_date FROM policies WHERE object_id = ?1 AND action = ?2";
    let rows = tx.rows(sql, params![object, action.as_str()])?.into_iter();
    rows.map(|mut row| Ok(Access { principal: row.take()?, start: row.take()?, end: row.take()? })).collect()
}

fn grant(tx: &Tx, action: Action, to_each: &[(i64, &[Access])]) -> Result<()> {
    let rows: Vec<_> = to_each
        .iter()
        .flat_map(|(object, readers)| readers.iter().map(move |one| (object, one.principal, &one.start, &one.end)))
        .collect();
    let sql = "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type) \
               SELECT CAST(value ->> 0 AS BIGINT), ?1, CAST(value ->> 1 AS BIGINT), value ->> 2, value ->> 3, 'TYPE_INHERITED' \
               FROM json_each(?2 /* rows */)";
    if rows.is_empty() { Ok(()) } else { tx.defer(sql, params![action.as_str(), serde_json::to_string(&rows)?]) }
}

fn copy(tx: &Tx, from: i64, to: i64, condition: &str) -> Result<()> {
    let sql = format!(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type, name, description) \
         SELECT ?2, action, principal_id, start_date, end_date, \
         CASE WHEN policy_type IN ('TYPE_SUBMISSION', 'TYPE_WORKFLOW') THEN policy_type ELSE 'TYPE_INHERITED' END, name, description \
         FROM policies WHERE object_id = ?1 AND {condition} ORDER BY id"
    );
    tx.defer(&sql, params![from, to])
}
