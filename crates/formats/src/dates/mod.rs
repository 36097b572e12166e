//! The one reader of works' dates, which cataloguers write in many ways. It never guesses a day or a month.

mod months;

use std::fmt;

use chrono::NaiveDate;
use model::language::folding::folded;

/// A longer text is a note, and only its start is read.
const MAX_BYTES: usize = 200;

/// As much of a date as is known. It is written as YYYY, YYYY-MM or YYYY-MM-DD.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Date {
    /// From 1 to 9999.
    pub year: u32,
    /// From 1 to 12.
    pub month: Option<u32>,
    /// A day that the month has.
    pub day: Option<u32>,
}

impl Date {
    /// The parts that are valid, up to the first that is not.
    fn new(year: u32, month: Option<u32>, day: Option<u32>) -> Option<Self> {
        let signed_year = i32::try_from(year).ok().filter(|year| (1..=9999).contains(year))?;
        let month = month.filter(|month| (1..=12).contains(month));
        let day = day.filter(|day| month.and_then(|month| NaiveDate::from_ymd_opt(signed_year, month, *day)).is_some());
        Some(Self { year, month, day })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}", self.year)?;
        self.month.into_iter().chain(self.day).try_for_each(|part| write!(f, "-{part:02}"))
    }
}

/// A run of digits in a text.
#[derive(Clone, Copy)]
struct Number<'a> {
    digits: &'a str,
    /// What stands between it and the number before.
    gap: &'a str,
}

impl Number<'_> {
    fn value(self) -> Option<u32> {
        self.digits.parse().ok()
    }

    fn is_year(self) -> bool {
        self.digits.len() == 4
    }

    fn is_short(self) -> bool {
        self.digits.len() <= 2
    }

    /// Whether it is the next part of the same date, as it is after a hyphen or Chinese 年.
    fn goes_on(self) -> bool {
        ["-", "/", ".", "", "年", "月", &folded("년"), &folded("월")].contains(&self.gap.trim())
    }
}

fn numbers(mut text: &str) -> Vec<Number<'_>> {
    let mut numbers = Vec::new();
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let (gap, rest) = text.split_at(start);
        let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        numbers.push(Number { digits, gap });
        text = after;
    }
    numbers
}

/// The date in a text such as `2021-03-05`, `5 March 2021`, `Fall 2021` or `[c1923]`. Of several, it is the first.
pub fn read(text: &str) -> Option<Date> {
    let text = folded(text[..text.floor_char_boundary(MAX_BYTES)].trim());
    let numbers = numbers(&text);
    let words: Vec<_> = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    if text.contains("b.c") || words.iter().any(|word| ["bc", "bce"].contains(word)) {
        return None;
    }
    let Some(place) = numbers.iter().position(|number| number.is_year()) else {
        return without_separators(&text, numbers.first()?.digits);
    };
    let year = numbers[place].value()?;
    let (before, after) = (&numbers[..place], &numbers[place + 1..]);
    let mut named: Vec<_> = words.into_iter().filter_map(months::number).collect();
    named.dedup();
    match (&named[..], before) {
        ([month], _) => Date::new(year, Some(*month), day_beside_a_name(before, after)),
        ([], []) => after_the_year(year, after),
        ([], [month]) if month.is_short() && numbers[place].gap.len() == 1 && month.gap.is_empty() => {
            Date::new(year, month.value(), None)
        }
        ([], [one, other]) if other.goes_on() && numbers[place].goes_on() => in_either_order(year, *one, *other),
        _ => Date::new(year, None, None),
    }
}

/// Reads `20210305`, and a year of three digits that stands alone.
fn without_separators(text: &str, digits: &str) -> Option<Date> {
    if digits.len() == 3 && text == digits {
        return Date::new(digits.parse().ok()?, None, None);
    }
    if ![8, 14].contains(&digits.len()) {
        return None;
    }
    let date = Date::new(digits[..4].parse().ok()?, digits[4..6].parse().ok(), digits[6..8].parse().ok())?;
    date.day.map(|_| date)
}

/// With the month in words, the day is the one short number before the year, or else the first after it.
fn day_beside_a_name(before: &[Number], after: &[Number]) -> Option<u32> {
    match (before, after) {
        ([day], _) | ([], [day]) if day.is_short() => day.value(),
        _ => None,
    }
}

fn after_the_year(year: u32, after: &[Number]) -> Option<Date> {
    let parts: Vec<_> = after.iter().take_while(|number| number.is_short() && number.goes_on()).collect();
    let part = |place: usize| parts.get(place).and_then(|number| number.value());
    // "2011/12" is more likely an academic year than a month.
    let is_two_years = matches!(parts[..], [second] if second.gap == "/" && second.value() == Some((year + 1) % 100));
    Date::new(year, part(0).filter(|_| !is_two_years), part(1))
}

/// Some write the day first and some the month. The order is known only where one of them cannot be a month.
fn in_either_order(year: u32, one: Number, other: Number) -> Option<Date> {
    let whole =
        |month: Number, day: Number| Date::new(year, month.value(), day.value()).filter(|date| date.day.is_some());
    match (whole(one, other), whole(other, one)) {
        (Some(date), Some(swapped)) if date != swapped => Date::new(year, None, None),
        (date, swapped) => date.or(swapped).or(Date::new(year, None, None)),
    }
}

/// The date that [`read`] finds, as text. It is empty if there is none.
pub fn iso(text: &str) -> String {
    read(text).map(|date| date.to_string()).unwrap_or_default()
}

/// As much of YYYY-MM-DD as a year, a month and a day give. The month may be a name.
pub fn from_parts<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut parts = parts.into_iter().map(str::trim);
    let year = parts.next().and_then(|year| year.parse().ok());
    let month = parts.next().and_then(|month| month.parse().ok().or_else(|| months::first_in(&folded(month))));
    let day = parts.next().and_then(|day| day.parse().ok());
    year.and_then(|year| Date::new(year, month, day)).map(|date| date.to_string()).unwrap_or_default()
}

/// A key that sorts dates by time. It is empty for a text that has no date.
pub fn sort_key(text: &str) -> String {
    let mut key = iso(text);
    if let Some(time) = text.trim().strip_prefix(&key).filter(|rest| key.len() == 10 && rest.starts_with('T')) {
        key.extend(time.chars().take_while(char::is_ascii_graphic).take(30).map(|c| c.to_ascii_lowercase()));
    }
    key
}

/// Whether a text is written as a date in digits, but is none, such as `2021-02-30`. Words are not judged.
pub fn is_impossible(text: &str) -> bool {
    let text = text.trim().split('T').next().unwrap_or_default();
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit() || b"-/.".contains(&byte)) {
        return false;
    }
    let is_day = |year: Number, month: Number, day: Number| {
        year.value().and_then(|year| Date::new(year, month.value(), day.value())).is_some_and(|date| date.day.is_some())
    };
    match numbers(text)[..] {
        [year, month, day] if year.is_year() => !is_day(year, month, day),
        [one, other, year] if year.is_year() => !is_day(year, one, other) && !is_day(year, other, one),
        // A second number that is no month may end a span of years, as in "1990-95".
        [year, second] if year.is_year() && second.is_short() => {
            let (year, second) = (year.value().unwrap_or(0), second.value().unwrap_or(0));
            !(1..=12).contains(&second) && second <= year % 100 && second != (year + 1) % 100
        }
        _ => read(text).is_none(),
    }
}

#[cfg(test)]
mod tests;
