//! The host's log. Each entry is one line with a level, as text or as JSON, in the form that the components use.

use std::{
    fmt::Arguments,
    io::{self, Write},
    net::IpAddr,
    sync::OnceLock,
    time::Duration,
};

use anyhow::{Result, bail};
use chrono::{DateTime, SecondsFormat, Utc};
use serde_json::{Value, json};

static SETTINGS: OnceLock<Settings> = OnceLock::new();

/// How severe an entry is, from most to least.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Level {
    /// The server failed at something that it should have done.
    Error,
    /// Something went wrong that the server can work around.
    Warn,
    /// A normal event that an operator would want a record of.
    #[default]
    Info,
    /// Detail for finding a fault.
    Debug,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Settings {
    least_severe: Level,
    format: Format,
}

/// What can be logged. Programs parse the text of all but `Message`, so theirs has no level in front.
pub enum Entry<'a> {
    /// Words for an operator. These go to standard error, and the others to standard output.
    Message { level: Level, text: Arguments<'a>, request_id: Option<&'a str> },
    /// The server has started, and its API is at this URL.
    Serving { url: &'a str },
    /// A request was answered. `time` is until the reply's head.
    Request { id: &'a str, client: IpAddr, method: &'a str, path: &'a str, status: u16, time: Duration },
    /// SQLite ran a statement, in so many steps of its virtual machine, and scanned so many rows with no index.
    Statement { sql: &'a str, steps: i32, scanned: i32 },
}

/// Reads `log_level` and `log_format`. Until it is called, and for a variable with no value, the defaults hold.
pub fn configure(variable: impl Fn(&str) -> Option<String>) -> Result<()> {
    let settings = Settings::parse(variable)?;
    SETTINGS.get_or_init(|| settings);
    Ok(())
}

/// Whether entries of this level are written.
pub fn is_enabled(level: Level) -> bool {
    settings().includes(level)
}

/// Writes the entry, if its level is severe enough.
pub fn write(entry: &Entry) {
    let Some(mut line) = settings().line(entry, Utc::now) else { return };
    line.push('\n');
    // In one write, so that the lines of threads do not mix.
    let written = match entry {
        Entry::Message { .. } => io::stderr().write_all(line.as_bytes()),
        _ => io::stdout().write_all(line.as_bytes()),
    };
    // A log that is closed must not stop the server, and there is nowhere else to report it.
    drop(written);
}

/// Tells the user why the program ends. If the server's log is JSON, so is this.
pub fn report_failure(error: &anyhow::Error) {
    match settings().format {
        Format::Text => eprintln!("carrel: {error:#}"),
        Format::Json => {
            write(&Entry::Message { level: Level::Error, text: format_args!("{error:#}"), request_id: None })
        }
    }
}

fn settings() -> Settings {
    SETTINGS.get().copied().unwrap_or_default()
}

impl Settings {
    fn parse(variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let value = |name| variable(name).unwrap_or_default().trim().to_ascii_lowercase();
        let least_severe = match value("log_level").as_str() {
            "error" => Level::Error,
            "warn" => Level::Warn,
            "info" | "" => Level::Info,
            "debug" => Level::Debug,
            other => bail!("`log_level` must be error, warn, info or debug, and not `{other}`"),
        };
        let format = match value("log_format").as_str() {
            "text" | "" => Format::Text,
            "json" => Format::Json,
            other => bail!("`log_format` must be text or json, and not `{other}`"),
        };
        Ok(Self { least_severe, format })
    }

    fn includes(self, level: Level) -> bool {
        level <= self.least_severe
    }

    fn line(self, entry: &Entry, now: fn() -> DateTime<Utc>) -> Option<String> {
        // Statements are logged only on request, and then at any level.
        let was_asked_for = matches!(entry, Entry::Statement { .. });
        if !was_asked_for && !self.includes(entry.level()) {
            return None;
        }
        let time = now().to_rfc3339_opts(SecondsFormat::Millis, true);
        Some(match self.format {
            Format::Text => entry.text(&time),
            Format::Json => entry.json(&time),
        })
    }
}

impl Level {
    fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warn => "warn",
            Self::Info => "info",
            Self::Debug => "debug",
        }
    }
}

impl Entry<'_> {
    fn level(&self) -> Level {
        match self {
            Self::Message { level, .. } => *level,
            Self::Serving { .. } | Self::Request { .. } => Level::Info,
            Self::Statement { .. } => Level::Debug,
        }
    }

    fn text(&self, now: &str) -> String {
        match self {
            Self::Message { level, text, request_id } => {
                let level = level.name().to_ascii_uppercase();
                let text = text.to_string().replace('\n', "\\n");
                match request_id {
                    Some(id) => format!("{level} {text} id={id}"),
                    None => format!("{level} {text}"),
                }
            }
            Self::Serving { url } => format!("Serving {url}"),
            Self::Request { id, client, method, path, status, time } => {
                format!("{now} {client} {method} {path} {status} {:.1}ms id={id}", milliseconds(*time))
            }
            Self::Statement { sql, steps, scanned } => {
                format!("sql steps={steps} scanned={scanned} {}", sql.replace('\n', " "))
            }
        }
    }

    fn json(&self, now: &str) -> String {
        let mut object = match self {
            Self::Message { text, request_id, .. } => json!({ "message": text.to_string(), "request_id": request_id }),
            Self::Serving { url } => json!({ "message": format!("Serving {url}"), "request_id": null, "url": url }),
            Self::Request { id, client, method, path, status, time } => json!({
                "message": "request",
                "request_id": id,
                "client": client,
                "method": method,
                "path": path,
                "status": status,
                "duration_ms": milliseconds(*time),
            }),
            Self::Statement { sql, steps, scanned } => json!({
                "message": "sql",
                "request_id": null,
                "statement": sql,
                "steps": steps,
                "scanned": scanned,
            }),
        };
        object["time"] = Value::from(now);
        object["level"] = Value::from(self.level().name());
        object.to_string()
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

/// Logs a message of this level that belongs to no request.
pub fn message(level: Level, text: Arguments) {
    write(&Entry::Message { level, text, request_id: None });
}

macro_rules! log_error {
    ($($text:tt)+) => { $crate::log::message($crate::log::Level::Error, format_args!($($text)+)) };
}
macro_rules! log_warn {
    ($($text:tt)+) => { $crate::log::message($crate::log::Level::Warn, format_args!($($text)+)) };
}
macro_rules! log_info {
    ($($text:tt)+) => { $crate::log::message($crate::log::Level::Info, format_args!($($text)+)) };
}
macro_rules! log_debug {
    ($($text:tt)+) => { $crate::log::message($crate::log::Level::Debug, format_args!($($text)+)) };
}

// A macro cannot be defined as `warn` and then imported, because an attribute has that name.
pub(crate) use {log_debug as debug, log_error as error, log_info as info, log_warn as warn};

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{seeded, variables};

    const REQUEST: Entry = Entry::Request {
        id: "7f",
        client: IpAddr::V4(std::net::Ipv4Addr::LOCALHOST),
        method: "GET",
        path: "/a",
        status: 200,
        time: Duration::from_micros(1340),
    };
    const SERVING: Entry = Entry::Serving { url: "http://localhost/api" };
    const STATEMENT: Entry = Entry::Statement { sql: "SELECT\n1", steps: 5, scanned: 0 };

    fn parse(pairs: &[(&str, &str)]) -> Result<Settings> {
        Settings::parse(|name| variables(pairs).remove(name))
    }

    fn line(level: &str, format: &str, entry: &Entry) -> Option<String> {
        parse(&[("log_level", level), ("log_format", format)]).unwrap().line(entry, || DateTime::UNIX_EPOCH)
    }

    fn json_line(entry: &Entry) -> Value {
        serde_json::from_str(&line("info", "json", entry).unwrap()).unwrap()
    }

    fn message_of(level: Level, request_id: Option<&str>) -> Entry<'_> {
        Entry::Message { level, text: format_args!("two\nlines"), request_id }
    }

    #[test]
    fn the_default_is_info_as_text() {
        assert_eq!(parse(&[]).unwrap(), Settings { least_severe: Level::Info, format: Format::Text });
    }

    #[test]
    fn a_wrong_setting_is_refused_by_name() {
        assert!(parse(&[("log_level", "loud")]).unwrap_err().to_string().contains("log_level"));
        assert!(parse(&[("log_format", "xml")]).unwrap_err().to_string().contains("log_format"));
    }

    #[test]
    fn a_level_includes_those_that_are_more_severe() {
        let levels = [Level::Error, Level::Warn, Level::Info, Level::Debug];
        for (setting, expected) in [("error", 1), (" WARN ", 2), ("info", 3), ("debug", 4)] {
            let is_written = |level: &Level| line(setting, "text", &message_of(*level, None)).is_some();
            let written: Vec<Level> = levels.into_iter().filter(is_written).collect();
            assert_eq!(written, levels[..expected]);
        }
    }

    #[test]
    fn requests_are_information_but_statements_are_written_at_any_level() {
        assert_eq!(line("warn", "text", &REQUEST), None);
        assert!(line("error", "text", &STATEMENT).is_some());
    }

    #[test]
    fn as_text_only_messages_have_a_level_in_front() {
        for (entry, expected) in [
            (message_of(Level::Warn, None), r"WARN two\nlines"),
            (message_of(Level::Error, Some("7f")), r"ERROR two\nlines id=7f"),
            (SERVING, "Serving http://localhost/api"),
            (REQUEST, "1970-01-01T00:00:00.000Z 127.0.0.1 GET /a 200 1.3ms id=7f"),
            (STATEMENT, "sql steps=5 scanned=0 SELECT 1"),
        ] {
            assert_eq!(line("info", "text", &entry).unwrap(), expected);
        }
    }

    #[test]
    fn as_json_an_entry_has_its_fields_apart() {
        let expected = json!({
            "time": "1970-01-01T00:00:00.000Z",
            "level": "info",
            "message": "request",
            "request_id": "7f",
            "client": "127.0.0.1",
            "method": "GET",
            "path": "/a",
            "status": 200,
            "duration_ms": 1.34,
        });
        assert_eq!(json_line(&REQUEST), expected);
        assert_eq!(json_line(&SERVING)["url"], "http://localhost/api");
        assert_eq!(json_line(&STATEMENT)["statement"], "SELECT\n1");
    }

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn any_message_stays_on_one_line_and_survives_json(text in "(.|[\n\"\\\\]){0,20}") {
            let entry = Entry::Message { level: Level::Error, text: format_args!("{text}"), request_id: None };
            prop_assert!(!line("info", "text", &entry).unwrap().contains('\n'));
            prop_assert!(!line("info", "json", &entry).unwrap().contains('\n'));
            prop_assert_eq!(&json_line(&entry)["message"], &text);
        }
    }
}
