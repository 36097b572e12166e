use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

#[test]
fn a_range_is_cut_to_the_file() {
    for (header, range) in [("bytes=2-4", 2..5), ("bytes=2-", 2..10), ("bytes=-3", 7..10), ("bytes=8-99", 8..10)] {
        assert_eq!(requested_range(header, 10).unwrap(), Some(range));
    }
}

#[test]
fn a_malformed_range_is_ignored_and_one_outside_the_file_is_refused() {
    for header in ["bytes=4-2", "bytes=0-1,3-4", "bytes=-", "lines=1-2"] {
        assert_eq!(requested_range(header, 10).unwrap(), None);
    }
    for header in ["bytes=10-", "bytes=-0"] {
        assert!(matches!(requested_range(header, 10), Err(Error::RangeNotSatisfiable { size: 10 })));
    }
}

#[test]
fn nothing_that_can_run_is_shown_inline() {
    assert!(is_safe_inline("image/png"));
    for mimetype in ["text/html", "image/svg+xml", "image/svg", "image/png,text/html"] {
        assert!(!is_safe_inline(mimetype), "{mimetype}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_file_name_breaks_out_of_its_header(name in "(\\PC|[\"\r\n;＂]){0,20}") {
        let header = content_disposition(&name, false);
        prop_assert!(header.bytes().all(|byte| matches!(byte, b' '..=b'~')));
        prop_assert_eq!(header.matches('"').count(), 2);
        prop_assert_eq!(header.matches(';').count(), 2);
    }
}
