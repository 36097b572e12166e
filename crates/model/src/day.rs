//! Days of the calendar, as policies and embargoes have them.

use std::fmt;

use chrono::{Datelike, Months, NaiveDate};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, Result};

/// A day in UTC. It is written as `YYYY-MM-DD`, in which the database compares days as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Day(NaiveDate);

impl Day {
    /// The present day.
    pub fn today() -> Self {
        Self(chrono::Utc::now().date_naive())
    }

    /// Reads a day that a client sent, or else gives 422. A time after it is ignored, as DSpace's UI sends midnight.
    pub fn parse(text: &str) -> Result<Self> {
        let without_time = text.split_once('T').map_or(text, |(date, _)| date);
        match date_in(without_time) {
            // Only years of four digits sort as text.
            Some(date) if (1000..=9999).contains(&date.year()) => Ok(Self(date)),
            _ => Err(Error::unprocessable(format!("`{text}` is not a YYYY-MM-DD date"))),
        }
    }

    /// Its month, as `YYYY-MM`.
    pub fn month(self) -> String {
        format!("{:04}-{:02}", self.0.year(), self.0.month())
    }

    /// The same day of a later month, or that month's last day if it is shorter.
    pub fn months_later(self, months: u16) -> Self {
        Self(self.0 + Months::new(months.into()))
    }
}

/// Chrono's reader of formats would add 30 kB to every component.
fn date_in(text: &str) -> Option<NaiveDate> {
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let number = |digits: &str, max_length: usize| {
        let digits = digits.trim_start();
        let is_plain = digits.len() <= max_length && digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse::<u16>().ok().filter(|_| is_plain)
    };
    NaiveDate::from_ymd_opt(number(year, 4)?.into(), number(month, 2)?.into(), number(day, 2)?.into())
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Day {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Day {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(input)?).map_err(serde::de::Error::custom)
    }
}

impl sql::ToSql for Day {
    fn to_sql(&self) -> sql::Value {
        sql::Value::Text(self.to_string())
    }
}

impl sql::FromSql for Day {
    fn from_sql(value: sql::Value) -> Option<Self> {
        <String as sql::FromSql>::from_sql(value)?.parse().ok().map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_is_written_in_one_form() {
        for sent in ["2031-03-04", "2031-3-4", "2031-03-04T00:00:00.000Z"] {
            assert_eq!(Day::parse(sent).unwrap().to_string(), "2031-03-04");
        }
        assert_eq!(Day::parse("2031-03-04").unwrap().month(), "2031-03");
    }

    #[test]
    fn what_is_no_day_or_would_not_sort_as_text_is_refused() {
        for sent in ["", "2031", "2023-02-29", "04/03/2031", "0999-12-31", "+10000-01-01"] {
            assert!(matches!(Day::parse(sent), Err(Error::Unprocessable(_))), "{sent}");
        }
    }
}
