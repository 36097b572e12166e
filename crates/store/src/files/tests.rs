use model::{
    Action, Error, Kind, Metadata,
    ids::{BlobId, ObjectId},
    paging::PageRequest,
};
use platform::object_store::StoreName;
use proptest::{collection::vec, prelude::*, test_runner::TestRunner};
use sql::sql;

use super::{
    access_status::{self, AccessStatus},
    bitstreams,
    blobs::{self, Written},
    bundles, derived,
    fixity::{self, Digests},
    uploads,
};
use crate::{
    ANONYMOUS, Actor, Object, deletion,
    jobs::{self, JobKind, Queue},
    may,
    objects::{self, links},
    policies::testing::{add_public_group, after_days, always, day, reads, set_policies, take_jobs},
    registry::bitstream_formats,
    testing::{SampleSite, seeded, titled},
};

fn add_original_bundle(site: &SampleSite) -> Object {
    site.add_bundle(&site.add_item(titled("Bees")), "ORIGINAL")
}

fn item_of(site: &SampleSite, part: &Object) -> Object {
    objects::by_id(&site.db, &site.admin, Kind::Item, part.item_id.unwrap()).unwrap()
}

#[derive(Clone, Debug)]
enum Step {
    Add,
    Reorder { from: usize, to: usize },
    Delete(usize),
    MoveToOtherBundle(usize),
}

/// Takes a step in the database and in `files`, the model of the bundle.
fn take_step(site: &SampleSite, bundle: &Object, other: &Object, files: &mut Vec<Object>, step: Step) {
    match step {
        Step::Add => files.push(site.add_file(bundle, "file")),
        Step::Reorder { from, to } => {
            let moved = site
                .change(bundle, may::Write, |tx, bundle| Ok(bundles::move_file(tx, &bundle, from as u64, to as u64)));
            assert_eq!(moved.is_ok(), from.max(to) < files.len());
            if moved.is_ok() {
                let file = files.remove(from);
                files.insert(to, file);
            }
        }
        Step::Delete(place) | Step::MoveToOtherBundle(place) if place >= files.len() => {}
        Step::Delete(place) => site.change(&files.remove(place), may::Delete, deletion::delete),
        Step::MoveToOtherBundle(place) => site.change(&files.remove(place), may::Detach, |tx, file| {
            let other = objects::authorize(tx, &site.admin, Kind::Bundle, other.uuid.parse()?, may::Add)?;
            bitstreams::move_to(tx, &file, &other)
        }),
    }
}

#[test]
fn positions_follow_the_order_of_a_list_and_have_no_gaps() {
    let site = SampleSite::new();
    let other = add_original_bundle(&site);
    let step = prop_oneof![
        3 => Just(Step::Add),
        3 => (0..4_usize, 0..4_usize).prop_map(|(from, to)| Step::Reorder { from, to }),
        1 => (0..3_usize).prop_map(Step::Delete),
        1 => (0..3_usize).prop_map(Step::MoveToOtherBundle),
    ];
    let outcome = TestRunner::new(seeded(12)).run(&vec(step, 8..20), |steps| {
        let bundle = add_original_bundle(&site);
        let mut files = Vec::new();
        for step in steps {
            take_step(&site, &bundle, &other, &mut files, step);
        }
        let page = PageRequest::first(100);
        let listed = links::page_each(&site.db, &site.admin, &links::BITSTREAMS, &[bundle.id], &page, 100).unwrap();
        let ids = |files: &[Object]| files.iter().map(|file| file.id).collect::<Vec<_>>();
        prop_assert_eq!(ids(&listed[&bundle.id].entries), ids(&files));
        for id in [bundle.id, other.id] {
            let positions = sql!("SELECT position FROM objects WHERE parent_id = {id} ORDER BY position");
            let positions: Vec<usize> = site.db.fetch_column(&positions).unwrap();
            prop_assert_eq!(&positions, &Vec::from_iter(0..positions.len()));
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn an_item_has_the_access_status_of_its_main_file() {
    let site = SampleSite::new();
    let bundle = add_original_bundle(&site);
    let item = [item_of(&site, &bundle)];
    let status = || access_status::of_each(&site.db, &site.admin, &item).unwrap().remove(0);
    assert_eq!(status(), AccessStatus::MetadataOnly);

    let [first, second] = ["a", "b"].map(|name| site.add_file(&bundle, name));
    set_policies(&site, &first, Action::Read, &[always(add_public_group(&site, "Campus").id)]);
    assert_eq!(status(), AccessStatus::Open);
    set_policies(&site, &first, Action::Read, &[always(site.add_group("Staff").id)]);
    assert_eq!(status(), AccessStatus::Restricted);

    set_policies(&site, &second, Action::Read, &[after_days(ANONYMOUS, 30)]);
    site.change(&bundle, may::Write, |tx, bundle| bundles::set_primary(tx, &bundle, Some(second.id)));
    assert!(site.db.write(|tx| bundles::has_primary(tx, &bundle)).unwrap());
    assert_eq!(status(), AccessStatus::Embargo(day(30)));

    let reader = site.add_person("reader@example.org");
    let file = [site.reload(&reader, &second)];
    assert_eq!(access_status::of_each(&site.db, &reader, &file).unwrap(), [AccessStatus::Embargo(day(30))]);
}

#[test]
fn files_are_found_by_number_and_packed_only_for_their_readers() {
    let site = SampleSite::new();
    let bundle = add_original_bundle(&site);
    let item = item_of(&site, &bundle);
    let [open, restricted] = ["a", "b"].map(|name| site.add_file(&bundle, name));
    set_policies(&site, &restricted, Action::Read, &[]);

    assert_eq!(bitstreams::identify_in(&site.db, &item, Some(2), Some("a")).unwrap(), Some(restricted.uuid));
    let packed = bitstreams::readable_in(&site.db, &Actor::default(), &item, "ORIGINAL", 9).unwrap();
    assert_eq!(packed.iter().map(|file| file.id).collect::<Vec<_>>(), [open.id]);
    assert_eq!(packed[0].blob.key, blobs::of_file(&site.db, open.file().unwrap()).unwrap().key);
}

#[test]
fn a_thumbnail_has_the_readers_of_its_file_and_goes_with_it() {
    let site = SampleSite::new();
    let db = &site.db;
    let file = site.add_file(&add_original_bundle(&site), "bees.pdf");
    let pdf = bitstream_formats::load(db, bitstream_formats::named(db, "Adobe PDF").unwrap()).unwrap();
    site.change(&file, may::Write, |tx, file| bitstreams::set_format(tx, &file, &pdf));
    let item = item_of(&site, &file);

    let for_thumbnail = jobs::lease(db, Queue::Media).unwrap().unwrap();
    let for_text = jobs::lease(db, Queue::Media).unwrap().unwrap();
    let saved = db.write(|tx| {
        let jpeg = Written { blob: blobs::begin(tx, StoreName::Embedded)?, size: 1, md5: "0".into() };
        derived::save_thumbnail(tx, &for_thumbnail, &jpeg)?;
        derived::save_text(tx, &for_text, &super::texts::Text::new("Bees", &"en".parse().unwrap()))
    });
    saved.unwrap();
    let scheduled = |again| {
        db.write(|tx| derived::schedule_some(tx, &for_text, Some(item.id), crate::SITE, again)).unwrap();
        take_jobs::<ObjectId>(&site, JobKind::ExtractText)
    };
    assert!(scheduled(false).is_empty());
    assert_eq!(scheduled(true), [file.id]);
    assert_eq!(item_of(&site, &file).revision, item.revision);

    let follow = |link, source: ObjectId| {
        links::one_each(db, &site.admin, &link, &[source]).unwrap().remove(&source).and_then(links::Target::visible)
    };
    let thumbnail = follow(links::THUMBNAIL_OF_FILE, file.id).unwrap();
    assert_eq!(follow(links::THUMBNAIL_OF_ITEM, item.id).unwrap().id, thumbnail.id);
    assert!(reads(&site, &Actor::default(), &thumbnail));
    set_policies(&site, &file, Action::Read, &[]);
    assert!(!reads(&site, &Actor::default(), &thumbnail));

    let create = || {
        site.change(&item, may::Add, |tx, item| {
            Ok(bundles::create(tx, &site.admin, &item, "THUMBNAIL", Metadata::default()).map(|bundle| bundle.id))
        })
    };
    assert_eq!(create().ok(), thumbnail.parent_id);
    assert!(matches!(create(), Err(Error::BadRequest(_))));
    site.change(&file, may::Delete, deletion::delete);
    assert!(follow(links::THUMBNAIL_OF_ITEM, item.id).is_none());
}

#[test]
fn an_upload_takes_one_step_at_a_time_and_leaves_its_blobs_to_the_sweep() {
    let site = SampleSite::new();
    let db = &site.db;
    let begin_blob = || db.write(|tx| blobs::begin(tx, StoreName::S3)).unwrap();
    let blob = begin_blob();
    let tail = begin_blob();
    db.write(|tx| blobs::keep_alive(tx, &blob, None)).unwrap();
    let mut upload = db.write(|tx| uploads::begin(tx, &site.admin, blob.clone(), 0)).unwrap();
    let load_as = |actor| uploads::load::<u64>(db, actor, blob.key.parse().unwrap());
    let stranger = site.add_person("stranger@example.org");
    assert!(matches!(load_as(&stranger), Err(Error::Forbidden(_))));

    let mut overtaken = load_as(&site.admin).unwrap();
    upload.progress = 5;
    db.write(|tx| upload.save(tx, Some("multipart"), &[&tail.key])).unwrap();
    assert!(matches!(db.write(|tx| overtaken.save(tx, None, &[])), Err(Error::Conflict(_))));
    assert_eq!(load_as(&site.admin).unwrap().progress, 5);

    db.write(|tx| upload.end(tx, &[&tail.key])).unwrap();
    blobs::schedule_removals(db).unwrap();
    assert_eq!(take_jobs::<BlobId>(&site, JobKind::RemoveBlob), [blob.id, tail.id]);
    assert_eq!(blobs::dead(db, blob.id).unwrap().unwrap().upload_id.as_deref(), Some("multipart"));
    db.write(|tx| blobs::forget(tx, &blob)).unwrap();
    assert!(blobs::dead(db, blob.id).unwrap().is_none());
}

#[test]
fn a_check_finds_bytes_that_differ_from_the_first_check() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    let file = site.add_file(&add_original_bundle(&site), "bees.pdf");
    let stored = file.file().unwrap();
    fixity::schedule(db, 0).unwrap();
    assert_eq!(take_jobs::<BlobId>(&site, JobKind::CheckFixity), [stored.blob_id]);
    assert_eq!(fixity::count(db, admin).unwrap(), 1);
    let is_damaged_after_reading = |sha256: &str| {
        let subject = fixity::first_from(db, stored.blob_id).unwrap().unwrap();
        let read = Digests { md5: stored.md5.clone(), sha256: sha256.into() };
        db.write(|tx| fixity::note(tx, &subject, Some(&read))).unwrap();
        fixity::has_damage(db).unwrap()
    };

    assert!(!is_damaged_after_reading("first"));
    assert!(is_damaged_after_reading("other"));
    assert!(fixity::damage(db, admin).unwrap()[0].files[0].contains(&file.uuid));
    assert!(!is_damaged_after_reading("first"));
}
