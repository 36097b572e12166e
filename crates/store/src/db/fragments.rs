//! Small pieces of SQL that many statements use.

use sql::{Sql, literal, sql};

/// `TRUE` or `FALSE`, written into the statement so that the planner can drop the other branch.
pub(crate) fn boolean(is_true: bool) -> Sql {
    if is_true { sql!("TRUE") } else { sql!("FALSE") }
}

/// A condition that holds if all of these do, and so also if there is none.
///
/// The parts get no brackets, so one that has an `OR` needs its own.
pub(crate) fn all(conditions: impl IntoIterator<Item = Sql>) -> Sql {
    let joined = Sql::join(conditions, literal!(" AND "));
    if joined.is_empty() { boolean(true) } else { joined }
}

/// A condition in brackets that holds if any of these does.
pub(crate) fn any(conditions: impl IntoIterator<Item = Sql>) -> Sql {
    let joined = Sql::join(conditions, literal!(" OR "));
    if joined.is_empty() { boolean(false) } else { sql!("({joined})") }
}

/// Escapes a user's text for a pattern of `LIKE ... ESCAPE '\'`, so that it matches only itself.
pub(crate) fn escape_like(text: &str) -> String {
    text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_")
}
