//! Sorts PostgreSQL's errors by their SQLSTATE.

use crate::{
    bindings::spin::postgres::postgres,
    sql::{Error, Failure},
};

pub fn error_from_host(error: postgres::Error) -> Error {
    match error {
        postgres::Error::QueryFailed(text) => error_from_text(text),
        postgres::Error::ConnectionFailed(text) | postgres::Error::Other(text) => {
            Error::Unavailable(Failure::new(text))
        }
        other => Error::Other(Failure::new(other.to_string())),
    }
}

fn error_from_text(text: String) -> Error {
    // An error without a code did not come from the server, so the connection has failed.
    let Some(code) = sqlstate(&text) else { return Error::Unavailable(Failure::new(text)) };
    let class = &code[..2];
    match (class, code) {
        // A lock was not available, or the transaction was rolled back, as in a deadlock.
        (_, "55P03") | ("40", _) => Error::Busy,
        (_, "53100") => Error::Full,
        // A limit was exceeded. The one that users can reach is the size of an index entry.
        (_, "54000") => Error::TooLong,
        ("23", _) => Error::Constraint(Failure::new(text)),
        // In order: the connection, the transaction's state, resources, an operator's action, the system.
        ("08" | "25" | "53" | "57" | "58", _) => Error::Unavailable(Failure::new(text)),
        _ => Error::Other(Failure::new(text)),
    }
}

/// The five-character code in the text of an error.
///
/// The text is the `Debug` form of tokio-postgres's error. Version 4 of Spin's interface has a field for the code,
/// but an error that comes while a query's rows are read has only text there too. That text is wrapped in another
/// `Debug` form, which escapes its quotes.
///
/// Only the first `SqlState` counts, as it comes before the message, which can quote a user's text.
fn sqlstate(text: &str) -> Option<&str> {
    let (_, state) = text.split_once("SqlState(")?;
    let state = state.trim_start();
    // A code that the driver knows is `E23505`, and any other is `Other("23505")`.
    let code = match state.strip_prefix("Other(") {
        Some(quoted) => quoted.trim_start().trim_start_matches(['\\', '"']),
        None => state.strip_prefix('E')?,
    };
    let length = code.bytes().take_while(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase()).count();
    (length == 5).then(|| &code[..length])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn driver_text(state: &str, message: &str) -> String {
        format!(
            "Error {{ kind: Db, cause: Some(DbError {{ severity: \"ERROR\", parsed_severity: Some(Error), \
             code: SqlState({state}), message: {message:?}, detail: None }}) }}"
        )
    }

    #[test]
    fn finds_the_code_in_each_form() {
        let unknown = driver_text("Other(\"23X01\")", "");
        assert_eq!(sqlstate(&driver_text("E55P03", "")), Some("55P03"));
        assert_eq!(sqlstate(&unknown), Some("23X01"));
        assert_eq!(sqlstate(&format!("QueryFailed(DbError {{ as_text: {unknown:?} }})")), Some("23X01"));
    }

    #[test]
    fn a_code_in_the_message_does_not_count() {
        assert_eq!(sqlstate(&driver_text("E22P02", "bad input: SqlState(E53100)")), Some("22P02"));
        assert_eq!(sqlstate(&driver_text("Other(\"ZZ001\")", "SqlState(E53100)")), Some("ZZ001"));
    }

    #[test]
    fn a_broken_code_is_none() {
        for text in ["Error { kind: Closed, cause: None }", "SqlState(E23", "SqlState(E2é505)", "SqlState("] {
            assert_eq!(sqlstate(text), None, "{text}");
        }
    }

    #[test]
    fn sorts_errors_by_code() {
        let error = |state| error_from_text(driver_text(state, ""));
        assert!(matches!(error("E55P03"), Error::Busy));
        assert!(matches!(error("E40P01"), Error::Busy));
        assert!(matches!(error("E53100"), Error::Full));
        assert!(matches!(error("E53300"), Error::Unavailable(_)));
        assert!(matches!(error("E54000"), Error::TooLong));
        assert!(matches!(error("E23505"), Error::Constraint(_)));
        assert!(matches!(error("E42601"), Error::Other(_)));
        assert!(matches!(error_from_text("connection closed".into()), Error::Unavailable(_)));
    }
}
