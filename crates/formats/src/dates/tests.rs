use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn assert_all_read(expected: &str, texts: &[&str]) {
    for text in texts {
        assert_eq!(iso(text), expected, "{text}");
    }
}

#[test]
fn a_day_is_read_in_digits_and_in_words() {
    assert_all_read("2021-03-25", &["2021-03-25", "2021/3/25", "2021-03-25T23:59:00Z", "2021-03-25 10:00", "20210325"]);
    assert_all_read(
        "2021-03-25",
        &["25-03-2021", "3/25/2021", "25.3.2021", "2021年3月25日", "2021년 3월 25일", "٢٠٢١/٣/٢٥"],
    );
    assert_all_read(
        "2021-03-25",
        &["25 March 2021", "March 25th, 2021", "2021 Mar 25", "25-Mar-2021", "25. März 2021"],
    );
    assert_all_read("2021-03-25", &["25 de marzo de 2021", "25 марта 2021 г.", "Thu, 25 Mar 2021 10:00:00 GMT"]);
    assert_all_read("2021-05-05", &["05/05/2021"]);
}

#[test]
fn a_month_is_read_without_a_day() {
    assert_all_read("2020-05", &["2020-05", "05/2020", "5.2020", "May 2020", "mai 2020", "2020-05-00", "3-5 May 2020"]);
    assert_all_read("2021-02", &["2021-02-30"]);
}

#[test]
fn what_is_ambiguous_gives_only_its_year() {
    assert_all_read("2021", &["05/03/2021", "5.3.2021", "Fall 2021", "Jan-Feb 2021", "2021-2022", "2021-22", "2021a"]);
    assert_all_read("2021", &["2021-99-99", "vol. 3, 2021", "2021 (2nd ed.)", "31/31/2021"]);
    assert_all_read("1923", &["[1923]", "c1923", "©1923", "ca. 1923?", "1923/1925"]);
    assert_all_read("2011", &["2011/12"]);
    assert_all_read("0987", &["987", "0987"]);
}

#[test]
fn a_text_without_a_year_has_no_date() {
    assert_all_read("", &["", "n.d.", "today", "19--", "25-03-21", "20-Mar", "0000", "12345", "1500 B.C.", "99999999"]);
}

#[test]
fn parts_are_taken_up_to_the_first_that_is_wrong() {
    assert_eq!(from_parts(["2020", "Sept.", "7"]), "2020-09-07");
    assert_eq!(from_parts(["2020", "13", "7"]), "2020");
    assert_eq!(from_parts(["soon"]), "");
}

#[test]
fn keys_sort_by_time() {
    let keys = ["c1923", "5 March 2021", "2021-03-05T09:00:00Z", "2021-03-05T10:00:00Z", "25/12/2021"].map(sort_key);
    assert!(keys.is_sorted() && keys[2] != keys[3], "{keys:?}");
    assert_eq!(sort_key("n.d."), "");
}

#[test]
fn only_digits_can_be_impossible() {
    for text in ["1234-99-99", "2021-02-29", "2021-13", "2021-00", "31/31/2020", "20211", "0000", "2021-13-01T10:00"] {
        assert!(is_impossible(text), "{text}");
    }
    for text in ["2020-02-29", "2021", "2021-12", "1990-95", "1999-00", "1990-1995", "5/3/2021", "n.d.", "Today", "TBA"]
    {
        assert!(!is_impossible(text), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_date_that_was_read_reads_as_itself(text in r"([0-9]{1,4}|[-/. T年]|mar|May|\PC){0,8}") {
        let date = iso(&text);
        prop_assert_eq!(iso(&date), date.clone());
        prop_assert!(date.is_empty() || !is_impossible(&date));
    }
}
