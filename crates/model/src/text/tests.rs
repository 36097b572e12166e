use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

#[test]
fn folding_drops_accents_but_keeps_the_vowels_of_thai() {
    assert_eq!(folded("Ærø Łódź ΟΔΌΣ ที่").collect::<String>(), "aero lodz οδοσ ที่");
}

#[test]
fn a_name_is_one_short_line() {
    assert_eq!(name("name", Some(" A b ")).unwrap(), "A b");
    assert!(name("name", Some(&"é".repeat(MAX_NAME_CHARS))).is_ok());
    for text in [None, Some(" "), Some("a\nb"), Some(&"é".repeat(MAX_NAME_CHARS + 1))] {
        assert!(name("name", text).is_err(), "{text:?}");
    }
}

#[test]
fn a_handle_has_a_prefix_and_a_suffix() {
    assert!(handle("10.1/a/b").is_ok());
    for text in ["1", "/1", "1/", "1/a b", "1/\0"] {
        assert!(handle(text).is_err(), "{text:?}");
    }
}

#[test]
fn a_media_type_cannot_break_a_header() {
    assert!(media_type(None).is_ok());
    assert!(media_type(Some("text/plain; charset=utf-8")).is_ok());
    assert!(media_type(Some("text/plain\r\nX: y")).is_err());
}

#[test]
fn a_mailbox_is_stricter_than_an_email_address() {
    assert_eq!(mailbox(Some(" Ann@Example.org")).unwrap(), "ann@example.org");
    for text in ["a@example.org,b@example.org", "<a@example.org>"] {
        assert!(email(Some(text)).is_ok(), "{text}");
        assert!(mailbox(Some(text)).is_err(), "{text}");
    }
    for text in ["ann", "@example.org", "ann@", "a n@example.org"] {
        assert!(email(Some(text)).is_err(), "{text}");
    }
}

#[test]
fn a_part_of_a_field_is_safe_in_a_path() {
    assert!(field_part("element", Some("title"), 5).is_ok());
    for text in ["a.b", "a/b", "a~b", "a b", "titles"] {
        assert!(field_part("element", Some(text), 5).is_err(), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_shortcut_for_ascii_gives_the_same_sort_key(text in "[\t -~]{0,230}") {
        prop_assert_eq!(sort_key(&text), folded(text.trim()).take(SORT_KEY_CHARS).collect::<String>());
    }

    #[test]
    fn one_line_keeps_the_letters_and_single_spaces(text in "[ab \t\r\n\u{1}\u{2028}]{0,20}") {
        let line = one_line(&text);
        prop_assert_eq!(line.replace(' ', ""), text.replace(|c| c != 'a' && c != 'b', ""));
        prop_assert!(line.trim() == line && !line.contains("  "));
    }
}
