//! Mail about a submission. It is queued in the transaction that it tells of, and sent by a job.

use anyhow::Context;
use model::{
    Result,
    ids::{NoticeId, ObjectId},
};
use platform::variables;
use serde::{Deserialize, Serialize};
use sql::{FromRow, sql};

use super::reading::Submission;
use crate::{
    Db, Tx,
    jobs::{self, JobKind},
};

/// A larger group of reviewers gets no mail.
const MAX_RECIPIENTS: usize = 200;

/// What has happened to a submission.
#[derive(Serialize, Deserialize)]
pub enum Event {
    /// It waits for one of the recipient's group to review it.
    Task,
    /// It is a draft again.
    Rejected {
        /// What the reviewer wrote to the submitter.
        reason: String,
    },
    /// It is in the archive.
    Archived {
        /// The address of its handle.
        link: String,
    },
}

/// What one mail says.
#[derive(Serialize, Deserialize)]
pub struct Notice {
    /// The item's title at the time.
    pub title: String,
    /// The name of its collection.
    pub collection: String,
    /// Why the mail is sent.
    pub event: Event,
}

pub(crate) fn to_submitter(tx: &Tx, submission: &Submission, event: Event) -> Result<()> {
    if !is_mail_on()? {
        return Ok(());
    }
    queue(tx, submission, event, submission.submitter_id.as_slice())
}

/// Tells everyone in the group, however deeply, who can log in.
pub(crate) fn to_group(tx: &Tx, group: ObjectId, submission: &Submission, event: Event) -> Result<()> {
    if !is_mail_on()? {
        return Ok(());
    }
    let people = tx.fetch_column(&sql!(
        "WITH RECURSIVE inside (id) AS (
             SELECT {group} UNION SELECT m.member_id FROM members m JOIN inside ON m.group_id = inside.id
         )
         SELECT p.id FROM inside CROSS JOIN people p ON p.id = inside.id
         WHERE p.can_log_in = 1
         LIMIT {MAX_RECIPIENTS} + 1"
    ))?;
    queue(tx, submission, event, &people)
}

fn is_mail_on() -> Result<bool> {
    Ok(variables::optional("mail_api_url")?.is_some())
}

fn queue(tx: &Tx, submission: &Submission, event: Event, people: &[ObjectId]) -> Result<()> {
    if people.is_empty() || people.len() > MAX_RECIPIENTS {
        return Ok(());
    }
    let collection =
        tx.fetch_value(&sql!("SELECT coalesce(name, '') FROM objects WHERE id = {}", submission.collection.id))?;
    let notice = Notice { title: submission.item.name.clone().unwrap_or_default(), collection, event };
    let ids: Vec<NoticeId> = tx.fetch_column(&sql!(
        "INSERT INTO notices (person_id, item, content) SELECT value, {}, {} FROM {} RETURNING id",
        submission.item.uuid,
        serde_json::to_string(&notice).context("writing a notice")?,
        sql::each_number(people.iter().copied()),
    ))?;
    jobs::add_each(tx, JobKind::SendNotice, sql!("SELECT value FROM {}", sql::each_number(ids)))
}

/// A notice that is ready to be mailed.
#[derive(FromRow)]
pub struct Addressed {
    /// The recipient's address.
    pub email: String,
    /// What the recipient is told.
    #[row(json)]
    pub content: Notice,
}

/// The recipient's address and the notice, unless that person has been deleted.
pub fn load(db: &Db, id: NoticeId) -> Result<Option<Addressed>> {
    db.fetch_optional(&sql!(
        "SELECT p.email, n.content FROM notices n JOIN people p ON p.id = n.person_id WHERE n.id = {id}"
    ))
}

/// Removes a notice that has been sent.
pub fn forget(tx: &Tx, id: NoticeId) -> Result<()> {
    tx.execute(&sql!("DELETE FROM notices WHERE id = {id}"))
}
