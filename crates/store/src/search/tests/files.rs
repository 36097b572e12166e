//! Search in the text of files.

use model::Kind;
use sql::{Sql, sql};

use super::{add_text, found, restrict, with_hits};
use crate::{
    Actor, Object,
    testing::{SampleSite, titled},
};

/// Two items whose files are in one cohort, and those files.
fn two_alike(site: &SampleSite) -> [(Object, Object); 2] {
    [(); 2].map(|()| {
        let item = site.add_item(titled("Untold"));
        let file = add_text(site, &item, "Voles");
        (item, file)
    })
}

fn cohorts(site: &SampleSite) -> i64 {
    site.db.fetch_value(&sql!("SELECT count(DISTINCT cohort) FROM file_texts")).unwrap()
}

/// Writes with no word to the index, which must not be needed to keep a text from those who may not read it.
fn write_silently(site: &SampleSite, statement: Sql) {
    site.db.write(|tx| tx.execute(&statement)).unwrap();
}

#[test]
fn a_file_leaves_its_cohort_with_any_change_to_its_policies() {
    let site = SampleSite::new();
    let [(first, _), (_, file)] = two_alike(&site);
    assert_eq!(cohorts(&site), 1);
    write_silently(&site, sql!("UPDATE policies SET start_date = '2999-01-01' WHERE object_id = {}", file.id));
    assert_eq!(found(&site, &Actor::default(), "vole"), [first.id]);
    restrict(&site, &file);
    assert_eq!(cohorts(&site), 2);
    assert_eq!(found(&site, &Actor::default(), "vole"), [first.id]);
    assert_eq!(found(&site, &site.admin, "vole").len(), 2);
}

#[test]
fn an_administrator_of_one_item_or_collection_reads_no_other_file_of_its_cohort() {
    let site = SampleSite::new();
    let [(first, first_file), (second, second_file)] = two_alike(&site);
    restrict(&site, &first_file);
    restrict(&site, &second_file);
    let make_administrator = |email, object: &Object| {
        let person = site.add_person(email);
        let policy = sql!("VALUES ({}, 'ADMIN', {})", object.id, person.id());
        write_silently(&site, sql!("INSERT INTO policies (object_id, action, principal_id) {policy}"));
        person
    };
    let other = site.add_collection("Other");
    let of_collection = make_administrator("b@example.org", &other);
    write_silently(&site, sql!("UPDATE objects SET container_id = {} WHERE id = {}", other.id, second_file.id));
    assert_eq!(found(&site, &of_collection, "vole"), [second.id]);

    let of_item = make_administrator("a@example.org", &first);
    assert_eq!((first.kind, found(&site, &of_item, "vole")), (Kind::Item, vec![first.id]));
    assert!(found(&site, &Actor::default(), "vole").is_empty());
}

#[test]
fn hits_in_files_follow_by_their_best_file() {
    let site = SampleSite::new();
    let add = |title: &str, text: &str| {
        let item = site.add_item(titled(title));
        add_text(&site, &item, text);
        item.id
    };
    let often = add("One", "Voles, voles and voles");
    let in_title = add("Voles", "Nothing");
    let once = add("Two", "A vole among many other small animals");
    assert_eq!(found(&site, &Actor::default(), "vole"), [in_title, often, once]);
    assert_eq!(found(&site, &Actor::default(), "two anim*"), [once]);
    assert_eq!(found(&site, &Actor::default(), r#""small vole"~3"#), [once]);
    assert_eq!(found(&site, &Actor::default(), "vole -among"), [in_title, often]);
}

#[test]
fn a_passage_is_only_from_a_file_that_the_actor_may_read() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Voles"));
    let file = add_text(&site, &item, "The secret of voles");
    let passages = |actor: &Actor| with_hits(&site, actor, "vole", |hits| hits.passages(std::slice::from_ref(&item)));
    assert_eq!(passages(&Actor::default()).unwrap()[&item.id], ["The secret of <em>voles</em>"]);
    restrict(&site, &file);
    assert!(passages(&Actor::default()).unwrap().is_empty());
    assert_eq!(passages(&site.admin).unwrap().len(), 1);
}
