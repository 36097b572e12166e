//! The dates of works, which may be only a year or a month.

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// As much of YYYY-MM-DD as the parts give. A month may be a name.
pub fn date<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut parts = parts.into_iter().map(str::trim);
    let number =
        |text: &str, range: std::ops::RangeInclusive<usize>| text.parse().ok().filter(|number| range.contains(number));
    let named =
        |text: &str| MONTHS.iter().position(|month| text.to_lowercase().starts_with(month)).map(|index| index + 1);
    let Some(year) = parts.next().and_then(|year| number(year, 1..=9999)) else { return String::new() };
    let month = parts.next().and_then(|month| number(month, 1..=12).or_else(|| named(month)));
    let day = month.and(parts.next()).and_then(|day| number(day, 1..=31));
    month.into_iter().chain(day).fold(format!("{year:04}"), |date, part| format!("{date}-{part:02}"))
}
