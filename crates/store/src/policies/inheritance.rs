//! The policies that items, bundles and files take from what holds them.

use std::collections::BTreeSet;

use model::{
    Action, Kind, Result,
    ids::ObjectId,
    policy::{Access, PolicyType},
};
use sql::{FromRow, Literal, literal, sql};

use super::readers::{self, Everyone, Grant};
use crate::{ANONYMOUS, Object, Tx, objects::whole_item};

/// A policy that lasts only while its item is a draft or in review.
pub(super) const IS_LENT: Literal = literal!("policy_type IN ('TYPE_SUBMISSION', 'TYPE_WORKFLOW')");

/// An item gets its collection's default readers.
pub(crate) fn for_new_item(tx: &Tx, item: ObjectId, collection: ObjectId) -> Result<()> {
    tx.execute_later(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type)
         SELECT {item}, 'READ', principal_id, start_date, end_date, 'TYPE_INHERITED'
         FROM policies
         WHERE object_id = {collection} AND action = {}
         ORDER BY principal_id, start_date, end_date",
        Action::DefaultItemRead,
    ))
}

/// A bundle gets its item's policies. ADMIN needs no copy, since it covers all that is below.
pub(crate) fn for_new_bundle(tx: &Tx, bundle: ObjectId, item: &Object) -> Result<()> {
    copy(tx, item.id, bundle, literal!("action <> 'ADMIN'"))
}

/// A file gets its collection's default readers, but is never opened wider than its bundle and item.
pub(crate) fn for_new_file(tx: &Tx, file: ObjectId, bundle: &Object) -> Result<()> {
    if is_in_submission(tx, bundle)? {
        return copy(tx, bundle.id, file, literal!("action <> 'ADMIN'"));
    }
    copy(tx, bundle.id, file, literal!("action NOT IN ('ADMIN', 'READ', 'WITHDRAWN_READ')"))?;

    let everyone = Everyone::new(tx);
    let reading = reading_action(tx, bundle.item_id)?;
    let defaults = readers::of(tx, bundle.container_id, Action::DefaultBitstreamRead)?;
    let within_bundle = everyone.narrow(&defaults, &readers::of(tx, Some(bundle.id), reading)?)?;
    let within_item = everyone.narrow(&within_bundle, &readers::of(tx, bundle.item_id, reading)?)?;
    readers::grant(tx, reading, &[Grant { object: file, readers: &within_item }])
}

/// A logo is for those who see its community or collection.
pub(crate) fn for_logo(tx: &Tx, logo: ObjectId, container: &Object) -> Result<()> {
    copy(tx, container.id, logo, literal!("action = 'READ'"))
}

/// A file keeps its readers when it moves to another item, but they are parked while that item is withdrawn.
pub(crate) fn for_moved_file(tx: &Tx, moved: &Object, bundle: &Object) -> Result<()> {
    let file = moved.id;
    if is_in_submission(tx, bundle)? && !is_in_submission(tx, moved)? {
        keep_readers_through_deposit(tx, file)?;
    }
    tx.execute(&sql!("DELETE FROM policies WHERE object_id = {file} AND {IS_LENT}"))?;
    copy(tx, bundle.id, file, IS_LENT)?;
    let reading = reading_action(tx, bundle.item_id)?;
    tx.execute(&sql!(
        "UPDATE policies SET action = {reading} WHERE object_id = {file} AND action IN ('READ', 'WITHDRAWN_READ')"
    ))
}

fn is_in_submission(tx: &Tx, part: &Object) -> Result<bool> {
    tx.has_rows(&sql!("SELECT 1 FROM submissions WHERE item_id = {}", part.item_id))
}

/// Archiving a submission replaces its inherited policies with the collection's defaults. This exempts a file from that.
fn keep_readers_through_deposit(tx: &Tx, file: ObjectId) -> Result<()> {
    tx.execute(&sql!("UPDATE policies SET policy_type = 'TYPE_CUSTOM' WHERE object_id = {file}"))?;
    // A file with no readers has no policy to keep. As a copy whose original is gone, it gets none at the deposit.
    tx.execute(&sql!(
        "INSERT INTO version_copies (id, original_id, keeps_readers) VALUES ({file}, NULL, 1) ON CONFLICT DO NOTHING"
    ))
}

/// Lets one person or group read all of a submission, in place of whoever had policies of that type.
pub(crate) fn lend(tx: &Tx, item: ObjectId, policy_type: PolicyType, reader: Option<ObjectId>) -> Result<()> {
    let whole_item = whole_item(item);
    tx.execute_later(&sql!("DELETE FROM policies WHERE object_id IN {whole_item} AND policy_type = {policy_type}"))?;
    let Some(reader) = reader else { return Ok(()) };
    tx.execute_later(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, policy_type)
         SELECT id, 'READ', {reader}, {policy_type} FROM objects WHERE id IN {whole_item}"
    ))
}

/// Gives a submission the policies that it has in the archive.
///
/// Each object gets the first of these that applies:
///
/// 1. the readers that were chosen for it;
/// 2. for a copy in a new version, its original's readers;
/// 3. for a file, the readers that were chosen for its item;
/// 4. the collection's defaults.
pub(crate) fn for_archived_submission(tx: &Tx, item: ObjectId, collection: ObjectId) -> Result<()> {
    let whole_item = whole_item(item);
    tx.execute_later(&sql!("DELETE FROM policies WHERE object_id IN {whole_item} AND policy_type <> 'TYPE_CUSTOM'"))?;
    let mut chosen = BTreeSet::from_iter(tx.fetch_column::<ObjectId>(&sql!(
        "SELECT object_id FROM policies WHERE object_id IN {whole_item} AND action = 'READ'"
    ))?);
    let copies = follow_originals(tx, item)?;
    chosen.extend(apply_access_conditions(tx, item)?);

    if !chosen.contains(&item) && !copies.contains(&item) {
        for_new_item(tx, item, collection)?;
    }
    let everyone = Everyone::new(tx);
    let for_item = readers::of(tx, Some(item), Action::Read)?;
    let for_files = if chosen.contains(&item) {
        for_item.clone()
    } else {
        everyone.narrow(&readers::of(tx, Some(collection), Action::DefaultBitstreamRead)?, &for_item)?
    };

    let mut grants = Vec::new();
    for part in parts(tx, item)? {
        if chosen.contains(&part.id) {
            continue;
        }
        if !copies.contains(&part.id) {
            let readers = if part.kind == Kind::Bundle { &for_item } else { &for_files };
            grants.push(Grant { object: part.id, readers });
        } else if !copies.contains(&item) {
            // The item has new readers, and the part must not stay more open than those.
            let of_original = readers::of(tx, Some(part.id), Action::Read)?;
            replace_readers(tx, &everyone, part.id, everyone.narrow(&of_original, &for_item)?)?;
        }
    }
    readers::grant(tx, Action::Read, &grants)
}

/// Turns the access conditions of a submission into policies. Returns the objects that had any.
fn apply_access_conditions(tx: &Tx, item: ObjectId) -> Result<Vec<ObjectId>> {
    let whole_item = whole_item(item);
    tx.execute(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type, name, description)
         SELECT object_id, 'READ', group_id, start_date, end_date, 'TYPE_CUSTOM', name, description
         FROM access_conditions
         WHERE object_id IN {whole_item} AND group_id IS NOT NULL
         ORDER BY id"
    ))?;
    tx.fetch_column(&sql!("DELETE FROM access_conditions WHERE object_id IN {whole_item} RETURNING object_id"))
}

/// Gives the copies in a new version the policies that their originals have now.
///
/// Returns those that took their originals' readers too.
fn follow_originals(tx: &Tx, item: ObjectId) -> Result<Vec<ObjectId>> {
    let whole_item = whole_item(item);
    let copies = sql!("version_copies c WHERE c.id IN {whole_item}");
    if !tx.has_rows(&sql!("SELECT 1 FROM {copies}"))? {
        return Ok(Vec::new());
    }
    // A withdrawn original has no readers, and no access condition of the depositor's may open its copy.
    tx.execute(&sql!(
        "UPDATE version_copies SET keeps_readers = 1
         WHERE id IN {whole_item} AND EXISTS (
             SELECT 1 FROM objects original CROSS JOIN items d ON d.id = original.item_id
             WHERE original.id = version_copies.original_id AND d.state = 'withdrawn'
         )"
    ))?;
    let following = tx.fetch_column(&sql!("SELECT id FROM {copies} AND keeps_readers = 1"))?;
    tx.execute(&sql!(
        "DELETE FROM access_conditions
         WHERE object_id IN (SELECT id FROM {copies} AND keeps_readers = 1 AND original_id IS NOT NULL)"
    ))?;
    tx.execute(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type, name, description)
         SELECT c.id, action, principal_id, start_date, end_date, policy_type, name, description
         FROM (SELECT * FROM {copies}) c CROSS JOIN policies p ON p.object_id = c.original_id
         WHERE action <> 'WITHDRAWN_READ' AND (c.keeps_readers = 1 OR action <> 'READ')
         ORDER BY p.id"
    ))?;
    tx.execute(&sql!("DELETE FROM version_copies WHERE id IN {whole_item}"))?;
    Ok(following)
}

/// Gives an item, its bundles and its files the readers of a new collection. A running embargo stays.
pub(crate) fn renew(tx: &Tx, item: ObjectId, collection: ObjectId) -> Result<()> {
    let everyone = Everyone::new(tx);
    let item_defaults = readers::of(tx, Some(collection), Action::DefaultItemRead)?;
    let for_item = replace_readers(tx, &everyone, item, item_defaults)?;
    let file_defaults = readers::of(tx, Some(collection), Action::DefaultBitstreamRead)?;
    let for_files = everyone.narrow(&file_defaults, &for_item)?;
    for part in parts(tx, item)? {
        let readers = if part.kind == Kind::Bundle { &for_item } else { &for_files };
        replace_readers(tx, &everyone, part.id, readers.clone())?;
    }
    Ok(())
}

/// Gives the object new readers, who must wait for the end of its embargo if it has one. Returns them as stored.
fn replace_readers(tx: &Tx, everyone: &Everyone, object: ObjectId, mut new: Vec<Access>) -> Result<Vec<Access>> {
    if let Some(day) = everyone.embargo_end(readers::of(tx, Some(object), Action::Read)?)? {
        new = everyone.narrow(&new, &[Access { principal: ANONYMOUS, start: Some(day), end: None }])?;
    }
    tx.execute(&sql!("DELETE FROM policies WHERE object_id = {object} AND action = 'READ'"))?;
    readers::grant(tx, Action::Read, &[Grant { object, readers: &new }])?;
    Ok(new)
}

#[derive(FromRow)]
struct Part {
    id: ObjectId,
    kind: Kind,
}

/// An item's bundles and files. A derived file is left out, as it needs no policies.
fn parts(tx: &Tx, item: ObjectId) -> Result<Vec<Part>> {
    tx.fetch_all(&sql!(
        "SELECT id, kind FROM objects WHERE id IN {} AND id <> {item} AND source_id IS NULL",
        whole_item(item),
    ))
}

/// The action under which the parts of this item have their readers.
fn reading_action(tx: &Tx, item: Option<ObjectId>) -> Result<Action> {
    let is_withdrawn = tx.has_rows(&sql!("SELECT 1 FROM items WHERE id = {item} AND state = 'withdrawn'"))?;
    Ok(if is_withdrawn { Action::WithdrawnRead } else { Action::Read })
}

/// Copies the policies that meet a condition. The copies count as inherited, unless the originals are only lent.
fn copy(tx: &Tx, source: ObjectId, target: ObjectId, condition: Literal) -> Result<()> {
    tx.execute_later(&sql!(
        "INSERT INTO policies (object_id, action, principal_id, start_date, end_date, policy_type, name, description)
         SELECT {target}, action, principal_id, start_date, end_date,
             CASE WHEN {IS_LENT} THEN policy_type ELSE 'TYPE_INHERITED' END, name, description
         FROM policies
         WHERE object_id = {source} AND {condition}
         ORDER BY id"
    ))
}
