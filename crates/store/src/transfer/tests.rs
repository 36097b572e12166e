use std::collections::BTreeSet;

use model::{
    Kind,
    records::{Harvest, Harvested, Purpose, Record, Splitter, Status},
    role::Role,
};
use sql::sql;

use super::{
    Import, contents, items, origins,
    samples::{backup, upload},
    staging, summary,
};
use crate::{
    Actor, Db,
    accounts::sessions,
    content::placement,
    deletion,
    entities::{
        dois,
        samples::{begin_version, entity, relate},
    },
    may, objects,
    operations::{
        first_start,
        usage::{self, Event},
    },
    review,
    submission::{
        conditions,
        samples::{begin_draft, complete, deposit, edit_draft, person_in_role, submission},
    },
    testing::{SampleSite, titled},
};

const SOURCE: &str = "elsewhere";

/// A site that has something in nearly every table that a backup reads.
fn furnished_site() -> SampleSite {
    platform::testing::set_variable("doi_prefix", "10.1234");
    let site = SampleSite::new();
    let admin = &site.admin;
    let paper = entity(&site, "Publication", "Bees");
    site.add_file(&site.add_bundle(&paper, "ORIGINAL"), "bees.pdf");
    relate(&site, &paper, &entity(&site, "Person", "Ash"));
    usage::count(&site.db, &[paper.id], Event::View);
    let maps = site.add_collection("Maps").uuid.parse().unwrap();
    site.change(&paper, may::Write, |tx, paper| {
        placement::map(tx, &paper, &objects::authorize(tx, admin, Kind::Collection, maps, may::Add)?)
    });

    let second_version = begin_version(&site, &paper);
    complete(&site, admin, second_version);
    deposit(&site, admin, second_version).unwrap();
    let third_version = begin_version(&site, &paper);
    let embargo = serde_json::from_str(r#"{"name": "embargo", "startDate": "2999-01-01"}"#).unwrap();
    edit_draft(&site, admin, third_version, |tx, draft| {
        conditions::replace(tx, &draft.item, &[(embargo, "Anonymous")])
    })
    .unwrap();

    let deleted = site.add_item(titled("Gone"));
    site.change(&deleted, may::Admin, |tx, item| dois::mint(tx, &item));
    site.change(&deleted, may::Delete, deletion::delete);

    let submitter = person_in_role(&site, Role::Submit);
    let reviewer = person_in_role(&site, Role::Workflow("reviewer"));
    let in_review = begin_draft(&site, &submitter, "Wasps");
    complete(&site, &submitter, in_review);
    deposit(&site, &submitter, in_review).unwrap();
    let task = submission(&site, in_review).task.unwrap().id;
    site.db.write(|tx| review::claim(tx, &reviewer, task)).unwrap();
    site
}

fn statuses(db: &Db, import: &Import, records: &[Record]) -> Vec<Status> {
    let outcomes = db.write(|tx| import.apply(tx, records)).unwrap();
    outcomes.into_iter().map(|outcome| outcome.status).collect()
}

fn in_pieces(db: &Db, record: &Record) -> Record {
    let system = Actor::system();
    let mut splitter = Splitter::new(record.id, 0);
    let rest = splitter.split(record).unwrap();
    for (number, piece) in (0..).zip(&splitter.pieces) {
        db.write(|tx| staging::keep(tx, system.require_site_admin()?, record.id, number, piece)).unwrap();
    }
    rest
}

/// Restores a backup on a new site, and gives that site's own backup.
fn restore_elsewhere(mut records: Vec<Record>) -> Vec<Record> {
    let restore = move || {
        let db = crate::open().unwrap();
        db.write(|tx| first_start::create_administrator(tx, "admin@example.org".into(), "a hash")).unwrap();
        let uuid = sessions::credentials(&db, "admin@example.org").unwrap().unwrap().uuid;
        let actor = sessions::actor_of(&db, &Actor::system(), &uuid).unwrap().unwrap();
        let admin = actor.require_site_admin().unwrap();
        for content in records.iter().flat_map(Record::contents) {
            if !contents::is_here(&db, admin, content).unwrap() {
                upload(&db, content.id);
            }
            assert_eq!(contents::find(&db, admin, content.id).unwrap().size, content.size);
        }
        // Items come after their collections, as in a restore.
        records.sort_by_key(|record| (record.kind == Kind::Item, record.number));
        let import = Import { actor: &actor, source: SOURCE, overwrites: false, purpose: Purpose::Restore };
        let last_entry: i64 = db.fetch_value(&sql!("SELECT max(id) FROM audit_entries")).unwrap();
        // The first pass leaves out the links to what comes later.
        assert!(!statuses(&db, &import, &records).contains(&Status::Refused));
        // The second pass sends every entry of every list in a piece of its own.
        let again: Vec<_> = records.iter().map(|record| in_pieces(&db, record)).collect();
        for status in statuses(&db, &import, &again) {
            assert!(matches!(status, Status::Changed | Status::Unchanged), "{status}");
        }
        assert!(!db.has_rows(&sql!("SELECT 1 FROM staged_pieces")).unwrap());
        let told: Vec<String> =
            db.fetch_column(&sql!("SELECT kind || ' ' || action FROM audit_entries WHERE id > {last_entry}")).unwrap();
        assert_eq!(BTreeSet::from_iter(told), ["site restore".to_owned()].into());
        let imported = origins(&db, admin, SOURCE, 0).unwrap().origins;
        assert_eq!(imported.len(), records.iter().filter(|record| !record.is_deleted).count());
        backup(&db)
    };
    std::thread::spawn(restore).join().unwrap()
}

#[test]
fn a_restored_site_gives_the_same_backup() {
    let site = furnished_site();
    let mut original = backup(&site.db);
    let collection = original.iter_mut().find(|record| record.kind == Kind::Collection).unwrap();
    collection.harvest =
        Some(Box::new(Harvest::new("METADATA_ONLY".into(), "https://example.org/oai".into(), "dc".into())));
    let harvested = Harvested::new(collection.id, "oai:example.org:1".into(), "a digest".into(), false);
    original.iter_mut().find_map(|record| record.item.as_mut()).unwrap().harvested = Some(harvested);

    let text = serde_json::to_string(&original).unwrap();
    let keys = "account members policies conditions usage copy file submission owner version isSuperseded doi \
                relationships alsoIn wasOfferedIn doisOfDeletedItems";
    for key in keys.split_whitespace() {
        assert!(text.contains(&format!("\"{key}\":")), "the sample has no {key}");
    }

    let restored = restore_elsewhere(original.clone());
    for record in &original {
        assert_eq!(restored.iter().find(|other| other.id == record.id), Some(record));
    }
    // The new site's own people and groups have taken the UUIDs of the old, so theirs count as deleted.
    let is_new = |record: &&Record| original.iter().all(|other| other.id != record.id);
    assert!(restored.iter().filter(is_new).all(|record| record.is_deleted));
}

#[test]
fn what_was_made_here_gives_way_only_to_overwriting() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let admin = site.admin.require_site_admin().unwrap();
    let exported = items(&site.db, admin, Some(site.community.id), 0, false).unwrap();
    assert_eq!(exported.names[&site.collection.uuid.parse().unwrap()], site.collection.handle.clone().unwrap());
    let deletion = |uuid: &str, kind| Record { is_deleted: true, ..Record::new(uuid.parse().unwrap(), kind) };
    assert_eq!(exported.records[0].id.to_string(), item.uuid);
    let collection = deletion(&site.collection.uuid, Kind::Collection);
    let records = [collection.clone(), deletion(&item.uuid, Kind::Item), collection];

    let mut import = Import { actor: &site.admin, source: SOURCE, overwrites: false, purpose: Purpose::Import };
    assert_eq!(statuses(&site.db, &import, &records), [Status::Refused; 3]);
    assert_eq!(summary(&site.db, admin).unwrap().counts.get(&Kind::Item), Some(&1));
    import.overwrites = true;
    // A collection goes only once it is empty.
    assert_eq!(statuses(&site.db, &import, &records), [Status::Refused, Status::Deleted, Status::Deleted]);
    assert_eq!(summary(&site.db, admin).unwrap().counts.get(&Kind::Item), None);
}
