use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

#[test]
fn a_page_far_past_the_end_is_empty_and_tells_no_total() {
    let request = PageRequest { number: u64::MAX, ..PageRequest::first(MAX_SIZE) };
    assert!(request.cut(vec![1, 2]).entries.is_empty());
    assert_eq!(request.implied_total(0), None);
}

#[test]
fn a_short_page_tells_the_total() {
    assert_eq!(PageRequest { number: 2, ..PageRequest::first(10) }.implied_total(3), Some(23));
    assert_eq!(PageRequest::first(10).implied_total(0), Some(0));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_pages_make_up_the_list_and_imply_no_wrong_total(length in 0..20_u64, size in 1..8_u64) {
        let list: Vec<_> = (0..length).collect();
        let mut joined = Vec::new();
        for number in 0..22 {
            let request = PageRequest { number, size, sort: None };
            let page = request.cut(list.clone());
            prop_assert_eq!(page.total, length);
            prop_assert!(request.implied_total(page.entries.len()).is_none_or(|total| total == length));
            joined.extend(page.entries);
        }
        prop_assert_eq!(joined, list);
    }
}
