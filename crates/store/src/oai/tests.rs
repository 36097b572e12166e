//! Tests of harvesting. Those of what is offered are in `commit`, which writes the records.

use model::ids::ObjectId;
use platform::object_store::StoreName;
use sql::sql;

use super::{
    harvested::{Intake, Outcome, Overwrite, SourceFile, SourceRecord},
    harvests::{self, Harvest, HarvestType},
};
use crate::{
    files::blobs::{self, Written},
    jobs::{self, Job, Queue},
    may,
    testing::{SampleSite, handles, titled},
};

fn record(title: &str) -> SourceRecord<'static> {
    SourceRecord { identifier: "oai:1", datestamp: "2001", metadata: titled(title) }
}

fn settings() -> Harvest {
    let source = "https://example.org/oai".into();
    Harvest { kind: HarvestType::MetadataAndFiles, source, set: None, format: "dc".into() }
}

/// Sets up the collection's harvest, and lets the schedule start it.
fn start(site: &SampleSite) -> Job {
    let db = &site.db;
    site.change(&site.collection, may::Write, |tx, collection| harvests::save(tx, &collection, Some(&settings())));
    harvests::start_those_due(db, 1).unwrap();
    assert!(jobs::lease(db, Queue::Harvests).unwrap().is_none());
    db.write(|tx| tx.execute(&sql!("UPDATE harvests SET touched_at = '2000'"))).unwrap();
    harvests::start_those_due(db, 1).unwrap();
    jobs::lease(db, Queue::Harvests).unwrap().unwrap()
}

#[test]
fn a_harvest_notes_its_progress() {
    let site = SampleSite::new();
    let job = start(&site);
    let collection = site.collection.id;
    let noted = site.db.write(|tx| {
        harvests::note_start(tx, &job, collection)?;
        harvests::note_message(tx, &job, collection, "Done", false)?;
        harvests::note_success(tx, &job, collection, Some("2001-02-03"))
    });
    noted.unwrap();
    let harvests::Harvester { settings: stored, progress } = harvests::load(&site.db, collection).unwrap().unwrap();
    assert!(stored == settings());
    assert_eq!(progress.status, harvests::HarvestStatus::Queued);
    assert_eq!(progress.message.unwrap(), "Done");
    assert_eq!(progress.since.unwrap(), "2001-02-03");
    assert_eq!(progress.harvested_at.unwrap(), progress.started_at.unwrap());
}

#[test]
fn an_item_follows_its_record() {
    let site = SampleSite::new();
    let db = &site.db;
    let job = start(&site);
    let intake = Intake { job: &job, collection: site.collection.id };
    let take =
        |title| db.write(|tx| intake.take(tx, &settings(), record(title), Overwrite::IfChanged, &handles())).unwrap();
    assert!(matches!(take("Owls"), Outcome::Created));
    assert!(matches!(take("Owls"), Outcome::Unchanged));
    assert!(matches!(take("Barn owls"), Outcome::Updated));
    assert!(intake.has_seen_all(db, ["oai:1"].into_iter()).unwrap());
    assert!(!intake.has_seen_all(db, ["oai:1", "oai:2"].into_iter()).unwrap());
    assert!(intake.unseen(db).unwrap().is_empty());

    let start = crate::SITE;
    let item = intake.next_without_files(db, start).unwrap().unwrap().id;
    let add_file = |name| {
        let added = db.write(|tx| {
            let written = Written { blob: blobs::begin(tx, StoreName::Embedded)?, size: 1, md5: "0".repeat(32) };
            intake.add_file(tx, item, SourceFile { bundle: "ORIGINAL", name, mimetype: None }, &written)
        });
        added.unwrap().unwrap()
    };
    let kept = add_file("owls.pdf");
    assert_eq!(add_file("owls.pdf"), kept);
    add_file("draft.pdf");
    db.write(|tx| intake.settle_files(tx, item, &[kept])).unwrap();
    assert_eq!(db.fetch_column::<ObjectId>(&sql!("SELECT id FROM harvested_files")).unwrap(), [kept]);
    assert!(intake.next_without_files(db, start).unwrap().is_none());

    assert!(matches!(db.write(|tx| intake.remove(tx, "oai:1")).unwrap(), Outcome::Removed));
}

#[test]
fn an_item_with_a_file_of_its_own_is_withdrawn_and_not_deleted() {
    let site = SampleSite::new();
    let db = &site.db;
    let job = start(&site);
    let intake = Intake { job: &job, collection: site.collection.id };
    db.write(|tx| intake.take(tx, &settings(), record("Owls"), Overwrite::IfChanged, &handles())).unwrap();
    let id = db.fetch_value(&sql!("SELECT id FROM harvested_items")).unwrap();
    let item = crate::objects::by_id(db, &site.admin, model::Kind::Item, id).unwrap();
    site.add_file(&site.add_bundle(&item, "ORIGINAL"), "local.pdf");

    assert!(matches!(db.write(|tx| intake.remove(tx, "oai:1")).unwrap(), Outcome::Withdrawn));
    assert!(site.reload(&site.admin, &item).is_withdrawn());
}
