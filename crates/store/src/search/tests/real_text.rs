//! Text as libraries hold it, and queries as people type them.

use model::Metadata;
use platform::testing::set_variable;

use super::{add_text, found, restrict, with_hits};
use crate::{
    Actor,
    jobs::Remaining,
    search::{known_words, suggest},
    testing::{SampleSite, titled},
};

/// Each is a stored text and a query that must find it, on any site.
const PAIRS: &[(&str, &str)] = &[
    ("שָׁלוֹם עולם", "שלום"),
    ("المَكْتَبَة", "المكتبه"),
    ("کتاب\u{200c}خانه", "كتابخانه"),
    ("Ismāʿīl", "Ismail"),
    ("Said", "Saʿīd"),
    ("Qur’an", "quran"),
    ("Hawaiʻi", "Hawai'i"),
    ("bee\u{ad}keeper", "beekeeper"),
    ("ﬂood", "flood"),
    ("Müller", "Mueller"),
    ("Schroeder", "Schröder"),
    ("Non-invasive", "noninvasive"),
    ("email", "e-mail"),
    ("anti-co-operation", "cooperation"),
    ("U.S.A.", "USA"),
    ("COVID19", "covid-19"),
    ("H5N1 in 2020", "h5n1"),
    ("Apollo 11", "Apollo11"),
    ("PowerShot", "power shot"),
    ("10,000 birds", "10000"),
    ("Millers of the valley", "miller's"),
    ("The weaver's tale", "\"weavers tale\""),
    ("Un été", "l'été"),
    ("Storia dell'arte", "arte"),
    ("History of beekeeping", "the history of beekeeping"),
    ("CO<sub>2</sub>", "CO2"),
    ("SO$_{2}$", "SO₂"),
    ("<i>Apis</i> mellifera", "\"apis mellifera\""),
    ("Caf&eacute;s", "cafe"),
    ("도서관의", "도서관"),
    ("ｶﾞｲﾄﾞ", "ガイド"),
    ("978-3-16-148410-0", "9783161484100"),
    ("10.5555/bees.17", "doi:10.5555/bees.17"),
    ("10.5555/S01(20)-5", "https://doi.org/10.5555/s01(20)-5"),
    ("0000-0002-1825-0097", "https://orcid.org/0000-0002-1825-0097"),
    ("wild and rare orchids", "\"orchid wild\"~2"),
];

fn assert_found(site: &SampleSite, pairs: &[(&str, &str)]) {
    for (text, query) in pairs {
        let described = site.add_item(titled(text));
        let with_file = site.add_item(titled("Untold"));
        add_text(site, &with_file, text);
        assert_eq!(found(site, &Actor::default(), query), [described.id, with_file.id], "{query}");
    }
}

#[test]
fn a_text_is_found_however_it_is_typed() {
    assert_found(&SampleSite::new(), PAIRS);
}

#[test]
fn words_are_stemmed_in_the_sites_languages() {
    set_variable("site_languages", "pt, de, ru, tr, pl");
    let pairs = [
        ("A educação", "educacao"),
        ("Bibliotheken", "die Bibliothek"),
        ("Häuser", "Haus"),
        ("библиотеками", "библиотека"),
        ("kitapları", "kitap"),
        ("Ankara", "Ankara'da"),
        ("uniwersytetach", "uniwersytet"),
        ("running", "runs"),
    ];
    assert_found(&SampleSite::new(), &pairs);
}

#[test]
fn a_pasted_title_finds_its_item_first() {
    let site = SampleSite::new();
    let titles = [
        "Ice cores stored at -80 degrees",
        "To bee OR NOT to bee",
        "author:unknown (a study)",
        "Wow! !Kung stories~ of \"p*\"",
        r"A tracer of $^{83\mathrm{m}}$Kr",
        "Notes on <span class=\"species\">Apis</span>",
        "On the moths",
        "Moths",
    ];
    let items = titles.map(|title| site.add_item(titled(title)).id);
    site.add_item(titled("Moths, moths and more moths"));
    for (title, item) in titles.iter().zip(items).take(7) {
        assert_eq!(found(&site, &Actor::default(), title).first(), Some(&item), "{title}");
    }
    assert!(found(&site, &Actor::default(), "ice -cores").is_empty());
}

#[test]
fn an_identifier_is_found_in_any_of_its_forms() {
    let site = SampleSite::new();
    let mut metadata = Metadata::default();
    metadata.push("dc.identifier.isbn", "3 16 148410 X");
    let item = site.add_item(metadata);
    let handle = format!("https://hdl.handle.net/{}", item.handle.unwrap());
    for query in ["ISBN 978-3-16-148410-0", "316148410X", "dc.identifier.isbn:978-3161484100", &handle] {
        assert_eq!(found(&site, &Actor::default(), query), [item.id], "{query}");
    }
}

#[test]
fn a_fuzzy_word_is_found_before_the_job_has_run_and_after() {
    let site = SampleSite::new();
    let item = site.add_item(titled("Darwin's finches"));
    for _ in 0..2 {
        for query in ["Darwn~", "tarwin~1", "dc.title:dorwn~ finch"] {
            assert_eq!(found(&site, &Actor::default(), query), [item.id], "{query}");
        }
        assert!(found(&site, &Actor::default(), "dorwn~1").is_empty());
        while site.db.write(known_words::learn_some).unwrap() == Remaining::More {}
    }
}

#[test]
fn a_suggestion_has_only_words_that_the_actor_may_read() {
    let site = SampleSite::new();
    site.add_item(titled("The zebrafish of Málaga"));
    restrict(&site, &site.add_item(titled("Zebrafishing with Quillwort")));
    let suggested = |actor: &Actor, query| with_hits(&site, actor, query, |hits| suggest(hits).unwrap());
    let anonymous = Actor::default();
    assert_eq!(suggested(&anonymous, "the Zebrafsh of malga").unwrap(), "the zebrafish of málaga");
    assert_eq!(suggested(&anonymous, "quilwort"), None);
    // Its stem is that of the public word.
    assert_eq!(suggested(&anonymous, "zebrafishinq"), None);
    assert_eq!(suggested(&site.admin, "quilwort").unwrap(), "quillwort");
}
