//! JSON Patch requests (RFC 6902).

use serde::Deserialize;
use serde_json::Value;

use crate::{Error, Result, named_enum};

/// The most operations that one request may have.
pub const MAX_OPERATIONS: usize = 20_000;

named_enum! {
    /// What an operation does.
    Op {
        /// Inserts a value, or sets one.
        Add = "add",
        /// Takes a value away.
        Remove = "remove",
        /// Puts a value in place of another.
        Replace = "replace",
        /// Takes the value at `from` to `path`.
        Move = "move",
        /// Repeats the value at `from` at `path`.
        Copy = "copy",
        /// Compares a value with the one that was sent.
        Test = "test",
    }
}

/// One step of a patch.
#[derive(Debug, Deserialize)]
pub struct Operation {
    /// What it does.
    pub op: Op,
    /// What it changes, such as `/metadata/dc.title/0`.
    pub path: String,
    /// Where a move or a copy takes its value.
    pub from: Option<String>,
    /// The new value. It is null if none was sent.
    #[serde(default)]
    pub value: Value,
}

impl Operation {
    /// Reads a request's body.
    pub fn parse_list(body: &[u8]) -> Result<Vec<Self>> {
        let operations: Vec<Self> = serde_json::from_slice(body)
            .map_err(|error| Error::bad_request(format!("The body is not a JSON Patch: {error}")))?;
        if operations.len() > MAX_OPERATIONS {
            return Err(Error::TooLarge(format!("A patch may have {MAX_OPERATIONS} operations")));
        }
        Ok(operations)
    }

    /// Whether the path is `/metadata` or below it.
    pub fn targets_metadata(&self) -> bool {
        self.path == "/metadata" || self.path.starts_with("/metadata/")
    }

    /// The `from` of a move or a copy, or a 400 if there is none.
    pub fn source(&self) -> Result<&str> {
        self.from.as_deref().ok_or_else(|| Error::bad_request(format!("`{}` needs `from`", self.op)))
    }

    /// The value as a boolean. DSpace's UI sends some booleans as strings.
    pub fn boolean(&self) -> Result<bool> {
        match &self.value {
            Value::Bool(value) => Ok(*value),
            Value::String(text) if text.eq_ignore_ascii_case("true") => Ok(true),
            Value::String(text) if text.eq_ignore_ascii_case("false") => Ok(false),
            _ => Err(Error::bad_request(format!("The value for {} must be true or false", self.path))),
        }
    }

    /// The value as a string, or a 400 if it is none.
    pub fn text(&self) -> Result<&str> {
        self.value.as_str().ok_or_else(|| Error::bad_request(format!("The value for {} must be a string", self.path)))
    }

    /// The error for an operation that the endpoint does not have.
    pub fn unsupported(&self) -> Error {
        Error::bad_request(format!("`{}` on {} is not supported here", self.op, self.path))
    }
}
