//! The database's answer to a permission check.

use sql::{FromSql, Value};

/// Whether a permission check passed. It can only be read from a row, so no code can make one up.
#[derive(Clone, Copy)]
pub(crate) struct Verdict(bool);

impl Verdict {
    /// Whether the answer was yes.
    pub fn is_permitted(self) -> bool {
        self.0
    }
}

impl FromSql for Verdict {
    fn from_sql(value: Value) -> Option<Self> {
        bool::from_sql(value).map(Self)
    }
}
