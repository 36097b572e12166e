//! Why a statement failed.

use std::fmt;

use ::sql::{ReadError, RenderError, Unclosed};

/// A failure of the database, by what the caller can do about it.
///
/// `{}` gives a message that is free of SQL. `{:#}` adds the statement that failed, for the log. So does `{:#}` of an
/// `anyhow::Error` that holds this one, as the statement is the error's source. Bound values are never added.
#[derive(Debug)]
pub enum Error {
    /// Another writer held the lock for the whole wait.
    Busy,
    /// The database's disk is full.
    Full,
    /// The database is down, out of reach or failing. A commit that ends so may have taken effect.
    Unavailable(Failure),
    /// A value is taken, or names a row that is not there.
    Constraint(Failure),
    /// A value is longer than an index holds.
    TooLong,
    /// A fault in Carrel, such as a statement that is not valid or a column of the wrong type.
    Other(Failure),
}

/// The database's account of a failure, and the statement that caused it.
#[derive(Debug)]
pub struct Failure {
    message: String,
    statement: Option<FailedStatement>,
}

#[derive(Debug)]
struct FailedStatement(String);

impl Failure {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), statement: None }
    }
}

impl Error {
    /// The text of the statement that failed. For a batch of deferred writes, it is all of their texts.
    pub fn statement(&self) -> Option<&str> {
        Some(&self.failed_statement()?.0)
    }

    /// Names the statement that failed, unless the error names one already.
    pub(crate) fn in_statement(mut self, text: &str) -> Self {
        if let Self::Unavailable(failure) | Self::Constraint(failure) | Self::Other(failure) = &mut self {
            failure.statement.get_or_insert_with(|| FailedStatement(text.to_owned()));
        }
        self
    }

    fn failed_statement(&self) -> Option<&FailedStatement> {
        match self {
            Self::Unavailable(failure) | Self::Constraint(failure) | Self::Other(failure) => failure.statement.as_ref(),
            Self::Busy | Self::Full | Self::TooLong => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Busy => f.write_str("the database is locked"),
            Self::Full => f.write_str("the database's disk is full"),
            Self::TooLong => f.write_str("a value is too long for its index"),
            Self::Unavailable(failure) | Self::Constraint(failure) | Self::Other(failure) => failure.fmt(f),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.statement {
            Some(statement) if f.alternate() => write!(f, "{}: {statement}", self.message),
            _ => f.write_str(&self.message),
        }
    }
}

impl fmt::Display for FailedStatement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in the statement `{}`", self.0)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.failed_statement()?)
    }
}

impl std::error::Error for FailedStatement {}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Other(Failure::new(error.problem())).in_statement(error.statement())
    }
}

impl From<Unclosed> for Error {
    fn from(error: Unclosed) -> Self {
        Self::Other(Failure::new(error.to_string()))
    }
}

impl From<RenderError> for Error {
    fn from(error: RenderError) -> Self {
        Self::Other(Failure::new(error.to_string()))
    }
}
