//! Backups and contents for tests.

use model::records::{Changes, Content, Record};
use uuid::Uuid;

use super::{Document, changes, contents};
use crate::{Actor, Db, submission::samples::empty_blob};

/// Every record of a site that fits on one page, in the order of their UUIDs.
pub fn backup(_: &Db) -> Vec<Record> {
    // A thread has one connection, so this is the same database.
    let document = changes(crate::open().unwrap(), Actor::system().require_site_admin().unwrap(), 0).unwrap();
    let text = match document {
        Document::Whole(text) => text,
        Document::Streamed(texts) => texts.map(Result::unwrap).collect(),
    };
    let mut page: Changes = serde_json::from_str(&text).unwrap();
    assert_eq!(page.remaining, 0);
    page.records.sort_by_key(|record| record.id);
    page.records
}

/// Stores a content that has no bytes, ready for a record to name.
pub fn upload(db: &Db, id: Uuid) -> Content {
    let system = Actor::system();
    let content = db.write(|tx| {
        let written = empty_blob(tx)?;
        contents::keep(tx, system.require_site_admin()?, id, &written, "a digest")?;
        Ok(Content { id, size: written.size, md5: written.md5 })
    });
    content.unwrap()
}
