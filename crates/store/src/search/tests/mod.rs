//! Tests of search on a sample site.

mod against_a_model;
mod examples;
mod files;
mod real_text;

use model::{Metadata, config::search::Search, ids::ObjectId, metadata::TITLE, paging::PageRequest};
use sql::sql;

use crate::{
    Actor, Object,
    files::texts::{self, Text},
    search::{Criteria, Hits, Order},
    settings::{config, languages},
    testing::SampleSite,
};

const AUTHOR: &str = "dc.contributor.author";
const ISSUED: &str = "dc.date.issued";

fn work(title: &str, authors: &[&str], issued: Option<&str>) -> Metadata {
    let mut metadata = Metadata::default();
    metadata.set(TITLE, title);
    for author in authors {
        metadata.push_value(AUTHOR, model::metadata::Value::new(*author));
    }
    if let Some(issued) = issued {
        metadata.set(ISSUED, issued);
    }
    metadata
}

/// Takes all policies from an object, so that only site administrators read it.
fn restrict(site: &SampleSite, object: &Object) {
    let restricted = site.db.write(|tx| {
        tx.changed(object.id);
        tx.execute(&sql!("DELETE FROM policies WHERE object_id = {}", object.id))
    });
    restricted.unwrap();
}

/// Gives an item that has no files one with this text.
fn add_text(site: &SampleSite, item: &Object, text: &str) -> Object {
    let file = site.add_file(&site.add_bundle(item, "ORIGINAL"), "diet.pdf");
    site.db.write(|tx| texts::save(tx, &file, &Text::new(text, &languages::of_site().unwrap()))).unwrap();
    file
}

fn with_hits<T>(site: &SampleSite, actor: &Actor, text: &str, read: impl FnOnce(&Hits) -> T) -> T {
    let search = config::load::<Search>().unwrap();
    read(&Hits::of(&site.db, actor, &Criteria { text, ..Criteria::of_items(&search, None) }).unwrap())
}

/// The items that a query finds, the best first.
fn found(site: &SampleSite, actor: &Actor, text: &str) -> Vec<ObjectId> {
    with_hits(site, actor, text, |hits| {
        let objects = hits.objects(Order::Score, true, &PageRequest::first(100), hits.count().unwrap());
        objects.unwrap().iter().map(|object| object.id).collect()
    })
}
