//! The searchable texts of files, and their cohorts.
//!
//! Files have the same cohort if they have the same container, and the same policies for reading and administering.
//! Triggers take a file out of its cohort when any of that changes, so no write can leave it among other readers.

use std::collections::BTreeMap;

use anyhow::anyhow;
use model::{Result, ids::ObjectId, language::Languages, search::document::FileWords};
use sha2::{Digest, Sha256};
use sql::{FromRow, Sql, sql};

use crate::{
    Db, Object, Tx,
    jobs::{self, JobKind},
    settings::languages,
};

/// Raise this when the same file would give other words.
const RULES: u32 = 2;
const COHORT_BYTES: usize = 12;
const DEFLATE_LEVEL: u8 = 3;

/// A file's text, ready to be stored.
pub struct Text {
    words: FileWords,
    deflated: Vec<u8>,
    analysis: String,
}

impl Text {
    /// This is slow for a long text, so call it outside a transaction.
    pub fn new(text: &str, languages: &Languages) -> Self {
        let deflated = miniz_oxide::deflate::compress_to_vec(text.as_bytes(), DEFLATE_LEVEL);
        Self { words: FileWords::of(text, languages), deflated, analysis: analysis(languages) }
    }
}

/// Names all that the words of a text depend on.
pub(crate) fn analysis(languages: &Languages) -> String {
    format!("{RULES} {}", languages.name())
}

pub(crate) fn save(tx: &Tx, file: &Object, text: &Text) -> Result<()> {
    let Text { words: FileWords { stems, forms }, deflated, analysis } = text;
    let id = file.id;
    tx.execute(&sql!(
        "INSERT INTO file_texts (id, item_id, analysis) VALUES ({id}, {}, {analysis})
         ON CONFLICT (id) DO UPDATE SET analysis = {analysis}",
        file.item_id,
    ))?;
    tx.execute(&sql!("INSERT OR REPLACE INTO file_words (rowid, stems, forms) VALUES ({id}, {stems}, {forms})"))?;
    tx.execute(&sql!(
        "INSERT INTO extracted_texts (id, deflated) VALUES ({id}, {deflated})
         ON CONFLICT (id) DO UPDATE SET deflated = excluded.deflated"
    ))?;
    file.item_id.map_or(Ok(()), |item| assign_cohorts(tx, item))
}

/// Has the files of these items read again, if their words were indexed by other rules.
pub(crate) fn schedule_outdated(tx: &Tx, items: &[ObjectId]) -> Result<()> {
    let outdated = sql!(
        "SELECT id FROM file_texts WHERE item_id IN (SELECT value FROM {}) AND analysis <> {}",
        sql::each_number(items.iter().copied()),
        analysis(&*languages::of_site()?),
    );
    jobs::add_each(tx, JobKind::ExtractText, outdated)
}

/// Whether the item with this id has a text without a cohort.
pub(crate) fn lacks_a_cohort(item: Sql) -> Sql {
    crate::db::dialect::exists(sql!("SELECT 1 FROM file_texts WHERE item_id = {item} AND cohort IS NULL"))
}

/// Gives a cohort to each of the item's texts that lacks one.
pub(crate) fn assign_cohorts(tx: &Tx, item: ObjectId) -> Result<()> {
    #[derive(FromRow)]
    struct Row {
        id: ObjectId,
        container_id: Option<ObjectId>,
        policies: String,
    }

    // These are all that the predicate asks about reading a file's bytes.
    let rows: Vec<Row> = tx.fetch_all(&sql!(
        "SELECT o.id, o.container_id,
             (SELECT coalesce(string_agg(terms, ';'), '') FROM (
                 SELECT DISTINCT action || ',' || principal_id || ','
                     || coalesce(start_date, '') || ',' || coalesce(end_date, '') AS terms
                 FROM policies INDEXED BY policies_by_object
                 WHERE object_id IN (o.id, o.parent_id, o.item_id)
                     AND (action = 'ADMIN' OR (action = 'READ' AND object_id = o.id))
                 ORDER BY 1
             ) sorted) AS policies
         FROM file_texts t CROSS JOIN objects o ON o.id = t.id
         WHERE t.item_id = {item} AND t.cohort IS NULL"
    ))?;
    let mut members = BTreeMap::<_, Vec<_>>::new();
    for Row { id, container_id, policies } in rows {
        let signature = format!("{} {policies}", container_id.unwrap_or_default());
        members.entry(hex::encode(&Sha256::digest(signature)[..COHORT_BYTES])).or_default().push(id);
    }
    for (cohort, ids) in members {
        let ids = sql::each_number(ids);
        tx.execute_later(&sql!("UPDATE file_texts SET cohort = {cohort} WHERE id IN (SELECT value FROM {ids})"))?;
    }
    Ok(())
}

/// A text as it is stored.
#[derive(FromRow)]
pub(crate) struct Stored {
    /// The id of its file.
    pub id: ObjectId,
    deflated: Vec<u8>,
}

impl Stored {
    /// The texts of these files, with no permission check. Those past `max_bytes` in all, deflated, are left out.
    pub fn of_each(db: &Db, files: &[i64], max_bytes: u64) -> Result<Vec<Self>> {
        #[derive(FromRow)]
        struct Size {
            id: ObjectId,
            bytes: u64,
        }

        let sizes: Vec<Size> = db.fetch_all(&sql!(
            "SELECT e.id, length(e.deflated) AS bytes
             FROM {} s CROSS JOIN extracted_texts e ON e.id = s.value
             ORDER BY s.key",
            sql::each_number(files.iter().copied()),
        ))?;
        let mut total = 0;
        let fitting = sizes.into_iter().take_while(|size| {
            total += size.bytes;
            total <= max_bytes
        });
        db.fetch_all(&sql!(
            "SELECT e.id, e.deflated FROM {} s CROSS JOIN extracted_texts e ON e.id = s.value ORDER BY s.key",
            sql::each_number(fitting.map(|size| size.id)),
        ))
    }

    pub fn text(&self) -> Result<String> {
        let bytes = miniz_oxide::inflate::decompress_to_vec(&self.deflated);
        Ok(String::from_utf8(bytes.map_err(|error| anyhow!("the text of the file {} is damaged: {error}", self.id))?)?)
    }
}
