//! What the macros expand to. Nothing else may call it, as it trusts its text to be a literal.

pub use sql_macros::{expand_literal, expand_sql};

use crate::{Fragment, Literal, Sql, fragment::Piece};

/// A stretch of a `sql!` template.
#[derive(Debug, PartialEq)]
pub enum Part {
    /// Text of the template itself.
    Text(&'static str),
    /// A placeholder, with the index of its argument.
    Argument(usize),
}

/// Fills a template's placeholders. All uses of one argument share its parameters.
pub fn assemble(template: &'static [Part], arguments: &[&dyn Fragment]) -> Sql {
    if let [Part::Text(text)] = template {
        return Sql(Piece::Text(text));
    }
    let arguments = arguments.iter().map(|argument| argument.to_fragment().0).collect();
    Sql(Piece::Filled { template, arguments })
}

/// Wraps the checked text of a `literal!`.
pub const fn literal(text: &'static str) -> Literal {
    Literal(text)
}
