use model::fields::*;
use serde_json::json;

use super::*;
use crate::{
    csl, datacite, schema_org, scholar,
    testing::{article, metadata, work},
};

fn pdf(url: &str, is_open: bool) -> File<'_> {
    File { name: "a.pdf", url, media_type: "application/pdf", size: 3, is_open }
}

#[test]
fn a_citation_has_what_is_known() {
    let full = "Müller, Ada; Okafor, Ben (2020). Bees & Wasps. Insects, 3(2), 10–20. Hive Press. ";
    assert_eq!(work(&article()).citation(), format!("{full}https://example.org/handle/1/2"));
    assert_eq!(work(&Metadata::default()).citation(), "Untitled (no date). https://example.org/handle/1/2");
    assert!(work(&metadata(&[(AUTHOR, "A"); 7])).citation().starts_with("A; A; A; A; A; A et al. (no date)"));
}

#[test]
fn the_most_telling_word_of_a_type_decides() {
    for (name, bibtex) in [("Master Thesis", "mastersthesis"), ("Book chapter", "incollection"), ("Poem", "misc")] {
        assert_eq!(genre::of(name).bibtex, bibtex);
    }
}

#[test]
fn only_an_authority_that_looks_like_an_orcid_is_one() {
    let orcid = |authority: &str| Person::of(&Value { authority: Some(authority.into()), ..Value::new("A") }).orcid;
    assert_eq!(orcid("0000-0000-0000-000X").unwrap(), "https://orcid.org/0000-0000-0000-000X");
    assert_eq!(orcid("virtual::1"), None);
}

#[test]
fn only_a_web_address_is_a_licence() {
    assert_eq!(work(&metadata(&[(RIGHTS_URI, "javascript:a()")])).licence, "");
}

#[test]
fn a_person_is_named_and_is_no_publication() {
    let person = work(&metadata(&[(ENTITY_TYPE, "Person"), ("person.familyName", "Lee"), ("person.givenName", "Cy")]));
    assert_eq!(person.title, "Lee, Cy");
    assert_eq!(scholar::tags(&person, &[]), []);
    assert_eq!(schema_org::whole("Site", &person, &[]).get("provider"), None);
}

#[test]
fn csl_splits_names_and_dates_and_leaves_out_what_is_unknown() {
    let book = metadata(&[(TYPE, "Book"), (TITLE, "Bees"), (AUTHOR, "Lee, Cy"), (AUTHOR, "Hive"), (ISSUED, "2020-03")]);
    let expected = json!([{
        "id": "5f2a0000",
        "type": "book",
        "title": "Bees",
        "author": [{"family": "Lee", "given": "Cy"}, {"literal": "Hive"}],
        "issued": {"date-parts": [[2020, 3]]},
        "URL": "https://example.org/handle/1/2",
    }]);
    assert_eq!(csl::list(&work(&book)), expected);
}

#[test]
fn search_engines_are_told_of_open_files_alone() {
    let work = work(&article());
    let files = [pdf("closed", false), pdf("open", true)];
    assert!(scholar::tags(&work, &files).contains(&("citation_pdf_url", "open".into())));
    let description = schema_org::whole("Site", &work, &files);
    assert_eq!(description["encoding"].as_array().unwrap().len(), 1);
    assert_eq!(description["encoding"][0]["contentUrl"], "open");
    assert_eq!(schema_org::whole("Site", &work, &files[..1])["isAccessibleForFree"], false);
}

#[test]
fn json_ld_for_a_page_is_brief_and_cannot_end_its_element() {
    let title = format!("</script>{}", " é".repeat(1000));
    let work = work(&metadata(&[(TITLE, &title)]));
    let text = schema_org::for_page("Site", &work, &[]);
    assert!(!text.contains('<'));
    let brief: serde_json::Value = serde_json::from_str(&text).unwrap();
    let name = brief["name"].as_str().unwrap();
    assert!(name.starts_with("</script> é") && name.ends_with("é…") && name.len() < 1010);
    assert_eq!(schema_org::whole("Site", &work, &[])["name"], title);
}

#[test]
fn datacite_gets_every_required_value_from_any_item() {
    let facts =
        datacite::Facts { url: "https://example.org", site_name: "Site", last_modified: "2021-01-01T00:00:00Z" };
    let expected = json!({
        "url": "https://example.org",
        "creators": [{"name": "(:unav)"}],
        "titles": [{"title": "(:unav)"}],
        "publisher": "Site",
        "publicationYear": 2021,
        "types": {"resourceTypeGeneral": "Other", "resourceType": null},
        "subjects": [],
        "descriptions": [],
    });
    assert_eq!(datacite::attributes(&metadata(&[(ISSUED, "soon")]), &facts), expected);
    let of_article = datacite::attributes(&article(), &facts);
    assert_eq!(of_article["publicationYear"], 2020);
    assert_eq!(of_article["publisher"], "Hive Press");
    assert_eq!(of_article["types"]["resourceTypeGeneral"], "JournalArticle");
}
