use proptest::prelude::*;

use super::{
    Languages,
    alphabet::{AFTER_ALL_TEXT, Alphabet},
    folding::folded,
    markup,
};
use crate::testing::seeded;

fn assert_in_order(tag: &str, texts: &[&str]) {
    let alphabet = Alphabet::of(tag);
    for pair in texts.windows(2) {
        assert!(alphabet.key(pair[0]) < alphabet.key(pair[1]), "{tag}: {pair:?}");
    }
}

#[test]
fn optional_marks_and_variant_letters_are_folded() {
    let alike = [
        ("Ærø Łódź Straße", "aero lodz strasse"),
        ("ΟΔΌΣ", "οδος"),
        ("שָׁלוֹם", "שלום"),
        ("مَكْتَبَة", "مكتبه"),
        ("إسـلام", "اسلام"),
        ("کتابی", "كتابي"),
        ("Ismāʿīl", "ismail"),
        ("İSTANBUL ırmak", "istanbul irmak"),
        ("ёж", "еж"),
        ("ज़मीन", "जमीन"),
        ("ｶﾞｲﾄﾞ", "がいど"),
        ("ﬁle ＡＢ２ ٢٠٢٠ २०", "file ab2 2020 20"),
        ("bee\u{ad}keeping", "beekeeping"),
    ];
    for (one, other) in alike {
        assert_eq!(folded(one), folded(other));
    }
}

#[test]
fn marks_that_are_always_written_stay() {
    for (one, other) in [("ที่", "ที"), ("が", "か"), ("कि", "क"), ("क्", "क")] {
        assert_ne!(folded(one), folded(other));
    }
}

#[test]
fn known_markup_is_not_seen_and_other_text_is() {
    let seen = |text| markup::characters(text).collect::<String>();
    assert_eq!(seen("CO<sub>2</sub><br/>in <I class='x'>Apis</I>"), "CO2 in Apis");
    assert_eq!(seen("<jats:p>Caf&eacute; &amp; caf&#233; caf&#xE9;"), " Café & café café");
    for text in ["a<b and c>d", "R&D; <script>", "x < y > z", "&#xD800; &; <>"] {
        assert_eq!(seen(text), text);
    }
}

#[test]
fn each_language_has_its_own_order() {
    assert_in_order("en", &["1984", "Ångström", "Ash", "\"Birch\" and", "<i>Cedar</i>", "[Elm]", "¿Fir?", "Zelkova"]);
    assert_in_order("en", &["Дуб", "Єнот", "Жук", "Іній", "Йод"]);
    assert_in_order("uk", &["Гуска", "Ґава", "Дуб", "Іній", "Їжак", "Йод"]);
    assert_in_order("sv-se", &["Ask", "Zebra", "Åsna", "Älg", "Örn"]);
    assert_in_order("da", &["Zebra", "Ære", "Ø", "Aalborg", "Århus"]);
    assert_in_order("es", &["Nube", "Ñandú", "Oso"]);
    assert_in_order("cs", &["Cukr", "Čaj", "Husa", "Chata", "Ir"]);
    assert_in_order("tr", &["Hız", "Irmak", "İnci", "Oya", "Ödev"]);
    assert_in_order("de", &["Müller", "Mutter"]);
    assert_in_order("fa", &["باد", "پدر", "تن", "کار", "گل", "لب"]);
    assert_in_order("th", &["กา", "เกม", "ขา"]);
    assert_in_order("zh", &["北京", "上海", "中国"]);
}

#[test]
fn a_moved_letter_is_not_under_the_one_before_it() {
    let swedish = Alphabet::of("sv");
    assert!(swedish.key("Åsna") > format!("{}{AFTER_ALL_TEXT}", swedish.key("z")));
    assert!(swedish.key("Åsna").starts_with(&swedish.key("å")));
}

#[test]
fn a_text_without_letters_still_has_a_key() {
    assert_eq!(Alphabet::of("en").key(" ??? "), "???");
    assert_eq!(Alphabet::of("en").key(" \0"), "");
}

#[test]
fn languages_are_named_by_their_codes() {
    let languages: Languages = "pt_BR, nb  en".parse().unwrap();
    assert_eq!(languages.name(), "pt-br,nb,en");
    assert_eq!(languages.stemmers().len(), 2);
    assert!(languages.is_small_word("Das") && languages.is_small_word("the") && !languages.is_small_word("bee"));
    for wrong in ["", "Swedish", "sv;en", "a,b", "en,de,fr,es,it,nl,sv"] {
        assert!(wrong.parse::<Languages>().is_err(), "{wrong}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn ascii_sorts_alike_beside_other_letters(text in "[a-z][ -%'-;=-~]{0,30}[a-z]") {
        let alphabet = Alphabet::of("sv");
        prop_assert_eq!(alphabet.key(&format!("{text}é")), alphabet.key(&text) + "e");
    }

    #[test]
    fn a_key_fits_a_database(text in r"(\PC|[\x00<>&#;]){0,300}") {
        let key = Alphabet::of("hu").key(&text);
        prop_assert!(key.len() <= 800 && !key.contains('\0'));
    }
}
