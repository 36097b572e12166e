//! Tests of scripts, alerts, counts and checks.

use model::{Error, paging::PageRequest, scripts::Script};
use platform::object_store::StoreName;

use super::{
    alerts::{self, Alert},
    config_check, first_start, metrics,
    processes::{self, Filter, Run, Status},
    rates,
    usage::{self, Event},
};
use crate::{
    Actor,
    files::blobs::{self, Written},
    jobs::{self, Queue},
    testing::{SampleSite, titled},
};

#[test]
fn a_process_takes_each_step_once_and_keeps_its_output() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    let invocation = Script::IndexDiscovery.with(Vec::new()).unwrap();
    let id = db.write(|tx| processes::start(tx, &site.admin, &invocation, None)).unwrap().id;
    let job = jobs::lease(db, Queue::General).unwrap().unwrap();
    assert_eq!(processes::script_of(db, &job).unwrap(), Some(Script::IndexDiscovery));

    let resume = || Run::<u32>::resume(db, &job).unwrap();
    let mut first = resume().unwrap();
    assert_eq!(first.actor(db).unwrap().id(), site.admin.id());
    first.state = 7;
    first.say("one\nline");
    db.write(|tx| first.save(tx, 0)).unwrap();
    assert!(matches!(db.write(|tx| first.save(tx, 0)), Err(Error::Unavailable(_))));

    let second = resume().unwrap();
    assert_eq!(second.state, 7);
    assert_eq!(second.output(db).unwrap(), "one line\n");
    db.write(|tx| {
        let output = Written { blob: blobs::begin(tx, StoreName::Embedded)?, size: 9, md5: "0".repeat(32) };
        second.end(tx, Status::Completed, &output)
    })
    .unwrap();
    assert!(resume().is_none());
    assert_eq!(processes::files(db, &[id]).unwrap()[&id][0].file_type, processes::OUTPUT);
    assert_eq!(processes::input(db, &job).unwrap().size, 9);

    let filter =
        Filter { person_id: site.admin.id(), script: Some("index-discovery"), status: Some(Status::Completed) };
    let listed = |actor| processes::page(db, actor, &filter, &PageRequest::first(1)).unwrap().total;
    let anonymous = Actor::default();
    assert_eq!(listed(&site.admin), 1);
    assert_eq!(listed(&anonymous), 0);
    db.write(|tx| processes::delete(tx, admin, &processes::load(tx, admin, id)?)).unwrap();
    assert_eq!(listed(&site.admin), 0);
}

#[test]
fn a_client_is_over_its_limit_until_the_next_minute() {
    let db = crate::open().unwrap();
    assert!(!rates::add(&db, 1, "192.0.2.1", 6, 10));
    assert!(rates::add(&db, 1, "192.0.2.1", 4, 10));
    assert_eq!(rates::over_their_limit(&db, 1).unwrap(), ["192.0.2.1"]);
    assert!(!rates::add(&db, 2, "192.0.2.1", 6, 10));
}

#[test]
fn views_and_downloads_are_counted_and_ranked() {
    let site = SampleSite::new();
    let db = &site.db;
    let owls = site.add_item(titled("Owls"));
    let bats = site.add_item(titled("Bats"));
    let file = site.add_file(&site.add_bundle(&owls, "ORIGINAL"), "owls.pdf");
    usage::count(db, &[owls.id, bats.id], Event::View);
    usage::count(db, &[bats.id], Event::View);
    usage::count(db, &[file.id], Event::Download);

    let month = crate::now()[..7].to_owned();
    assert_eq!(usage::by_month(db, &bats, Event::View).unwrap(), [usage::MonthlyCount { month, count: 2 }]);
    let downloaded = usage::most_downloaded_files(db, &Actor::default(), &owls).unwrap();
    assert_eq!(downloaded, [usage::Ranked { uuid: file.uuid, name: file.name, total: 1 }]);
    let viewed = usage::most_viewed_items(db, &Actor::default()).unwrap();
    assert_eq!(
        viewed,
        [
            usage::Ranked { uuid: bats.uuid, name: bats.name, total: 2 },
            usage::Ranked { uuid: owls.uuid, name: owls.name, total: 1 }
        ]
    );

    let gauges = metrics::gauges(db, site.admin.require_site_admin().unwrap()).unwrap();
    let values = |name| &gauges.iter().find(|gauge| gauge.name == name).unwrap().values;
    assert!(values("listings").contains(&("listed".into(), 2)));
    assert_eq!(values("stored_files")[0].1, 1);
}

#[test]
fn each_save_of_the_alert_raises_its_revision() {
    let db = crate::open().unwrap();
    let system = Actor::system();
    assert!(alerts::load(&db).unwrap().is_none());
    for message in ["Soon", "Now"] {
        let alert = Alert { message: message.into(), allow_sessions: None, countdown_to: None, active: true };
        db.write(|tx| alerts::save(tx, system.require_site_admin()?, &alert)).unwrap();
    }
    let alerts::SavedAlert { content: alert, revision } = alerts::load(&db).unwrap().unwrap();
    assert_eq!(alert.message, "Now");
    assert_eq!(revision, 2);
}

#[test]
fn a_renamed_site_keeps_its_handle() {
    let db = crate::open().unwrap();
    first_start::describe_site(&db, "Old", "123").unwrap();
    first_start::describe_site(&db, "New", "456").unwrap();
    let site = crate::objects::by_id(&db, &Actor::default(), model::Kind::Site, crate::SITE).unwrap();
    assert_eq!(site.name.unwrap(), "New");
    assert_eq!(site.handle.unwrap(), "123/0");
}

#[test]
fn the_default_config_files_have_no_mistake() {
    assert_eq!(config_check::check_all(&crate::open().unwrap()).unwrap(), None);
}
