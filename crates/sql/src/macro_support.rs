//! What the macros expand to. Nothing else may call it, as it trusts its text to be a literal.

use std::ops::Range;

pub use sql_macros::{expand_literal, expand_sql};

use crate::{Fragment, Literal, Sql, fragment::Piece};

/// A stretch of a `sql!` template.
pub enum Part {
    /// Text of the template itself.
    Text(&'static str),
    /// A placeholder, with the index of its argument.
    Argument(usize),
}

/// Fills a template's placeholders.
pub fn assemble(template: &[Part], arguments: &[&dyn Fragment]) -> Sql {
    let mut sql = Sql { pieces: Vec::with_capacity(template.len()) };
    // An argument's second use copies the pieces of its first, so that both share one parameter.
    let mut first_uses: Vec<Option<Range<usize>>> = vec![None; arguments.len()];
    for part in template {
        match *part {
            Part::Text(text) => sql.pieces.push(Piece::Text(text)),
            Part::Argument(index) => match first_uses[index].clone() {
                Some(first_use) => sql.pieces.extend_from_within(first_use),
                None => {
                    let start = sql.pieces.len();
                    arguments[index].append_to(&mut sql);
                    first_uses[index] = Some(start..sql.pieces.len());
                }
            },
        }
    }
    sql
}

/// Wraps the checked text of a `literal!`.
pub const fn literal(text: &'static str) -> Literal {
    Literal(text)
}
