use formats::{
    edits::{Edit, ItemAction, Links, Package, PackedFile},
    metadata_csv::Column,
};
use model::{Action, records::Status};
use uuid::Uuid;

use super::Editor;
use crate::{
    entities::samples::entity,
    testing::{SampleSite, handles, titled},
    transfer::samples::{backup, upload},
};

/// Previews an edit and then applies it. The preview must write nothing, and foretell the outcome.
#[track_caller]
fn run(site: &SampleSite, edit: &Edit, status: Status) -> Vec<String> {
    let handles = handles();
    let editor = Editor::new(&site.db, &site.admin, &handles).unwrap();
    let before = backup(&site.db);
    let foretold = editor.preview(edit).unwrap();
    assert!(backup(&site.db) == before, "the dry run wrote something");
    let outcome = site.db.write(|tx| editor.apply(tx, edit)).unwrap();
    assert_eq!(outcome.status, status, "{outcome:?}");
    assert_eq!(foretold.status, outcome.status);
    assert_eq!(foretold.notes, outcome.notes);
    let has_written = backup(&site.db) != before;
    assert_eq!(has_written, !matches!(status, Status::Unchanged | Status::Refused));
    outcome.notes
}

fn cell(field: &str, text: &str) -> (Column, Option<String>) {
    (Column { field: field.into(), language: None }, Some(text.into()))
}

#[test]
fn a_row_makes_moves_withdraws_and_deletes_an_item() {
    let site = SampleSite::new();
    let theses = site.collection.handle.clone().unwrap();
    let maps = site.add_collection("Maps").handle.unwrap();
    let prints = site.add_collection("Prints").handle.unwrap();
    let row = Edit::new(Uuid::new_v4().to_string());

    let collections = Some(vec![theses.clone(), prints.clone()]);
    let new = Edit { is_new: true, collections, cells: vec![cell("DC.Title", "Bees")], ..row.clone() };
    assert_eq!(run(&site, &new, Status::Created), [format!("new item \"Bees\" in {theses}")]);
    run(&site, &new, Status::Unchanged);
    run(&site, &Edit { cells: vec![cell("dc.title", "Wasps"), cell("no.such", "x")], ..row.clone() }, Status::Refused);

    let collections = Some(vec![maps.clone(), theses.clone()]);
    let moved = Edit { collections, action: Some(ItemAction::Withdraw), ..row.clone() };
    assert_eq!(
        run(&site, &moved, Status::Changed),
        [format!("move to {maps}"), format!("map to {theses}"), format!("unmap from {prints}"), "withdraw".into()]
    );
    run(&site, &moved, Status::Unchanged);
    run(&site, &Edit { collections: Some(vec![prints]), ..row.clone() }, Status::Refused);
    run(&site, &Edit { action: Some(ItemAction::Reinstate), ..row.clone() }, Status::Changed);

    let deletion = Edit { action: Some(ItemAction::Expunge), ..row };
    run(&site, &deletion, Status::Deleted);
    run(&site, &deletion, Status::Unchanged);
}

#[test]
fn an_archive_replaces_only_the_files_that_differ() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Bees"));
    let file = |name| PackedFile::new("ORIGINAL".into(), titled(name), upload(&site.db, Uuid::new_v4()));
    let folder = |files| Edit {
        package: Some(Package { files, ..Package::new(titled("Bees")) }),
        ..Edit::new(item.uuid.clone())
    };
    run(&site, &folder(vec![file("kept"), file("restricted"), file("dropped")]), Status::Changed);

    let restricted = PackedFile { permissions: vec![(Action::Read, "Administrator".into())], ..file("restricted") };
    let second = folder(vec![file("kept"), restricted, file("added")]);
    assert_eq!(
        run(&site, &second, Status::Changed),
        [
            r#"describe or restrict the file "restricted" anew"#,
            r#"add the file "added""#,
            r#"delete the file "dropped""#
        ]
    );
    run(&site, &second, Status::Unchanged);
}

#[test]
fn a_column_of_relationships_adds_orders_and_removes() {
    const LABEL: &str = "isAuthorOfPublication";
    let site = SampleSite::new();
    let paper = entity(&site, "Publication", "Bees");
    let ash = entity(&site, "Person", "Ash").uuid;
    let birch = entity(&site, "Person", "Birch").uuid;
    let authors = |names: &[&str]| {
        let by_label = vec![(LABEL.to_lowercase(), names.iter().map(|name| name.to_string()).collect())];
        Edit { links: Some(Links { are_all: true, ..Links::new(by_label) }), ..Edit::new(paper.uuid.clone()) }
    };
    assert_eq!(
        run(&site, &authors(&[&ash, "person.familyName:Birch"]), Status::Changed),
        [format!("relation.{LABEL} + {ash}"), format!("relation.{LABEL} + {birch}")]
    );
    assert_eq!(run(&site, &authors(&[&birch, &ash]), Status::Changed), [format!("relation.{LABEL}: a new order")]);
    run(&site, &authors(&[&birch, &ash]), Status::Unchanged);
    assert_eq!(run(&site, &authors(&[&ash]), Status::Changed), [format!("relation.{LABEL} - {birch}")]);
    run(&site, &authors(&[&entity(&site, "Journal", "Insects").uuid]), Status::Refused);
}
