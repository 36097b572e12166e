//! Makes one PostgreSQL statement of several writes: a call of `run_each`, which a migration defines.
//!
//! That saves a round trip for each, which counts where the database is far away.

use std::rc::Rc;

use ::sql::{Statement, Value};

use super::values::without_nul;
use crate::sql::{Error, Failure, translation};

/// The statement that runs a batch.
pub const CALL: &str = "SELECT run_each($1::text)";
/// `run_each` passes on this many.
const MAX_PARAMETERS: usize = 16;
/// The server parses a batch as JSON, which would cost a larger write more than it saves.
const MAX_WRITE_BYTES: usize = 64 << 10;
const MAX_WRITES: usize = 100;

/// Writes that are waiting to run together, in order.
#[derive(Default)]
pub struct Batch(pub Vec<Statement>);

impl Batch {
    /// Whether the write can join those that are waiting.
    pub fn has_room_for(&self, write: &Statement) -> bool {
        let size = |value: &Rc<Value>| match &**value {
            Value::Integer(_) | Value::Null => Some(0),
            Value::Text(text) => Some(text.len()),
            Value::Real(_) | Value::Blob(_) => None,
        };
        let bytes: Option<usize> = write.parameters.iter().map(size).sum();
        self.0.len() < MAX_WRITES
            && write.parameters.len() <= MAX_PARAMETERS
            && bytes.is_some_and(|bytes| bytes <= MAX_WRITE_BYTES)
    }

    /// The parameter of [`CALL`].
    pub fn to_json(&self) -> Result<String, Error> {
        let mut entries = Vec::new();
        for write in &self.0 {
            let translated = translation::statement(&write.text, &write.parameters)?;
            let mut entry = vec![translated.text];
            for parameter in translated.parameters {
                entry.push(match without_nul(parameter).into_owned() {
                    Value::Integer(number) => number.to_string(),
                    Value::Text(text) => text,
                    _ => return Err(Error::Other(Failure::new("a batch takes only integers and texts"))),
                });
            }
            entries.push(entry);
        }
        serde_json::to_string(&entries).map_err(|error| Error::Other(Failure::new(error.to_string())))
    }

    /// The writes, for the log.
    pub fn texts(&self) -> String {
        self.0.iter().map(|write| write.text.as_str()).collect::<Vec<_>>().join("; ")
    }
}

#[cfg(test)]
mod tests {
    use ::sql::{Dialect, Sql, sql};

    use super::*;

    fn write(sql: Sql) -> Statement {
        sql.render(Dialect::Postgresql).unwrap()
    }

    #[test]
    fn values_stay_apart_from_their_statement() {
        let batch = Batch(vec![write(sql!("UPDATE t SET a = {}, b = {} WHERE c = {}", "it's\0", None::<i64>, 7_i64))]);
        let entries: Vec<Vec<String>> = serde_json::from_str(&batch.to_json().unwrap()).unwrap();
        assert_eq!(entries[0][1..], ["it's\u{fffd}", "7"]);
        assert!(entries[0][0].ends_with("a = $1::text , b = NULL WHERE c = $2::bigint"), "{}", entries[0][0]);
    }

    #[test]
    fn a_large_write_goes_by_itself() {
        let with_text_of = |bytes| write(sql!("UPDATE t SET a = {}", "x".repeat(bytes)));
        assert!(Batch::default().has_room_for(&with_text_of(MAX_WRITE_BYTES)));
        assert!(!Batch::default().has_room_for(&with_text_of(MAX_WRITE_BYTES + 1)));
    }
}
