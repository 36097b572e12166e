//! Drafts and reviewers for tests.

use model::{Kind, Metadata, Result, ids::SubmissionId, kind::ItemState, role::Role};
use platform::object_store::StoreName;

use super::{
    attachments::{self, Slot},
    submissions::{self, Editable, Filter, Submission},
};
use crate::{
    Actor, Tx,
    accounts::roles,
    files::{
        bitstreams::{self, Holder},
        blobs::{self, Written},
    },
    may, objects,
    registry::bitstream_formats,
    review,
    testing::{SampleSite, handles, titled},
};

/// A blob that has no bytes.
pub fn empty_blob(tx: &Tx) -> Result<Written> {
    Ok(Written {
        blob: blobs::begin(tx, StoreName::Embedded)?,
        size: 0,
        md5: "d41d8cd98f00b204e9800998ecf8427e".into(),
    })
}

/// Metadata that the forms accept.
pub fn described(title: &str) -> Metadata {
    let mut metadata = titled(title);
    metadata.set("dc.date.issued", "2020");
    metadata.set("dc.type", "Article");
    metadata
}

/// A new person, who is the only member of a new role's group in the site's collection.
pub fn person_in_role(site: &SampleSite, role: Role) -> Actor {
    let person = site.add_person(&format!("{}@example.org", role.key().to_lowercase()));
    let group = site.change(&site.collection, may::Admin, |tx, collection| {
        roles::create(tx, &site.admin, &collection, role, &Metadata::default())
    });
    site.add_member(&group, Kind::Person, person.id().unwrap());
    person
}

/// A draft that lacks only a file and the licence.
pub fn begin_draft(site: &SampleSite, submitter: &Actor, title: &str) -> SubmissionId {
    let collection = site.collection.uuid.parse().unwrap();
    let id = site.db.write(|tx| {
        let collection = objects::authorize(tx, submitter, Kind::Collection, collection, may::Add)?;
        Ok(submissions::create(tx, submitter, &collection, described(title), &handles())?.id)
    });
    id.unwrap()
}

/// Runs a write on a draft.
pub fn edit_draft<T>(
    site: &SampleSite,
    actor: &Actor,
    id: SubmissionId,
    change: impl FnOnce(&Tx, &Editable) -> Result<T>,
) -> Result<T> {
    site.db.write(|tx| change(tx, &submissions::authorize(tx, actor, ItemState::Draft, id)?))
}

/// Uploads a file and grants the licence.
pub fn complete(site: &SampleSite, submitter: &Actor, id: SubmissionId) {
    let outcome = edit_draft(site, submitter, id, |tx, draft| {
        let bundle = attachments::uploads_to_add_to(tx, submitter, draft)?;
        let format = bitstream_formats::UNKNOWN;
        bitstreams::create(tx, submitter, Holder::Bundle(&bundle), &empty_blob(tx)?, format, &titled("paper.pdf"))?;
        attachments::fill(tx, submitter, draft, Slot::Licence, &empty_blob(tx)?)
    });
    outcome.unwrap();
}

pub fn deposit(site: &SampleSite, submitter: &Actor, id: SubmissionId) -> Result<()> {
    edit_draft(site, submitter, id, |tx, draft| review::deposit(tx, submitter, draft, &handles()))
}

/// The submission as it is now.
pub fn submission(site: &SampleSite, id: SubmissionId) -> Submission {
    submissions::find(&site.db, &site.admin, &[Filter::Id(id)]).unwrap().unwrap()
}
