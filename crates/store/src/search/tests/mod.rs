//! Tests of search on a sample site.

mod against_a_model;
mod examples;

use model::{Metadata, metadata::TITLE};
use sql::sql;

use crate::{Object, testing::SampleSite};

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
