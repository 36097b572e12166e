//! Groups the years of a date facet.

use std::collections::BTreeMap;

use super::facet_values::FacetValue;

/// Years are grouped so that there are about this many groups at most.
const MAX_PERIODS: u32 = 10;

/// Groups counts by year into single years, or else decades, centuries or millennia. The earliest comes first.
pub fn periods(years: &BTreeMap<String, u64>) -> Vec<FacetValue> {
    let mut by_year = BTreeMap::new();
    for (label, count) in years {
        // A label that is no year belongs to no period.
        if let Ok(year) = label.parse::<u32>() {
            by_year.insert(year, *count);
        }
    }
    let (Some(&first), Some(&last)) = (by_year.keys().next(), by_year.keys().next_back()) else {
        return Vec::new();
    };
    let length = [1, 10, 100].into_iter().find(|length| (last - first) / length <= MAX_PERIODS).unwrap_or(1000);
    let mut by_start = BTreeMap::new();
    for (year, count) in by_year {
        *by_start.entry(year / length * length).or_default() += count;
    }
    let label = |start: u32| {
        if length == 1 { start.to_string() } else { format!("{} - {}", start.max(first), last.min(start + length - 1)) }
    };
    by_start.into_iter().map(|(start, count)| FacetValue { label: label(start), authority: None, count }).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Each period with its count, where each of the years occurs once.
    fn shown(years: &[&str]) -> Vec<String> {
        let counts = years.iter().map(|year| (year.to_string(), 1)).collect();
        periods(&counts).iter().map(|period| format!("{}: {}", period.label, period.count)).collect()
    }

    #[test]
    fn years_stay_single_until_they_are_over_ten_apart() {
        assert_eq!(shown(&["2001", "2011"]), ["2001: 1", "2011: 1"]);
        assert_eq!(shown(&["2001", "2005", "2012"]), ["2001 - 2009: 2", "2010 - 2012: 1"]);
    }

    #[test]
    fn long_times_are_cut_into_centuries_or_millennia() {
        assert_eq!(shown(&["1850", "1899", "2020"]), ["1850 - 1899: 2", "2000 - 2020: 1"]);
        assert_eq!(shown(&["0800", "2020"]), ["800 - 999: 1", "2000 - 2020: 1"]);
    }

    #[test]
    fn what_is_no_year_is_left_out() {
        assert_eq!(shown(&["n.d.", "2020"]), ["2020: 1"]);
        assert!(shown(&["n.d."]).is_empty());
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn each_period_counts_the_years_that_its_label_names(
            years in prop::collection::btree_map(prop_oneof![0..9999_u32, 1900..2030_u32], 1..50_u64, 1..8),
        ) {
            let found = periods(&years.iter().map(|(year, count)| (format!("{year:04}"), *count)).collect());
            prop_assert!(found.len() <= 12);
            prop_assert_eq!(found.iter().map(|period| period.count).sum::<u64>(), years.values().sum::<u64>());
            for period in found {
                let (first, last) = period.label.split_once(" - ").unwrap_or((&period.label, &period.label));
                let named = first.parse::<u32>().unwrap()..=last.parse().unwrap();
                prop_assert_eq!(period.count, years.range(named).map(|(_, count)| count).sum::<u64>());
            }
        }
    }
}
