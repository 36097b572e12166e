//! Copies objects into the trash. The caller deletes them in the same transaction.

use std::collections::BTreeMap;

use model::{Result, ids::ObjectId};
use sql::{FromRow, Sql, sql};

use super::{
    places,
    tables::{self, HARVESTED_ITEMS, MAPPINGS, MEMBERS, POLICIES, Special, Stage, uuid_of},
};
use crate::{
    Db, Tx,
    access::{O, predicate::present},
    jobs::pace,
    now,
    policies::returning::Surroundings,
};

/// Containers come back by their depth, which is less than this. All else comes after them.
const LAST_TURN: i64 = 1000;
/// How many of the links to a deleted container one step of its purge takes.
const LINKS_AT_ONCE: u32 = 200;

/// Keeps each of these bundles, files or templates as an entry of its own, with all that is inside it.
pub(crate) fn keep(tx: &Tx, parts: &[ObjectId]) -> Result<()> {
    keep_with(tx, parts, Surroundings::of)
}

/// As [`keep`], for the parts that a query selects. An import has rewritten their record, and is to drop them.
pub(crate) fn keep_dropped(tx: &Tx, dropped: &Sql) -> Result<()> {
    let outermost: Vec<ObjectId> = tx.fetch_column(&sql!(
        "SELECT id FROM objects WHERE id IN ({dropped}) AND source_id IS NULL AND parent_id NOT IN ({dropped})"
    ))?;
    if outermost.is_empty() {
        return Ok(());
    }
    keep_with(tx, &outermost, Surroundings::after_rewrite)
}

type ReadSurroundings = fn(&Db, ObjectId) -> Result<Surroundings>;

fn keep_with(tx: &Tx, parts: &[ObjectId], surroundings: ReadSurroundings) -> Result<()> {
    open_entries(tx, parts)?;
    note_surroundings(tx, parts, surroundings)?;
    keep_units(tx, parts, None)?;
    places::reserve(tx, parts)
}

/// Makes an entry for each object. A container that was only partly restored has one already, which it goes on with.
pub(crate) fn open_entries(tx: &Tx, objects: &[ObjectId]) -> Result<()> {
    // A file with no holder belongs to a process, and has nowhere to go back to.
    tx.execute(&sql!(
        "INSERT INTO trash_entries (id, uuid, kind, state, deleted_at, deleted_by)
         SELECT o.id, o.uuid, o.kind,
             CASE WHEN o.kind = 'bitstream' AND o.parent_id IS NULL THEN 'discarded' ELSE 'kept' END, {}, {}
         FROM {} s CROSS JOIN objects o ON o.id = s.value
         WHERE TRUE
         ON CONFLICT (id) DO UPDATE
         SET state = excluded.state, deleted_at = excluded.deleted_at, deleted_by = excluded.deleted_by,
             problem = NULL",
        now(),
        tx.author.borrow().person,
        sql::each_number(objects.iter().copied()),
    ))
}

fn note_surroundings(tx: &Tx, parts: &[ObjectId], surroundings: ReadSurroundings) -> Result<()> {
    #[derive(FromRow)]
    struct Part {
        id: ObjectId,
        parent_id: ObjectId,
    }

    let mut by_holder = BTreeMap::<_, Vec<_>>::new();
    for Part { id, parent_id } in tx.fetch_all(&sql!(
        "SELECT o.id, o.parent_id FROM {} s CROSS JOIN objects o ON o.id = s.value WHERE o.parent_id IS NOT NULL",
        sql::each_number(parts.iter().copied()),
    ))? {
        by_holder.entry(parent_id).or_default().push(id);
    }
    for (holder, parts) in by_holder {
        tx.execute(&sql!(
            "UPDATE trash_entries SET surroundings = {} WHERE id IN (SELECT value FROM {})",
            serde_json::to_string(&surroundings(tx, holder)?)?,
            sql::each_number(parts),
        ))?;
    }
    Ok(())
}

/// Keeps these units in an entry that is open already. With `None`, each has its own.
pub(crate) fn keep_units(tx: &Tx, units: &[ObjectId], entry: Option<ObjectId>) -> Result<()> {
    keep_objects(tx, units, entry)?;
    keep_rows(tx, units)
}

/// The first half of [`keep_units`]: the rows of `objects` and `bitstreams`.
pub(crate) fn keep_objects(tx: &Tx, units: &[ObjectId], entry: Option<ObjectId>) -> Result<()> {
    let units = sql::each_number(units.iter().copied());
    tx.execute(&sql!(
        "INSERT INTO trashed_objects (
             id, entry_id, unit_id, turn, uuid, kind, parent_id, parent_uuid, position, handle, name, sort_name,
             revision, last_modified, source_id, imported_revision, blob_id, format_id, sequence_id, metadata
         )
         SELECT o.id, coalesce({entry}, m.unit_id), m.unit_id,
             CASE WHEN o.id = m.unit_id
                  THEN coalesce((SELECT max(depth) FROM container_tree WHERE descendant_id = o.id), {last_turn}) END,
             o.uuid, o.kind, up.id, up.uuid, o.position, o.handle, o.name, o.sort_name,
             o.revision, o.last_modified, o.source_id, o.imported_revision, d.blob_id, d.format_id, d.sequence_id,
             o.metadata
         FROM (
             SELECT u.value AS unit_id, u.value AS id FROM {units} u
             UNION ALL
             SELECT u.value, part.id FROM {units} u CROSS JOIN objects part ON part.parent_id = u.value
             WHERE part.kind IN ('bundle', 'bitstream', 'itemtemplate', 'group')
             UNION ALL
             SELECT u.value, f.id
             FROM {units} u
             CROSS JOIN objects b ON b.parent_id = u.value AND b.kind = 'bundle'
             CROSS JOIN objects f ON f.parent_id = b.id
         ) m
         CROSS JOIN objects o ON o.id = m.id
         LEFT JOIN objects up ON up.id = CASE o.kind WHEN 'item' THEN o.container_id ELSE o.parent_id END
         LEFT JOIN bitstreams d ON d.id = o.id",
        last_turn = Sql::number(LAST_TURN),
    ))
}

/// The second half of [`keep_units`]: the rows of other tables that belong to those objects.
pub(crate) fn keep_rows(tx: &Tx, units: &[ObjectId]) -> Result<()> {
    let owners = objects_of(units);
    let with_owner = Stage::WithOwner.sql();
    let links = Stage::Links.sql();
    let special = [
        sql!(
            "SELECT w.entry_id, w.id, {}, {with_owner}, 0, w.uuid, {}, json_array(r.id, r.step, {})
             FROM {owners} w
             CROSS JOIN submissions u ON u.item_id = w.id
             CROSS JOIN tasks r ON r.submission_id = u.id",
            Special::Task.constant(),
            uuid_of(sql!("r.group_id")),
            uuid_of(sql!("r.owner_id")),
        ),
        sql!(
            "SELECT w.entry_id, w.id, {}, {with_owner}, 0, w.uuid, NULL, json_array(r.doi)
             FROM {owners} w CROSS JOIN dois r ON r.item_id = w.id",
            Special::Doi.constant(),
        ),
        sql!(
            "SELECT w.entry_id, w.id, {}, {with_owner}, 0, w.uuid, NULL, '[]'
             FROM {owners} w CROSS JOIN bundles r ON r.primary_bitstream_id = w.id",
            Special::PrimaryFile.constant(),
        ),
        sql!(
            "SELECT w.entry_id, w.id, {}, {links}, 0, {}, w.uuid, '[]'
             FROM {owners} w CROSS JOIN version_copies r ON r.original_id = w.id",
            Special::Original.constant(),
            uuid_of(sql!("r.id")),
        ),
        sql!(
            "SELECT w.entry_id, w.id, {}, {links}, 0, {}, w.uuid, json_array(r.id)
             FROM {owners} w CROSS JOIN access_conditions r ON r.group_id = w.id",
            Special::ConditionGroup.constant(),
            uuid_of(sql!("r.object_id")),
        ),
    ];
    tables::keep(tx, tables::ALL.iter().map(|table| table.rows_of(&owners)).chain(special))
}

/// The owners that are in these units, whose objects have been kept.
fn objects_of(units: &[ObjectId]) -> Sql {
    sql!(
        "(SELECT t.id, t.uuid, t.entry_id FROM {} u CROSS JOIN trashed_objects t ON t.unit_id = u.value)",
        sql::each_number(units.iter().copied()),
    )
}

/// Keeps the members of the groups of these containers, and the groups elsewhere that those are in.
pub(crate) fn keep_memberships(tx: &Tx, containers: &[ObjectId]) -> Result<()> {
    let owners = objects_of(containers);
    let is_elsewhere = sql!("NOT EXISTS (SELECT 1 FROM trashed_objects WHERE id = r.group_id)");
    tables::keep(tx, [MEMBERS.rows_of(&owners), sql!("{} WHERE {is_elsewhere}", MEMBERS.rows_naming(&owners))])
}

/// Keeps that a collection is in a community, beside the one parent that it is kept with or stays with.
///
/// `owner` is whichever of the two is deleted.
pub(crate) fn keep_parent(
    tx: &Tx,
    entry: ObjectId,
    owner: ObjectId,
    collection: ObjectId,
    parent: ObjectId,
) -> Result<()> {
    let copy = sql!(
        "SELECT {entry}, {owner}, {}, {}, 0, uuid, {}, json_array(CASE WHEN parent_id = {parent} THEN 1 ELSE 0 END)
         FROM objects WHERE id = {collection}",
        Special::Parent.constant(),
        Stage::Links.sql(),
        uuid_of(Sql::value(parent)),
    );
    tables::keep(tx, [copy])
}

/// Moves into the trash some of the rows by which objects elsewhere name a deleted container or its groups.
///
/// Returns false if there are none left.
pub(crate) fn take_some_links(tx: &Tx, container: ObjectId) -> Result<bool> {
    let owners = objects_of(&[container]);
    for table in [POLICIES, MAPPINGS, HARVESTED_ITEMS] {
        let tables::Table { name, subject, other: Some(other), .. } = table else { continue };
        let subjects: Vec<ObjectId> = tx.fetch_column(&sql!(
            "SELECT o.id
             FROM {owners} w CROSS JOIN {name} r ON r.{other} = w.id CROSS JOIN objects o ON o.id = r.{subject}
             WHERE o.container_id IS DISTINCT FROM {container}
             LIMIT {}",
            Sql::number(pace::at_once(LINKS_AT_ONCE)?.into()),
        ))?;
        if subjects.is_empty() {
            continue;
        }
        let subjects = sql!("(SELECT value FROM {})", sql::each_number(subjects));
        tables::keep(tx, [sql!("{} WHERE r.{subject} IN {subjects}", table.rows_naming(&owners))])?;
        tx.execute(&sql!(
            "DELETE FROM {name} WHERE {subject} IN {subjects} AND +{other} IN (SELECT id FROM {owners} w)"
        ))?;
        // Their index entries must not go on naming it, or they would look up to date once it is back.
        for id in tx.fetch_column(&sql!("SELECT id FROM objects o WHERE id IN {subjects} AND {}", present(O)))? {
            tx.changed(id);
        }
        return Ok(true);
    }
    Ok(false)
}
