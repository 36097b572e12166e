use model::metadata::URI;

use super::{registration::*, *};
use crate::{
    jobs::{self, JobKind, Queue},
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
    let told = load(&site.db, &job).unwrap().unwrap();
    site.db.write(|tx| note_attempt(tx, &job)).unwrap();
    site.db.write(|tx| finish(tx, &job, &told, Some("a digest"))).unwrap();
    let metadata = site.reload(&site.admin, &item).stored_metadata().unwrap();
    assert!(metadata.values(URI).iter().any(|uri| uri.value == doi().url()));
    // That is itself a change to the item.
    assert_eq!(doi().status, DoiStatus::UpdateRegistered);
}
