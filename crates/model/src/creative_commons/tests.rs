use super::*;

#[test]
fn the_answers_choose_a_licence() {
    let standard = Class::named("standard").unwrap();
    let uri = standard.uri(|question| Some(if question == "commercial" { "n" } else { "sa" })).unwrap();
    assert_eq!(uri, "https://creativecommons.org/licenses/by-nc-sa/4.0/");
    assert_eq!(Licence::at(&uri).unwrap().name, "Attribution-NonCommercial-ShareAlike 4.0 International");
    assert!(matches!(standard.uri(|_| None), Err(Error::BadRequest(_))));
}

#[test]
fn only_the_uris_of_known_licences_are_admitted() {
    assert_eq!(Licence::at("http://creativecommons.org/licenses/by/3.0/de").unwrap().name, "Attribution 3.0 DE");
    for uri in ["https://example.org/licenses/by/4.0/", "https://creativecommons.org/licenses/by/3.0/\"<"] {
        assert!(Licence::at(uri).is_err(), "{uri}");
    }
}
