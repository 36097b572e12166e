//! DOIs, and how far each has got with DataCite. Nothing is told of an item until everyone may read it.

use std::collections::BTreeMap;

use model::{
    Error, Kind, Metadata, Result,
    metadata::{ENTITY_TYPE, URI},
};
use platform::{params, variables};
use uuid::Uuid;

use crate::{
    Actor, Audience, Db, Granted, Object, Tx,
    entities::relationships::virtuals,
    jobs::{self, Job, JobKind},
    legacy::changes,
    may,
    objects::{self, ObjectAtCommit, links},
};

const RESOLVER: &str = "https://doi.org/";
/// Of the item's UUID. A counter could give a suffix that an earlier system has used under the same prefix.
const SUFFIX_CHARS: usize = 18;

pub struct Doi {
    pub name: String,
    /// As DSpace names it.
    pub status: String,
}

impl Doi {
    pub fn is_registered(&self) -> bool {
        matches!(self.status.as_str(), "IS_REGISTERED" | "UPDATE_REGISTERED")
    }

    pub fn url(&self) -> String {
        format!("{RESOLVER}{}", self.name)
    }
}

/// `None` while DOIs are off.
pub fn prefix() -> Result<Option<String>> {
    let Some(prefix) = variables::optional("doi_prefix")? else { return Ok(None) };
    match prefix
        .strip_prefix("10.")
        .is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|c| c.is_ascii_digit() || c == b'.'))
    {
        true => Ok(Some(prefix)),
        false => Err(Error::misconfigured("the variable `doi_prefix` must look like 10.1234")),
    }
}

/// By the item's id.
pub fn of_each(db: &Db, items: &[i64]) -> Result<BTreeMap<i64, Doi>> {
    let sql = "SELECT item_id, doi, CASE WHEN is_registered = 0 AND is_open = 0 THEN 'PENDING' WHEN is_registered = 0 THEN 'TO_BE_REGISTERED' \
               WHEN sent_revision < revision THEN 'UPDATE_REGISTERED' ELSE 'IS_REGISTERED' END \
               FROM dois WHERE item_id IN (SELECT value FROM json_each(?1))";
    let rows = db.rows(sql, params![serde_json::to_string(items)?])?;
    rows.into_iter().map(|mut row| Ok((row.take()?, Doi { name: row.take()?, status: row.take()? }))).collect()
}

pub fn resolve(db: &Db, doi: &str) -> Result<Option<Uuid>> {
    let sql = "SELECT o.uuid FROM dois d JOIN objects o ON o.id = d.item_id WHERE d.doi = ?1";
    Ok(db.optional::<String>(sql, params![doi.to_lowercase()])?.map(|uuid| uuid.parse()).transpose()?)
}

/// Returns false if the item has one.
fn insert(tx: &Tx, item: &Object, prefix: &str) -> Result<bool> {
    tx.changed(item.id);
    // An item that was deleted and imported again has its old UUID, and so its old DOI.
    let sql = "INSERT INTO dois (doi, item_id) SELECT ?1, ?2 WHERE NOT EXISTS (SELECT 1 FROM dois WHERE item_id = ?2) \
               ON CONFLICT (doi) DO UPDATE SET item_id = ?2 WHERE dois.item_id IS NULL RETURNING id";
    tx.any(sql, params![format!("{prefix}/{}", &item.uuid[..SUFFIX_CHARS]), item.id])
}

pub fn mint(tx: &Tx, item: &Granted<may::Admin>) -> Result<()> {
    let prefix = prefix()?.ok_or_else(|| Error::bad_request("DOIs are off. The operator must set `doi_prefix`."))?;
    if insert(tx, item, &prefix)? { Ok(()) } else { Err(Error::bad_request("The item already has a DOI")) }
}

/// For an item that arrives in the archive. People and the like get none, nor works that have one from a publisher.
pub fn mint_if_wanted(tx: &Tx, item: &Object) -> Result<()> {
    let Some(prefix) = prefix()? else { return Ok(()) };
    let metadata = item.stored_metadata()?;
    if variables::required("doi_on_archive").map_err(Error::misconfigured)?
        && matches!(metadata.first(ENTITY_TYPE), None | Some("Publication"))
        && metadata.first("dc.identifier.doi").is_none()
    {
        insert(tx, item, &prefix)?;
    }
    Ok(())
}

pub(crate) fn update(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    tx.old_execute(
        "UPDATE dois SET is_open = ?2, revision = revision + 1 WHERE item_id = ?1",
        params![item.id, item.is_open],
    )?;
    let due = "SELECT id FROM dois WHERE item_id = ?1 AND (is_open = 1 OR sent_digest IS NOT NULL)";
    crate::legacy::fragments::add_each(tx, JobKind::RegisterDoi, due, params![item.id])
}

/// What a job has to tell DataCite.
pub struct Registration {
    pub doi: String,
    revision: i64,
    pub is_registered: bool,
    /// `None` if DataCite has never been called.
    pub sent_digest: Option<String>,
    /// The item and its metadata as anyone sees them, unless it is closed or gone.
    pub public: Option<(Object, Metadata)>,
}

pub fn registration(db: &Db, job: &Job) -> Result<Option<Registration>> {
    let sql = "SELECT doi, revision, is_registered, sent_digest, CASE WHEN is_open = 1 THEN item_id END FROM dois WHERE id = ?1";
    let mut rows = db.rows(sql, params![job.subject])?;
    let Some(row) = rows.first_mut() else { return Ok(None) };
    let mut found = Registration {
        doi: row.take()?,
        revision: row.take()?,
        is_registered: row.take()?,
        sent_digest: row.take()?,
        public: None,
    };
    let (anonymous, id) = (Actor::default(), row.take::<Option<i64>>()?);
    for target in links::one_each(db, &anonymous, &links::itself(Kind::Item), id.as_slice())?.into_values() {
        if let links::Target::Visible(item) = target {
            let metadata = item.metadata_with(&virtuals::of(db, &anonymous, &item)?, Audience::Public)?;
            found.public = Some((*item, metadata));
        }
    }
    Ok(Some(found))
}

/// Call before a request, whose outcome may never be learnt.
pub fn note_attempt(tx: &Tx, job: &Job) -> Result<()> {
    changes::note_each(tx, "SELECT item_id FROM dois WHERE id = ?1", params![job.subject])?;
    tx.old_execute("UPDATE dois SET sent_digest = '' WHERE id = ?1", params![job.subject])
}

/// The job goes on if the item changed meanwhile. A DOI goes into its item's metadata once it resolves.
pub fn finish(tx: &Tx, job: &Job, done: &Registration, digest: Option<&str>) -> Result<()> {
    let is_current = tx.value(
        "UPDATE dois SET sent_revision = ?2, sent_digest = ?3, is_registered = max(is_registered, ?4) WHERE id = ?1 RETURNING revision = ?2",
        params![job.subject, done.revision, digest, done.public.is_some()],
    )?;
    let item: Option<i64> = tx.value("SELECT item_id FROM dois WHERE id = ?1", params![job.subject])?;
    changes::note(tx, item.as_slice())?;
    if let Some(item) = item.filter(|_| !done.is_registered && done.public.is_some()) {
        let item = objects::by_id(tx, &Actor::system(), Kind::Item, item)?;
        let mut metadata = item.stored_metadata()?;
        metadata.push_tidied(URI, &format!("{RESOLVER}{}", done.doi));
        objects::save_metadata(tx, &item, &metadata)?;
    }
    jobs::advance(tx, job, is_current)
}
