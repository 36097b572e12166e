//! Tests of what is derived from an item at the commit.

use model::{Kind, ids::ObjectId};
use sql::{Sql, sql};

use super::refresh::{finish_refresh, schedule_refreshes};
use crate::{
    ANONYMOUS, Object,
    jobs::{self, JobKind, Queue},
    oai::provider::{self, Selection},
    search::index,
    testing::{SampleSite, titled},
};

/// Makes one principal the only reader of an object.
fn set_reader(site: &SampleSite, object: &Object, reader: ObjectId, start: Option<&str>) {
    let id = object.id;
    let outcome = site.db.write(|tx| {
        tx.changed(id);
        tx.execute(&sql!("DELETE FROM policies WHERE object_id = {id}"))?;
        tx.execute(&sql!(
            "INSERT INTO policies (object_id, action, principal_id, start_date)
             VALUES ({id}, 'READ', {reader}, {start})"
        ))
    });
    outcome.unwrap();
}

/// Writes with no word to the index, as the passing of time does.
fn write_silently(site: &SampleSite, statement: Sql) {
    site.db.write(|tx| tx.execute(&statement)).unwrap();
}

fn run_refreshes(site: &SampleSite) {
    schedule_refreshes(&site.db).unwrap();
    while let Some(job) = jobs::lease(&site.db, Queue::General).unwrap() {
        if job.kind == JobKind::Refresh {
            site.db.write(|tx| finish_refresh(tx, &job)).unwrap();
        }
    }
}

fn offered(site: &SampleSite) -> Vec<ObjectId> {
    let records = Selection::default().records(&site.db, crate::SITE, 10).unwrap();
    records.iter().filter(|record| !record.is_deleted).map(|record| record.id).collect()
}

fn indexed_file_names(site: &SampleSite) -> Vec<String> {
    site.db.fetch_column(&sql!("SELECT label FROM terms WHERE filter = 'original_bundle_filenames'")).unwrap()
}

#[test]
fn the_signature_of_a_cohort_keeps_its_stored_form() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Owls"));
    set_reader(&site, &item, ANONYMOUS, Some("2001-02-03"));
    let query = sql!("SELECT signature FROM cohorts c JOIN listings l ON l.cohort_id = c.id WHERE l.id = {}", item.id);
    let signature: String = site.db.fetch_value(&query).unwrap();
    assert_eq!(signature, format!("listed [{}] READ,2,2001-02-03,", site.collection.id));
}

#[test]
fn an_item_that_is_open_through_a_group_with_anonymous_in_it_is_offered() {
    let site = SampleSite::new();
    let inner = site.add_group("Visitors");
    let outer = site.add_group("Readers");
    site.add_member(&inner, Kind::Group, ANONYMOUS);
    site.add_member(&outer, Kind::Group, inner.id);
    let open = site.add_item(titled("Open"));
    set_reader(&site, &open, outer.id, None);
    set_reader(&site, &site.add_item(titled("Restricted")), site.add_group("Staff").id, None);
    assert_eq!(offered(&site), [open.id]);
}

#[test]
fn what_is_derived_follows_anonymous_into_a_group_and_out() {
    let site = SampleSite::new();
    let group = site.add_group("Visitors");
    let item = site.add_item(titled("Owls"));
    let bundle = site.add_bundle(&item, "ORIGINAL");
    site.add_file(&bundle, "owls.pdf");
    set_reader(&site, &item, group.id, None);
    set_reader(&site, &bundle, group.id, None);
    run_refreshes(&site);
    assert!(offered(&site).is_empty());
    assert!(indexed_file_names(&site).is_empty());

    site.add_member(&group, Kind::Group, ANONYMOUS);
    run_refreshes(&site);
    assert_eq!(offered(&site), [item.id]);
    assert_eq!(indexed_file_names(&site), ["owls.pdf"]);

    write_silently(&site, sql!("DELETE FROM members WHERE group_id = {}", group.id));
    run_refreshes(&site);
    assert!(offered(&site).is_empty());
    assert!(indexed_file_names(&site).is_empty());
    assert!(!index::is_being_rewritten(&site.db).unwrap());
}

#[test]
fn deleting_a_group_with_anonymous_in_it_rewrites_the_index() {
    let site = SampleSite::new();
    let group = site.add_group("Visitors");
    site.add_member(&group, Kind::Group, ANONYMOUS);
    run_refreshes(&site);
    write_silently(&site, sql!("DELETE FROM objects WHERE id = {}", group.id));
    schedule_refreshes(&site.db).unwrap();
    assert!(index::is_being_rewritten(&site.db).unwrap());
}

#[test]
fn an_item_is_offered_once_its_embargo_has_ended() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Owls"));
    set_reader(&site, &item, ANONYMOUS, Some("2999-01-01"));
    write_silently(&site, sql!("UPDATE policies SET start_date = '2001-01-01' WHERE object_id = {}", item.id));
    assert!(offered(&site).is_empty());
    run_refreshes(&site);
    assert_eq!(offered(&site), [item.id]);
}

#[test]
fn a_record_has_its_sets_and_its_public_files() {
    let site = SampleSite::new();
    let db = &site.db;
    let item = site.add_item(titled("Owls"));
    let bundle = site.add_bundle(&item, "ORIGINAL");
    let public = site.add_file(&bundle, "public.pdf");
    set_reader(&site, &site.add_file(&bundle, "embargoed.pdf"), ANONYMOUS, Some("2999-01-01"));

    let start = crate::SITE;
    let specs: Vec<_> = provider::sets(db, start).unwrap().into_iter().map(|set| set.spec).collect();
    assert_eq!(specs.len(), 2);
    let earliest = provider::earliest_datestamp(db).unwrap();
    let selection = Selection { set: Some(&specs[0]), from: Some(&earliest), ..Selection::default() };
    assert_eq!(selection.records(db, start, 10).unwrap()[0].sets, specs);
    assert_eq!(Selection { set: Some("col_none"), ..selection }.count(db).unwrap(), 0);

    let files = &provider::contents(db, &[item.id]).unwrap()[&item.id].files;
    assert_eq!(files.iter().map(|file| &file.uuid).collect::<Vec<_>>(), [&public.uuid]);
}

#[test]
fn a_component_without_the_index_can_change_people_but_no_item() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Owls"));
    super::REBUILD.set(super::refuse_content);
    site.add_person("a@example.org");
    let refused = site.db.write(|tx| crate::objects::touch(tx, &item)).unwrap_err();
    assert!(refused.to_string().contains("changes_no_content"));
    assert_eq!(site.reload(&site.admin, &item).revision, item.revision);
}
