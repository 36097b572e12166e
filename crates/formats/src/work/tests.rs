use model::fields::*;
use serde_json::json;

use super::*;
use crate::{
    csl, schema_org, scholar,
    testing::{article, metadata, work},
};

fn pdf(url: &str, is_open: bool) -> File<'_> {
    File { name: "a.pdf", url, media_type: "application/pdf", size: 3, is_open }
}

#[test]
fn a_work_takes_the_first_date_type_and_doi_that_can_be_read() {
    let types = [(TYPE, "Peer reviewed"), (TYPE, "Text"), (TYPE, "Book")];
    let others = [(ISSUED, "n.d."), (CREATED, "[1923]"), (URI, "https://a.example"), (URI, "doi.org/10.5555/x")];
    let work = work(&metadata(&[&types[..], &others].concat()));
    assert_eq!((work.genre.bibtex, &*work.date, &*work.doi), ("book", "1923", "10.5555/x"));
}

#[test]
fn an_orcid_is_an_authority_or_is_lent_by_a_person() {
    let with = |text: &str, authority: &str| Value { authority: Some(authority.into()), ..Value::new(text) };
    let mut described = Metadata::default();
    for authority in ["0000-0000-0000-000X", "virtual::1", "virtual::2"] {
        described.push_value(AUTHOR, with("A", authority));
    }
    described.push_value("person.identifier.orcid", with("orcid.org/0000-0000-0000-0002", "virtual::2"));
    let ids: Vec<_> = work(&described).authors.into_iter().map(|author| author.orcid.unwrap_or_default()).collect();
    assert_eq!(ids, ["https://orcid.org/0000-0000-0000-000X", "", "https://orcid.org/0000-0000-0000-0002"]);
}

#[test]
fn the_primary_file_is_the_one_for_scholar() {
    let work = work(&article());
    let picked =
        |files: &[File], primary: Option<&File>| scholar::full_text(files, primary).map(|file| file.url.to_owned());
    let data = || File { media_type: "text/csv", ..pdf("data", true) };
    let files = [data(), pdf("closed", false), pdf("form", true), pdf("thesis", true)];
    assert_eq!(picked(&files, Some(&files[3])).unwrap(), "thesis");
    assert_eq!(picked(&files, Some(&files[1])).unwrap(), "form");
    assert_eq!(picked(&files[..2], None), None);
    assert_eq!(picked(&[data()], None).unwrap(), "data");
    assert!(scholar::tags(&work, Some(&files[3])).contains(&("citation_pdf_url", "thesis".into())));
}

#[test]
fn only_a_web_address_is_a_licence() {
    assert_eq!(work(&metadata(&[(RIGHTS_URI, "javascript:a()")])).licence, "");
}

#[test]
fn a_person_is_named_and_is_no_publication() {
    let person = work(&metadata(&[(ENTITY_TYPE, "Person"), ("person.familyName", "Lee"), ("person.givenName", "Cy")]));
    assert_eq!(person.title, "Lee, Cy");
    assert_eq!(scholar::tags(&person, None), []);
    assert_eq!(schema_org::whole("Site", &person, &[]).get("provider"), None);
}

#[test]
fn a_project_is_a_work_unless_it_is_an_entity() {
    assert!(work(&metadata(&[(TYPE, "Project")])).is_creative());
    assert!(!work(&metadata(&[(TYPE, "Project"), (ENTITY_TYPE, "Project")])).is_creative());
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
