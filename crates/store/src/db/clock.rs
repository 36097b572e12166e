//! The present time, in the forms that are stored.

use model::{Day, Error, Result};

/// The present instant, in the form that is stored and sent.
pub fn now() -> String {
    in_seconds(0)
}

/// The instant that is this many seconds from now. A negative number gives one in the past.
pub(crate) fn in_seconds(seconds: i64) -> String {
    (chrono::Utc::now() + chrono::TimeDelta::seconds(seconds)).to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

/// The present day in UTC.
pub fn today() -> Day {
    Day::today()
}

/// The present instant without a fraction, as OAI-PMH has it.
pub(crate) fn now_in_seconds() -> String {
    format!("{}Z", &now()[..19])
}

/// Reads a date and time into the form that is stored, in which instants sort as text.
pub fn instant(text: &str) -> Result<String> {
    let parsed = chrono::DateTime::parse_from_rfc3339(text)
        .or_else(|_| chrono::DateTime::parse_from_str(text, "%Y-%m-%dT%H:%M:%S%.f%z"));
    let parsed = parsed.map_err(|_| Error::unprocessable(format!("`{text}` is not a date and time")))?;
    Ok(parsed.to_utc().to_rfc3339_opts(chrono::SecondsFormat::Millis, true))
}
