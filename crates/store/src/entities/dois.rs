//! DOIs, and how far each has got with DataCite. Nothing is told of an item until everyone may read it.

use model::{
    Error, Kind, Metadata, Result,
    ids::{IdMap, ObjectId},
    metadata::{ENTITY_TYPE, URI},
    named_enum,
};
use platform::variables;
use sql::{FromRow, sql};
use uuid::Uuid;

use super::relationships::virtuals;
use crate::{
    Actor, Audience, Db, Granted, Object, Tx,
    jobs::{self, Job, JobKind, Remaining},
    journal::changes,
    may,
    objects::{self, ObjectAtCommit, links},
};

const RESOLVER: &str = "https://doi.org/";
/// The suffix is the start of the item's UUID. A counter could repeat what an earlier system gave under the prefix.
const SUFFIX_CHARS: usize = 18;

named_enum! {
    /// How far a DOI has got with DataCite, by the names that DSpace has for it.
    DoiStatus {
        /// DataCite will hear of it once everyone may read the item.
        Pending = "PENDING",
        /// A job is to register it.
        ToBeRegistered = "TO_BE_REGISTERED",
        /// It resolves, and a job is to send a change.
        UpdateRegistered = "UPDATE_REGISTERED",
        /// It resolves, and DataCite is up to date.
        IsRegistered = "IS_REGISTERED",
    }
}

/// An item's DOI.
pub struct Doi {
    /// The prefix and the suffix, such as `10.1234/abc`.
    pub name: String,
    /// How far it has got with DataCite.
    pub status: DoiStatus,
}

impl Doi {
    /// Whether it resolves, and so can be cited.
    pub fn is_registered(&self) -> bool {
        matches!(self.status, DoiStatus::IsRegistered | DoiStatus::UpdateRegistered)
    }

    /// Its address at the resolver.
    pub fn url(&self) -> String {
        format!("{RESOLVER}{}", self.name)
    }
}

/// The site's DOI prefix, or `None` while DOIs are off.
pub fn prefix() -> Result<Option<String>> {
    let Some(prefix) = variables::optional("doi_prefix")? else { return Ok(None) };
    let registrant = prefix.strip_prefix("10.").unwrap_or_default();
    if registrant.is_empty() || !registrant.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return Err(Error::misconfigured("the variable `doi_prefix` must look like 10.1234"));
    }
    Ok(Some(prefix))
}

#[derive(FromRow)]
struct StatusRow {
    item_id: ObjectId,
    doi: String,
    is_registered: bool,
    is_open: bool,
    has_unsent_change: bool,
}

impl StatusRow {
    fn status(&self) -> DoiStatus {
        if self.is_registered {
            if self.has_unsent_change { DoiStatus::UpdateRegistered } else { DoiStatus::IsRegistered }
        } else if self.is_open {
            DoiStatus::ToBeRegistered
        } else {
            DoiStatus::Pending
        }
    }
}

/// The DOI of each item that has one, by the item's id.
pub fn of_each(db: &Db, items: &[ObjectId]) -> Result<IdMap<Doi>> {
    let rows: Vec<StatusRow> = db.fetch_all(&sql!(
        "SELECT item_id, doi, is_registered, is_open, sent_revision < revision AS has_unsent_change
         FROM dois
         WHERE item_id IN (SELECT value FROM {})",
        sql::each_number(items.iter().copied()),
    ))?;
    let mut found = IdMap::default();
    for row in rows {
        let row_status = row.status();
        found.insert(row.item_id, Doi { name: row.doi, status: row_status });
    }
    Ok(found)
}

/// The UUID of the item that has this DOI, in any case.
pub fn resolve(db: &Db, doi: &str) -> Result<Option<Uuid>> {
    db.fetch_optional_value(&sql!(
        "SELECT o.uuid FROM dois d JOIN objects o ON o.id = d.item_id WHERE d.doi = {}",
        doi.to_lowercase(),
    ))
}

/// Returns false if the item has a DOI already.
fn insert(tx: &Tx, item: &Object, prefix: &str) -> Result<bool> {
    tx.changed(item.id);
    // An item that was deleted and imported again has its old UUID, and so its old DOI.
    tx.has_rows(&sql!(
        "INSERT INTO dois (doi, item_id)
         SELECT {doi}, {item} WHERE NOT EXISTS (SELECT 1 FROM dois WHERE item_id = {item})
         ON CONFLICT (doi) DO UPDATE SET item_id = {item} WHERE dois.item_id IS NULL
         RETURNING id",
        doi = format!("{prefix}/{}", &item.uuid[..SUFFIX_CHARS]),
        item = item.id,
    ))
}

/// Gives the item a DOI because an administrator asks for it.
pub fn mint(tx: &Tx, item: &Granted<may::Admin>) -> Result<()> {
    let prefix = prefix()?.ok_or_else(|| Error::bad_request("DOIs are off. The operator must set `doi_prefix`."))?;
    if insert(tx, item, &prefix)? { Ok(()) } else { Err(Error::bad_request("The item already has a DOI")) }
}

/// Gives a DOI to an item that arrives in the archive, if the site is set to.
///
/// People and the like get none, nor do works that have one from a publisher.
pub fn mint_if_wanted(tx: &Tx, item: &Object) -> Result<()> {
    let Some(prefix) = prefix()? else { return Ok(()) };
    let metadata = item.stored_metadata()?;
    let is_automatic: bool = variables::required("doi_on_archive").map_err(Error::misconfigured)?;
    let is_work = matches!(metadata.first(ENTITY_TYPE), None | Some("Publication"));
    if is_automatic && is_work && metadata.first("dc.identifier.doi").is_none() {
        insert(tx, item, &prefix)?;
    }
    Ok(())
}

/// Notes that the item has changed. DataCite is told if the item is open, or if it has heard of the item before.
pub(crate) fn update(tx: &Tx, item: &ObjectAtCommit) -> Result<()> {
    let id = item.id;
    tx.execute(&sql!("UPDATE dois SET is_open = {}, revision = revision + 1 WHERE item_id = {id}", item.is_open))?;
    let due = sql!("SELECT id FROM dois WHERE item_id = {id} AND (is_open = 1 OR sent_digest IS NOT NULL)");
    jobs::add_each(tx, JobKind::RegisterDoi, due)
}

/// What a job has to tell DataCite.
pub struct Registration {
    /// The prefix and the suffix.
    pub doi: String,
    revision: i64,
    /// Whether the DOI resolves already.
    pub is_registered: bool,
    /// The digest of what was sent last. `None` if DataCite has never been called.
    pub sent_digest: Option<String>,
    /// The item and its metadata as anyone sees them, unless it is restricted or gone.
    pub public: Option<(Object, Metadata)>,
}

/// What there is to tell of the job's DOI now.
pub fn registration(db: &Db, job: &Job) -> Result<Option<Registration>> {
    #[derive(FromRow)]
    struct Row {
        doi: String,
        revision: i64,
        is_registered: bool,
        sent_digest: Option<String>,
        open_item: Option<ObjectId>,
    }

    let row = db.fetch_optional(&sql!(
        "SELECT doi, revision, is_registered, sent_digest, CASE WHEN is_open = 1 THEN item_id END AS open_item
         FROM dois WHERE id = {}",
        job.subject,
    ))?;
    let Some(Row { doi, revision, is_registered, sent_digest, open_item }) = row else { return Ok(None) };
    let anonymous = Actor::default();
    let mut public = None;
    for target in links::one_each(db, &anonymous, &links::itself(Kind::Item), open_item.as_slice())?.into_values() {
        if let links::Target::Visible(item) = target {
            let metadata = item.metadata_with(&virtuals::of(db, &anonymous, &item)?, Audience::Public)?;
            public = Some((*item, metadata));
        }
    }
    Ok(Some(Registration { doi, revision, is_registered, sent_digest, public }))
}

/// Notes that DataCite may know of the DOI. Call it before a request, whose outcome may never be learnt.
pub fn note_attempt(tx: &Tx, job: &Job) -> Result<()> {
    changes::note_each(tx, sql!("SELECT item_id FROM dois WHERE id = {}", job.subject))?;
    tx.execute(&sql!("UPDATE dois SET sent_digest = '' WHERE id = {}", job.subject))
}

/// Records what DataCite was told. The job goes on if the item changed meanwhile.
///
/// A DOI goes into its item's metadata once it resolves.
pub fn finish(tx: &Tx, job: &Job, done: &Registration, digest: Option<&str>) -> Result<()> {
    let was_open = done.public.is_some();
    let is_current = tx.fetch_value(&sql!(
        "UPDATE dois
         SET sent_revision = {revision}, sent_digest = {digest}, is_registered = max(is_registered, {was_open})
         WHERE id = {}
         RETURNING revision = {revision}",
        job.subject,
        revision = done.revision,
    ))?;
    let item: Option<ObjectId> = tx.fetch_value(&sql!("SELECT item_id FROM dois WHERE id = {}", job.subject))?;
    changes::note(tx, item.as_slice())?;
    let is_newly_registered = was_open && !done.is_registered;
    if is_newly_registered && let Some(item) = item {
        let item = objects::by_id(tx, &Actor::system(), Kind::Item, item)?;
        let mut metadata = item.stored_metadata()?;
        metadata.push_tidied(URI, &format!("{RESOLVER}{}", done.doi));
        objects::save_metadata(tx, &item, &metadata)?;
    }
    jobs::advance(tx, job, if is_current { Remaining::Nothing } else { Remaining::More })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        jobs::Queue,
        testing::{SampleSite, titled},
    };

    #[test]
    fn a_doi_goes_into_the_metadata_once_it_is_registered() {
        platform::testing::set_variable("doi_prefix", "10.1234");
        let site = SampleSite::new();
        let item = site.add_item(titled("Bees"));
        let doi = || of_each(&site.db, &[item.id]).unwrap().remove(&item.id).unwrap();
        site.change(&item, may::Admin, |tx, item| mint(tx, &item));
        assert_eq!(doi().status, DoiStatus::ToBeRegistered);
        assert_eq!(resolve(&site.db, &doi().name.to_uppercase()).unwrap(), Some(item.uuid.parse().unwrap()));
        assert!(site.change(&item, may::Admin, |tx, item| Ok(mint(tx, &item))).is_err());

        let mut leased = std::iter::from_fn(|| jobs::lease(&site.db, Queue::General).unwrap());
        let job = leased.find(|job| job.kind == JobKind::RegisterDoi).unwrap();
        let told = registration(&site.db, &job).unwrap().unwrap();
        site.db.write(|tx| note_attempt(tx, &job)).unwrap();
        site.db.write(|tx| finish(tx, &job, &told, Some("a digest"))).unwrap();
        let metadata = site.reload(&site.admin, &item).stored_metadata().unwrap();
        assert!(metadata.values(URI).iter().any(|uri| uri.value == doi().url()));
        // That is itself a change to the item.
        assert_eq!(doi().status, DoiStatus::UpdateRegistered);
    }
}
