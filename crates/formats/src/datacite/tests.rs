use model::fields::*;

use super::*;
use crate::testing::{article, metadata};

fn facts() -> Facts<'static> {
    Facts { doi: "10.5072/BEES", site_name: "Site", last_modified: "2021-01-01T00:00:00Z", ..Facts::default() }
}

fn all_of(attributes: &Value, list: &str, key: &str) -> Vec<String> {
    let entries = attributes[list].as_array().unwrap();
    entries.iter().map(|entry| entry[key].as_str().unwrap_or_default().to_owned()).collect()
}

#[test]
fn any_item_gives_every_required_value() {
    let sent = attributes(&metadata(&[(ISSUED, "soon")]), &facts(), None);
    assert_eq!(sent["creators"], json!([{"name": "(:unav)"}]));
    assert_eq!(sent["titles"], json!([{"title": "(:unav)"}]));
    assert_eq!(sent["publisher"], "Site");
    assert_eq!(sent["publicationYear"], 2021);
    assert_eq!(sent["types"], json!({"resourceTypeGeneral": "Other"}));
    assert_eq!(sent["dates"], json!([]));
}

#[test]
fn a_record_has_all_that_the_item_says() {
    let mut described = article();
    described.append(metadata(&[
        ("dc.title.alternative", "Abejas"),
        (AUTHOR, "World Bee Council"),
        (CREATED, "Fall 2019"),
        (PROVENANCE, "Secret"),
        (LANGUAGE, "en_US"),
        (SUBJECT, "bees"),
        ("dc.relation.haspart", "doi:10.5072/part"),
    ]));
    let sent = attributes(&described, &Facts { previous_version: Some("https://a.example/1"), ..facts() }, None);
    assert_eq!(sent["creators"][0]["familyName"], "Müller");
    assert_eq!(all_of(&sent, "creators", "nameType"), ["Personal", "Personal", "Organizational"]);
    assert_eq!(all_of(&sent, "titles", "titleType"), ["", "AlternativeTitle"]);
    assert_eq!(all_of(&sent, "contributors", "contributorType"), ["Editor", "DataManager", "HostingInstitution"]);
    assert_eq!(all_of(&sent, "dates", "date"), ["2019", "2020-03-04"]);
    assert_eq!(all_of(&sent, "subjects", "subject"), ["bees", "wasps"]);
    assert_eq!(all_of(&sent, "alternateIdentifiers", "alternateIdentifier"), ["1234-5678"]);
    assert_eq!(all_of(&sent, "relatedIdentifiers", "relationType"), ["HasPart", "IsNewVersionOf"]);
    assert_eq!(all_of(&sent, "descriptions", "description"), ["They fly."]);
    assert_eq!(sent["language"], "en-US");
    assert_eq!(sent["types"]["resourceTypeGeneral"], "JournalArticle");
}

#[test]
fn a_book_without_an_author_has_its_editor() {
    let sent = attributes(&metadata(&[(EDITOR, "Lee, Cy")]), &facts(), None);
    assert_eq!(all_of(&sent, "creators", "name"), ["Lee, Cy"]);
}

#[test]
fn only_what_the_item_has_lost_is_taken_from_an_earlier_record() {
    let theirs = json!({
        "creators": [{"name": "Lee, Cy", "affiliation": [{"name": "Hive"}]}, {"name": "(:unkn) unknown"}],
        "titles": [{"title": "Old"}, {"title": "Viejo", "titleType": "TranslatedTitle", "lang": null}],
        "subjects": [{"subject": "FOS: Biology"}],
        "dates": [{"date": "1999", "dateType": "Issued"}, {"date": "1998", "dateType": "Collected"}],
        "publisher": {"name": "Their Press"},
        "publicationYear": 1999,
        "types": {"resourceTypeGeneral": "Collection"},
    });
    let earlier = Earlier { attributes: &theirs, was_removed: &|text| text == "Old" };
    let sent =
        attributes(&metadata(&[(TITLE, "New"), (AUTHOR, "Lee, Cy"), (ISSUED, "2000")]), &facts(), Some(&earlier));
    assert_eq!(all_of(&sent, "creators", "name"), ["Lee, Cy"]);
    assert_eq!(sent["creators"][0]["affiliation"], json!([{"name": "Hive"}]));
    assert_eq!(all_of(&sent, "titles", "title"), ["New", "Viejo"]);
    assert_eq!(all_of(&sent, "dates", "date"), ["2000", "1998"]);
    assert_eq!(sent["publicationYear"], 2000);
    for kept in ["subjects", "publisher", "types"] {
        assert_eq!(sent[kept], theirs[kept]);
    }
}
