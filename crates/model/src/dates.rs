//! The dates of works, which may be only a year or a month.

use std::ops::RangeInclusive;

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// As much of YYYY-MM-DD as the parts give. A month may be a name.
pub fn date<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut parts = parts.into_iter().map(str::trim);
    let Some(year) = parts.next().and_then(|year| number_in(year, 1..=9999)) else {
        return String::new();
    };
    let Some(month) = parts.next().and_then(month_number) else {
        return format!("{year:04}");
    };
    match parts.next().and_then(|day| number_in(day, 1..=31)) {
        Some(day) => format!("{year:04}-{month:02}-{day:02}"),
        None => format!("{year:04}-{month:02}"),
    }
}

fn number_in(text: &str, range: RangeInclusive<usize>) -> Option<usize> {
    let number = text.parse().ok()?;
    range.contains(&number).then_some(number)
}

fn month_number(text: &str) -> Option<usize> {
    if let Some(number) = number_in(text, 1..=12) {
        return Some(number);
    }
    let name = text.to_lowercase();
    MONTHS.iter().position(|month| name.starts_with(month)).map(|index| index + 1)
}
