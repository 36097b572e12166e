//! Rewrites the SQLite that Carrel is written in for PostgreSQL, and refuses any form that it does not know.
//!
//! Keywords must be in upper case and names in lower case, which is how the two are told apart.
//! `migrations/postgresql` defines the functions and operators that a translation needs.

#[cfg(test)]
#[cfg(not(target_family = "wasm"))]
mod tests;
mod tree;
mod vocabulary;
mod writer;

use std::rc::Rc;

use ::sql::Value;

use self::{
    tree::Node::{self, Brackets, Symbol, Word},
    writer::{Context, Writer},
};
use super::{Error, Failure};

/// Why a statement cannot be translated.
#[derive(Debug, PartialEq)]
pub struct Refusal(String);

impl From<Refusal> for Error {
    fn from(Refusal(reason): Refusal) -> Self {
        Self::Other(Failure::new(format!("the statement cannot be translated for PostgreSQL: {reason}")))
    }
}

/// A statement in PostgreSQL's language.
#[derive(Debug)]
pub struct Translation<'a> {
    pub text: String,
    /// The values of `$1`, `$2` and so on.
    pub parameters: Vec<&'a Value>,
    /// Whether it is a query, or a write with `RETURNING`.
    pub gives_rows: bool,
}

/// Translates one statement, whose parameters are `?1`, `?2` and so on.
pub fn statement<'a>(text: &str, parameters: &'a [Rc<Value>]) -> Result<Translation<'a>, Refusal> {
    let nodes = tree::parse(text)?;
    let mut writer = Writer::new(Context::Statement, parameters);
    writer.write(&nodes)?;
    Ok(Translation { text: writer.text, parameters: writer.parameters, gives_rows: gives_rows(&nodes) })
}

/// Refuses what [`statement`] would, but for the forms that are only ever sent to SQLite.
#[cfg(all(feature = "native", not(target_family = "wasm")))]
pub fn check(text: &str, parameters: &[Rc<Value>]) -> Result<(), Refusal> {
    match &tree::parse(text)?[..] {
        [Word("PRAGMA" | "EXPLAIN"), ..] => Ok(()),
        nodes => Writer::new(Context::Check, parameters).write(nodes),
    }
}

/// Translates a statement of a migration, into none or several.
///
/// Full-text tables, and triggers that do not say `FOR EACH ROW`, give none: they are written for each database.
pub fn definition(text: &str) -> Result<Vec<String>, Refusal> {
    let nodes = tree::parse(text)?;
    let nodes = match &nodes[..] {
        [statement @ .., Symbol(";")] => statement,
        statement => statement,
    };
    match nodes {
        [Word("CREATE"), Word("VIRTUAL"), ..] => Ok(Vec::new()),
        [Word("CREATE"), Word("TRIGGER"), Word(name), rest @ ..] => trigger(name, rest),
        [Word("CREATE"), Word("TABLE"), .., Word(table), Brackets(columns)]
            if columns.iter().any(|node| matches!(node, Word("AUTOINCREMENT"))) =>
        {
            Ok(vec![
                translate(Context::TableDefinition, nodes)?,
                format!(
                    "CREATE TRIGGER gets_an_id BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION give_new_id()"
                ),
            ])
        }
        [Word("CREATE" | "ALTER"), Word("TABLE"), ..] => Ok(vec![translate(Context::TableDefinition, nodes)?]),
        [Word("CREATE"), Word("INDEX" | "UNIQUE"), ..] => Ok(vec![translate(Context::IndexDefinition, nodes)?]),
        _ => Ok(vec![translate(Context::Statement, nodes)?]),
    }
}

/// In PostgreSQL, a trigger's body is a function of its own.
fn trigger(name: &str, after_name: &[Node]) -> Result<Vec<String>, Refusal> {
    let says_for_each_row = |nodes: &[Node]| matches!(nodes, [Word("FOR"), Word("EACH"), Word("ROW")]);
    let Some(position) = after_name.windows(3).position(says_for_each_row) else {
        return Ok(Vec::new());
    };
    let [Word("BEGIN"), statements @ .., Symbol(";"), Word("END")] = &after_name[position + 3..] else {
        return Err(Refusal("after `FOR EACH ROW`, a trigger must have only `BEGIN …; END`".into()));
    };
    let event = translate(Context::Statement, &after_name[..position])?;
    let mut body = String::new();
    for statement in statements.split(|node| matches!(node, Symbol(";"))) {
        body.push_str(&translate(Context::Statement, statement)?);
        body.push_str(" ; ");
    }
    Ok(vec![
        format!(
            "CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql \
             AS $$ BEGIN {body} RETURN coalesce(NEW, OLD); END $$"
        ),
        format!("CREATE TRIGGER {name} {event} FOR EACH ROW EXECUTE FUNCTION {name}()"),
    ])
}

fn translate(context: Context, nodes: &[Node]) -> Result<String, Refusal> {
    let mut writer = Writer::new(context, &[]);
    writer.write(nodes)?;
    Ok(writer.text)
}

fn gives_rows(nodes: &[Node]) -> bool {
    // The definitions after a WITH are in brackets, so the first of these words is the statement's own.
    let is_verb = |node: &&Node| matches!(node, Word("SELECT" | "VALUES" | "INSERT" | "UPDATE" | "DELETE" | "CREATE"));
    let is_query = matches!(nodes.iter().find(is_verb), Some(Word("SELECT" | "VALUES")));
    is_query || nodes.iter().any(|node| matches!(node, Word("RETURNING")))
}
