//! Mail about a submission. It is queued in the transaction that it tells of, and sent by a job.

use model::Result;
use platform::{params, variables};
use serde::{Deserialize, Serialize};

use crate::{Db, Tx, jobs::JobKind, submission::submissions::Submission};

/// A larger group of reviewers gets no mail.
const MAX_RECIPIENTS: usize = 200;

#[derive(Serialize, Deserialize)]
pub enum Event {
    Task,
    Rejected { reason: String },
    Archived { link: String },
}

#[derive(Serialize, Deserialize)]
pub struct Notice {
    pub title: String,
    pub collection: String,
    pub event: Event,
}

pub(crate) fn to_submitter(tx: &Tx, submission: &Submission, event: Event) -> Result<()> {
    queue(tx, submission, event, || Ok(Vec::from_iter(submission.submitter_id)))
}

pub(crate) fn to_group(tx: &Tx, group: i64, submission: &Submission, event: Event) -> Result<()> {
    let sql = "WITH RECURSIVE inside (id) AS (SELECT ?1 UNION SELECT m.member_id FROM members m JOIN inside ON m.group_id = inside.id) \
               SELECT p.id FROM inside CROSS JOIN people p ON p.id = inside.id WHERE p.can_log_in = 1 LIMIT ?2 + 1";
    queue(tx, submission, event, || tx.column(sql, params![group, MAX_RECIPIENTS as u64]))
}

fn queue(tx: &Tx, submission: &Submission, event: Event, people: impl FnOnce() -> Result<Vec<i64>>) -> Result<()> {
    let people = if variables::optional("mail_api_url")?.is_some() { people()? } else { Vec::new() };
    if !(1..=MAX_RECIPIENTS).contains(&people.len()) {
        return Ok(());
    }
    let collection =
        tx.value("SELECT coalesce(name, '') FROM objects WHERE id = ?1", params![submission.collection.id])?;
    let notice = Notice { title: submission.item.name.clone().unwrap_or_default(), collection, event };
    let ids: Vec<i64> = tx.column(
        "INSERT INTO notices (person_id, content) SELECT value, ?2 FROM json_each(?1) RETURNING id",
        params![serde_json::to_string(&people)?, serde_json::to_string(&notice)?],
    )?;
    crate::legacy::fragments::add_each(
        tx,
        JobKind::SendNotice,
        "SELECT value FROM json_each(?1)",
        params![serde_json::to_string(&ids)?],
    )
}

/// The notice and its recipient's address, unless that person has been deleted.
pub fn load(db: &Db, id: i64) -> Result<Option<(String, Notice)>> {
    let mut rows = db.rows(
        "SELECT p.email, n.content FROM notices n JOIN people p ON p.id = n.person_id WHERE n.id = ?1",
        params![id],
    )?;
    rows.first_mut().map(|row| Ok((row.take()?, serde_json::from_str(&row.take::<String>()?)?))).transpose()
}

pub fn forget(tx: &Tx, id: i64) -> Result<()> {
    tx.old_execute("DELETE FROM notices WHERE id = ?1", params![id])
}
