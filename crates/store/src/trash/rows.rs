//! Brings back the rows of `trashed_rows`, each once the objects that it names are there.

use std::collections::BTreeMap;

use anyhow::Context;
use model::{Result, ids::ObjectId};
use serde::de::DeserializeOwned;
use sql::{FromRow, Sql, literal, sql};

use super::{
    copies, relationships,
    tables::{self, MEMBERS, POLICIES, Special, Stage, copies_with_objects, free_id_at, object_at, text_at},
    versions,
};
use crate::{
    Tx,
    access::{O, predicate::present},
    content::containers::place_below,
    entities,
    jobs::pace,
    journal::changes,
    objects::public_groups,
    policies::returning,
};

const LINKS_AT_ONCE: u32 = 200;

/// What a restore did other than put things back as they were, with how often it did so.
#[derive(Default)]
pub struct Notes(BTreeMap<&'static str, usize>);

impl Notes {
    pub(super) fn add(&mut self, note: &'static str) {
        *self.0.entry(note).or_default() += 1;
    }

    /// A sentence for each.
    pub fn sentences(&self) -> Vec<String> {
        let sentence = |(note, count): (&&str, &usize)| match count {
            1 => format!("{note}."),
            _ => format!("{note} ({count} times)."),
        };
        self.0.iter().map(sentence).collect()
    }
}

#[derive(FromRow)]
struct Row {
    id: i64,
    entry_id: ObjectId,
    kind: String,
    stage: i64,
    content: String,
    subject: String,
    other: Option<String>,
    /// These two are `None` for an object that is not there.
    subject_id: Option<ObjectId>,
    other_id: Option<ObjectId>,
}

impl Row {
    /// The UUID of an object that it needs, and that is not there.
    fn lacks(&self) -> Option<&str> {
        if self.subject_id.is_none() {
            return Some(&self.subject);
        }
        self.other.as_deref().filter(|_| self.other_id.is_none())
    }

    fn content<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(serde_json::from_str(&self.content).with_context(|| format!("reading {} in the trash", self.kind))?)
    }
}

/// `from` has the table `trashed_rows r`, with the clauses that follow it.
fn fetch(tx: &Tx, from: Sql) -> Result<Vec<Row>> {
    tx.fetch_all(&sql!(
        "SELECT r.id, r.entry_id, r.kind, r.stage, r.content, r.subject, r.other,
             (SELECT o.id FROM objects o WHERE o.uuid = r.subject AND {is_present}) AS subject_id,
             (SELECT o.id FROM objects o WHERE o.uuid = r.other AND {is_present}) AS other_id
         FROM {from}",
        is_present = present(O),
    ))
}

/// Brings back the rows that come with a unit's objects. Those that lack another object are left for the links.
pub(super) fn put_back_with(tx: &Tx, unit: ObjectId) -> Result<()> {
    let mut rows = fetch(
        tx,
        sql!(
            "trashed_objects t CROSS JOIN trashed_rows r ON r.owner_id = t.id
             WHERE t.unit_id = {unit} AND +r.stage = {}",
            Stage::WithOwner.sql(),
        ),
    )?;
    rows.retain(|row| row.lacks().is_none());
    put_back(tx, &rows)
}

/// Brings back some of the other rows of an entry whose objects are back. Returns false if there are none left.
pub(super) fn put_back_some_links(tx: &Tx, entry: ObjectId, notes: &mut Notes) -> Result<bool> {
    let mut rows = fetch(
        tx,
        sql!(
            "trashed_rows r
             WHERE r.entry_id = {entry} AND NOT EXISTS (SELECT 1 FROM trashed_objects t WHERE t.id = r.owner_id)
             ORDER BY r.stage, r.turn, r.id
             LIMIT {}",
            Sql::number(pace::at_once(LINKS_AT_ONCE)?.into()),
        ),
    )?;
    let Some(stage) = rows.first().map(|row| row.stage) else { return Ok(false) };
    // A stage can add rows to those after it.
    rows.retain(|row| row.stage == stage);
    let (ready, waiting): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row.lacks().is_none());
    for row in &waiting {
        pass_on(tx, row, notes)?;
    }

    let with_policies = ready.iter().filter(|row| row.kind == POLICIES.name.as_str()).filter_map(|row| row.subject_id);
    returning::parking_new_readers(tx, &Vec::from_iter(with_policies), || put_back(tx, &ready))?;
    for subject in ready.iter().filter_map(|row| row.subject_id) {
        tx.changed(subject);
    }
    Ok(true)
}

/// Has a row wait for the object that it lacks, if that is in the trash too. Otherwise the row is dropped.
fn pass_on(tx: &Tx, row: &Row, notes: &mut Notes) -> Result<()> {
    #[derive(FromRow)]
    struct Heir {
        id: ObjectId,
        entry_id: ObjectId,
    }

    let lacking = row.lacks();
    let heir = tx.fetch_optional(&sql!(
        "SELECT id, entry_id FROM trashed_objects WHERE uuid = {lacking}
         UNION ALL
         SELECT o.id, c.entry_id FROM objects o CROSS JOIN trashed_objects c ON c.id = o.container_id
         WHERE o.uuid = {lacking}
         ORDER BY 1 DESC LIMIT 1"
    ))?;
    let Some(Heir { id, entry_id }) = heir else {
        notes.add(match row.kind.as_str() {
            "policies" => "A policy was left out, as its person, group or object is gone for good",
            "members" => "A membership was left out, as its person or group is gone for good",
            _ => "A link was left out, as what it led to is gone for good",
        });
        return tx.execute(&sql!("DELETE FROM trashed_rows WHERE id = {}", row.id));
    };
    notes.add("A link to something else in the trash comes back when that does");
    tx.execute(&sql!(
        "UPDATE trashed_rows SET owner_id = {id}, entry_id = {entry_id}, stage = max(stage, {}) WHERE id = {}",
        Stage::Links.sql(),
        row.id,
    ))
}

/// Brings back rows that lack nothing, and takes them out of the trash.
fn put_back(tx: &Tx, rows: &[Row]) -> Result<()> {
    for table in tables::ALL {
        let ids: Vec<_> = rows.iter().filter(|row| row.kind == table.name.as_str()).map(|row| row.id).collect();
        if ids.is_empty() {
            continue;
        }
        if table.name == MEMBERS.name {
            public_groups::refresh_around(tx, || table.put_back(tx, &ids))?;
        } else {
            table.put_back(tx, &ids)?;
        }
    }
    for row in rows {
        if let (Some(kind), Some(subject)) = (Special::from_name(&row.kind), row.subject_id) {
            put_back_special(tx, kind, row, subject)?;
        }
    }
    tx.execute(&sql!(
        "DELETE FROM trashed_rows WHERE id IN (SELECT value FROM {})",
        sql::each_number(rows.iter().map(|row| row.id)),
    ))
}

fn put_back_special(tx: &Tx, kind: Special, row: &Row, subject: ObjectId) -> Result<()> {
    let other = || row.other_id.with_context(|| format!("{kind} in the trash name only one object"));
    match kind {
        Special::Task => tx.execute(&sql!(
            "INSERT INTO tasks (id, submission_id, step, group_id, owner_id)
             SELECT {}, u.id, {}, x.id, {} FROM {} JOIN submissions u ON u.item_id = s.id",
            free_id_at(literal!("tasks"), 0),
            text_at(1),
            object_at(2),
            copies_with_objects(&[row.id]),
        )),
        Special::Doi => {
            let (doi,): (String,) = row.content()?;
            tx.execute(&sql!("UPDATE dois SET item_id = {subject} WHERE doi = {doi} AND item_id IS NULL"))
        }
        Special::PrimaryFile => tx.execute(&sql!(
            "UPDATE bundles SET primary_bitstream_id = {subject}
             WHERE id = (SELECT parent_id FROM objects WHERE id = {subject}) AND primary_bitstream_id IS NULL"
        )),
        Special::Version => {
            versions::put_back(tx, row.id)?;
            changes::note_versions(tx, Some(subject))
        }
        Special::Original => tx.execute(&sql!(
            "UPDATE version_copies SET original_id = {} WHERE id = {subject} AND original_id IS NULL",
            other()?,
        )),
        Special::ConditionGroup => {
            let (id,): (i64,) = row.content()?;
            tx.execute(&sql!(
                "UPDATE access_conditions SET group_id = {}
                 WHERE id = {id} AND object_id = {subject} AND group_id IS NULL",
                other()?,
            ))
        }
        Special::Parent => {
            let (was_first,): (i64,) = row.content()?;
            if was_first == 1 {
                tx.execute(&sql!("UPDATE objects SET parent_id = {} WHERE id = {subject}", other()?))?;
            }
            place_below(tx, subject, other()?)
        }
        Special::Relationship => relationships::put_back(tx, row.entry_id, subject, other()?, &row.content()?),
        Special::CopiedValue => copies::take_back(tx, subject, &row.content()?),
        Special::ShownEnd => relationships::show(tx, subject, other()?, row.content()?),
        Special::Succession => {
            let (last_relationship,) = row.content()?;
            entities::versions::rejoin(tx, subject, last_relationship)
        }
    }
}
