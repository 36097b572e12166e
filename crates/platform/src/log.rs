//! The log. Each entry is one line on standard error, with a level and the id of its request.
//!
//! The macros take a message as `format!` does. Fields may follow a semicolon, and need `Display`.
//!
//! ```
//! let (job, attempts) = (17, 3);
//! platform::log::warn!("a job failed: {}", "no route to host"; job = job, attempts = attempts);
//! ```
//!
//! That writes `WARN a job failed: no route to host job=17 attempts=3 id=<request id>`. The variable `log_level`
//! names the least severe level that is written. If `log_format` is `json`, each line is a JSON object.

use std::{
    cell::RefCell,
    fmt::{Arguments, Display},
    rc::Rc,
};

use chrono::{SecondsFormat, Utc};

use crate::variables;
#[doc(inline)]
pub use crate::{__log_debug as debug, __log_error as error, __log_info as info, __log_warn as warn};

thread_local! {
    /// The id of the request whose code is running.
    pub(crate) static REQUEST: RefCell<Option<Rc<str>>> = const { RefCell::new(None) };
}

/// How severe an entry is, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Carrel failed at something that it should have done.
    Error,
    /// Something went wrong that Carrel can work around or try again.
    Warn,
    /// A normal event that an operator would want a record of.
    Info,
    /// Detail for finding a fault.
    Debug,
}

impl Level {
    const ALL: [Self; 4] = [Self::Error, Self::Warn, Self::Info, Self::Debug];

    fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warn => "warn",
            Self::Info => "info",
            Self::Debug => "debug",
        }
    }
}

/// A named value that an entry carries beside its message.
pub type Field<'a> = (&'static str, &'a dyn Display);

/// The id of the request whose code is running, or `None` outside a request.
pub fn request_id() -> Option<Rc<str>> {
    REQUEST.with_borrow(Clone::clone)
}

/// Writes an entry, if its level is severe enough. The macros call this.
pub fn write(level: Level, message: Arguments, fields: &[Field]) {
    if let Some(line) = line(level, message, fields) {
        // In one write, so that the lines of instances do not mix.
        eprint!("{line}");
    }
}

/// Writes an entry whatever `log_level` says. It is for what an operator can learn in no other way.
pub fn write_always(level: Level, message: Arguments) {
    eprint!("{}", formatted(level, message, &[]));
}

fn line(level: Level, message: Arguments, fields: &[Field]) -> Option<String> {
    let least_severe = Level::ALL.into_iter().find(|level| is_set_to("log_level", level.name()));
    if level > least_severe.unwrap_or(Level::Info) {
        return None;
    }
    Some(formatted(level, message, fields))
}

fn formatted(level: Level, message: Arguments, fields: &[Field]) -> String {
    let message = message.to_string();
    if is_set_to("log_format", "json") {
        json_line(level, &message, fields)
    } else {
        text_line(level, &message, fields)
    }
}

/// A variable that cannot be read counts as not set: the log must work when nothing else does.
fn is_set_to(variable: &'static str, value: &str) -> bool {
    matches!(variables::optional(variable), Ok(Some(set)) if set.trim().eq_ignore_ascii_case(value))
}

fn text_line(level: Level, message: &str, fields: &[Field]) -> String {
    let mut line = level.name().to_ascii_uppercase();
    line.push(' ');
    push_on_one_line(&mut line, message);
    for (key, value) in fields {
        line.extend([" ", key, "="]);
        let value = value.to_string();
        if value.is_empty() || value.contains([' ', '=', '"']) {
            push_quoted(&mut line, &value);
        } else {
            push_on_one_line(&mut line, &value);
        }
    }
    line.push_str(" id=");
    push_on_one_line(&mut line, request_id().as_deref().unwrap_or("-"));
    line.push('\n');
    line
}

fn json_line(level: Level, message: &str, fields: &[Field]) -> String {
    let time = Utc::now().to_rfc3339_opts(SecondsFormat::Millis, true);
    let mut line = format!(r#"{{"time":"{time}","level":"{}","message":"#, level.name());
    push_quoted(&mut line, message);
    line.push_str(r#","request_id":"#);
    match request_id() {
        Some(id) => push_quoted(&mut line, &id),
        None => line.push_str("null"),
    }
    for (key, value) in fields {
        line.extend([",\"", key, "\":"]);
        push_quoted(&mut line, &value.to_string());
    }
    line.push_str("}\n");
    line
}

/// Appends `text` as a JSON string.
fn push_quoted(line: &mut String, text: &str) {
    push_on_one_line(line, &serde_json::Value::from(text).to_string());
}

/// Escapes, as JSON would, whatever could end the line or drive a terminal. The text may be a user's.
fn push_on_one_line(line: &mut String, text: &str) {
    for character in text.chars() {
        if character == '\n' {
            line.push_str("\\n");
        } else if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
            line.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            line.push(character);
        }
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! __log_at {
    ($level:ident, $format:literal $(, $argument:expr)* $(,)? $(; $($key:ident = $value:expr),+ $(,)?)?) => {
        $crate::log::write(
            $crate::log::Level::$level,
            format_args!($format $(, $argument)*),
            &[$($((stringify!($key), &$value)),+)?],
        )
    };
}

/// Logs that Carrel failed at something that it should have done.
#[doc(hidden)]
#[macro_export]
macro_rules! __log_error {
    ($($entry:tt)+) => { $crate::__log_at!(Error, $($entry)+) };
}

/// Logs a fault that Carrel can work around or try again.
#[doc(hidden)]
#[macro_export]
macro_rules! __log_warn {
    ($($entry:tt)+) => { $crate::__log_at!(Warn, $($entry)+) };
}

/// Logs a normal event that an operator would want a record of.
#[doc(hidden)]
#[macro_export]
macro_rules! __log_info {
    ($($entry:tt)+) => { $crate::__log_at!(Info, $($entry)+) };
}

/// Logs detail for finding a fault. By default it is not written.
#[doc(hidden)]
#[macro_export]
macro_rules! __log_debug {
    ($($entry:tt)+) => { $crate::__log_at!(Debug, $($entry)+) };
}

#[cfg(test)]
#[cfg(not(target_family = "wasm"))]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{testing::set_variable, tests::seeded};

    fn written_levels() -> Vec<Level> {
        Level::ALL.into_iter().filter(|level| line(*level, format_args!("x"), &[]).is_some()).collect()
    }

    #[test]
    fn text_has_the_level_first_and_the_request_last() {
        REQUEST.set(Some("r1".into()));
        let written = line(Level::Warn, format_args!("a\nb"), &[("job", &17), ("name", &"x id=forged")]);
        assert_eq!(written.unwrap(), "WARN a\\nb job=17 name=\"x id=forged\" id=r1\n");
    }

    #[test]
    fn the_variable_sets_the_least_severe_level() {
        assert_eq!(written_levels(), [Level::Error, Level::Warn, Level::Info]);
        set_variable("log_level", "ERROR");
        assert_eq!(written_levels(), [Level::Error]);
        set_variable("log_level", "debug");
        assert_eq!(written_levels(), Level::ALL);
        set_variable("log_level", "loud");
        assert_eq!(written_levels(), [Level::Error, Level::Warn, Level::Info]);
    }

    #[test]
    fn an_entry_that_is_always_written_ignores_the_variable() {
        set_variable("log_level", "error");
        assert_eq!(formatted(Level::Info, format_args!("x"), &[]), "INFO x id=-\n");
    }

    #[test]
    fn json_has_the_time_the_level_and_the_request() {
        set_variable("log_format", "json");
        REQUEST.set(Some("r1".into()));
        let entry: serde_json::Value = line(Level::Error, format_args!("x"), &[]).unwrap().parse().unwrap();
        assert_eq!(entry["level"], "error");
        assert_eq!(entry["request_id"], "r1");
        assert!(chrono::DateTime::parse_from_rfc3339(entry["time"].as_str().unwrap()).is_ok());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_text_breaks_a_line(text in "[a \"\\\\\n\r\t\0\u{1b}\u{7f}\u{85}\u{2028}é]{0,12}") {
            let as_json = json_line(Level::Info, &text, &[("name", &text)]);
            for written in [&text_line(Level::Info, &text, &[("name", &text)]), &as_json] {
                let content = written.strip_suffix('\n').unwrap();
                prop_assert!(!content.contains(char::is_control));
                prop_assert_eq!(content.find('\u{2028}'), None);
            }
            let entry: serde_json::Value = as_json.parse().unwrap();
            prop_assert_eq!(entry["message"].as_str(), Some(text.as_str()));
            prop_assert_eq!(entry["name"].as_str(), Some(text.as_str()));
        }
    }
}
