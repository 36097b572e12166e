//! The rules that turn SQLite's forms into PostgreSQL's.

use std::rc::Rc;

use ::sql::Value;

use super::{
    Refusal,
    tree::Node::{self, Brackets, Parameter, Symbol, Verbatim, Word},
    vocabulary,
};

/// What is being translated, where that changes the rules.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    Statement,
    /// A statement that was written for SQLite alone, and is only being checked. It may use full-text search.
    Check,
    TableDefinition,
    IndexDefinition,
}

/// Writes the translation, with a space between each two tokens.
pub struct Writer<'a> {
    context: Context,
    given: &'a [Rc<Value>],
    /// For each given parameter that has been written, its number in the translation.
    new_numbers: Vec<Option<usize>>,
    /// The values of `$1`, `$2` and so on.
    pub parameters: Vec<&'a Value>,
    pub text: String,
}

impl<'a> Writer<'a> {
    pub fn new(context: Context, given: &'a [Rc<Value>]) -> Self {
        Self { context, given, new_numbers: vec![None; given.len()], parameters: Vec::new(), text: String::new() }
    }

    /// Translates a list of nodes, such as a statement or what stands in a pair of brackets.
    pub fn write(&mut self, nodes: &[Node]) -> Result<(), Refusal> {
        let start = self.text.len();
        let mut position = 0;
        while position < nodes.len() {
            if self.text.len() > start && !self.text.ends_with(' ') {
                self.text.push(' ');
            }
            let (before, rest) = nodes.split_at(position);
            position += self.write_next(before.last(), rest)?;
        }
        Ok(())
    }

    /// Translates the form that `rest` starts with, and tells how many nodes it has.
    fn write_next(&mut self, previous: Option<&Node>, rest: &[Node]) -> Result<usize, Refusal> {
        match rest {
            // These steer SQLite's planner or storage, and mean nothing else.
            [Word("INDEXED"), Word("BY"), Word(_), ..] => return Ok(3),
            [Word("WITHOUT"), Word("ROWID"), ..] => return Ok(2),
            [Word("CROSS"), Word("JOIN"), after @ ..] if has_join_condition(after) => {}
            [Symbol("+"), ..] if !previous.is_some_and(ends_an_operand) => {}

            [Word("OR"), Word("REPLACE"), Word("INTO"), Word(table), ..] if vocabulary::replaces_on_insert(table) => {
                return Ok(2);
            }
            [Word("IS"), after @ ..] if !is_standard_test(after) => {
                return Err(Refusal("`IS` compares two values only in SQLite: use `IS NOT DISTINCT FROM`".into()));
            }
            // Before version 16, PostgreSQL needs a name for each subquery.
            [Word("FROM"), Brackets(subquery), after @ ..]
                if !matches!(previous, Some(Word("DISTINCT"))) && !starts_with_alias(after) =>
            {
                self.write_between("FROM (", subquery, ") unnamed")?;
                return Ok(2);
            }
            [Word("CAST"), Brackets(cast), ..] if let [text @ .., Word("AS"), Word("BLOB")] = &cast[..] => {
                self.write_between("convert_to(", text, ", 'UTF8')")?;
                return Ok(2);
            }
            [Word(name), Brackets(arguments), after @ ..] if self.is_call(previous, name, after) => {
                self.write_call(name, arguments, after)?;
                return Ok(2);
            }

            [Word(word), ..] => self.write_word(previous, word)?,
            [Symbol(symbol), ..] if vocabulary::is_operator(symbol) => self.text.push_str(symbol),
            [Symbol(symbol), ..] => return Err(Refusal(format!("`{symbol}` is not a known operator"))),
            [Verbatim(text), ..] => self.text.push_str(text),
            [Parameter(number), ..] => self.write_parameter(*number)?,
            [Brackets(inner), ..] => self.write_between("(", inner, ")")?,
            [] => {}
        }
        Ok(1)
    }

    fn write_between(&mut self, opening: &str, nodes: &[Node], closing: &str) -> Result<(), Refusal> {
        self.text.push_str(opening);
        self.write(nodes)?;
        self.text.push_str(closing);
        Ok(())
    }

    fn write_word(&mut self, previous: Option<&Node>, word: &str) -> Result<(), Refusal> {
        let defines_table = self.context == Context::TableDefinition;
        let translated = match word {
            // SQLite's LIKE ignores case.
            "LIKE" => "ILIKE",
            "sqlite_sequence" => "last_ids",
            "INTEGER" if defines_table => "BIGINT",
            "BLOB" if defines_table => "BYTEA",
            // SQLite compares text byte by byte.
            "TEXT" if defines_table => "TEXT COLLATE \"C\"",
            // A trigger does its work.
            "AUTOINCREMENT" if defines_table => "",
            _ if vocabulary::is_keyword(word) || self.tolerates(word) => word,
            _ if !is_name(word) => {
                return Err(Refusal(format!("`{word}` is neither a known keyword nor a name in lower case")));
            }
            _ if vocabulary::is_reserved(word) && !matches!(previous, Some(Word("AS"))) => {
                return Err(Refusal(format!("`{word}` is reserved: write a keyword in upper case, or quote a name")));
            }
            _ => word,
        };
        self.text.push_str(translated);
        Ok(())
    }

    fn tolerates(&self, word: &str) -> bool {
        self.context == Context::Check && vocabulary::is_full_text_search(word)
    }

    /// Whether a word before brackets is a function, and not a keyword or a table before its columns.
    fn is_call(&self, previous: Option<&Node>, word: &str, after: &[Node]) -> bool {
        let names_a_table = match previous {
            Some(Word("INTO" | "TABLE" | "EXISTS" | "REFERENCES" | "AS")) => true,
            Some(Word("ON")) => self.context == Context::IndexDefinition,
            _ => false,
        };
        let names_a_common_table = matches!(after, [Word("AS"), Brackets(_) | Word("MATERIALIZED" | "NOT"), ..]);
        is_name(word) && !names_a_table && !names_a_common_table
    }

    fn write_call(&mut self, name: &str, arguments: &[Node], after: &[Node]) -> Result<(), Refusal> {
        if !self.tolerates(name) {
            check_call(name, arguments)?;
        }
        match (name, arguments) {
            // What these become is no bare call, so no clause can follow it.
            ("json_group_array" | "sum", _) if matches!(after, [Word("FILTER" | "OVER"), ..]) => {
                Err(Refusal(format!("`{name}` is not known with `FILTER` or `OVER`")))
            }
            // An array in an array must stay JSON, and not become text.
            ("json_group_array", [Word("json_array"), Brackets(entries)]) => {
                self.write_between("coalesce(json_agg(json_build_array(", entries, "))::text, '[]')")
            }
            ("json_group_array", _) => self.write_between("coalesce(json_agg(", arguments, ")::text, '[]')"),
            ("json_array", _) => self.write_between("json_build_array(", arguments, ")::text"),
            // PostgreSQL's sum of integers is a decimal.
            ("sum", _) => self.write_between("sum(", arguments, ")::bigint"),
            // SQLite changes the case of ASCII letters only.
            ("lower", _) => self.write_between("lower((", arguments, ") COLLATE \"C\")"),
            _ => {
                self.text.push_str(name);
                self.write_between(" (", arguments, ")")
            }
        }
    }

    /// Each parameter is given the type of its value. `NULL` has none, so it is written out.
    fn write_parameter(&mut self, number: usize) -> Result<(), Refusal> {
        if !(1..=self.given.len()).contains(&number) {
            return Err(Refusal(format!("the parameter ?{number} has no value")));
        }
        let value = &*self.given[number - 1];
        let type_name = match value {
            Value::Integer(_) => "bigint",
            Value::Real(_) => "float8",
            Value::Text(_) => "text",
            Value::Blob(_) => "bytea",
            Value::Null => {
                self.text.push_str("NULL");
                return Ok(());
            }
        };
        let new_number = self.new_numbers[number - 1].get_or_insert_with(|| {
            self.parameters.push(value);
            self.parameters.len()
        });
        self.text.push_str(&format!("${new_number}::{type_name}"));
        Ok(())
    }
}

fn check_call(name: &str, arguments: &[Node]) -> Result<(), Refusal> {
    let Some(allowed_counts) = vocabulary::argument_counts(name) else {
        return Err(Refusal(format!("`{name}` is not a known function")));
    };
    // In an aggregate, the commas after ORDER BY part its keys.
    let before_order = arguments.iter().take_while(|node| !matches!(node, Word("ORDER")));
    let commas = before_order.filter(|node| matches!(node, Symbol(","))).count();
    let count = if arguments.is_empty() { 0 } else { commas + 1 };
    if !allowed_counts.contains(&count) {
        return Err(Refusal(format!("`{name}` is not known with {count} arguments")));
    }
    Ok(())
}

/// Names are in lower case, but for the rows that a trigger is given.
fn is_name(word: &str) -> bool {
    let name = word.strip_prefix("NEW.").or_else(|| word.strip_prefix("OLD.")).unwrap_or(word);
    !name.bytes().any(|byte| byte.is_ascii_uppercase())
}

/// A plus after an operand adds. Any other is unary, and only keeps SQLite from using an index.
fn ends_an_operand(node: &Node) -> bool {
    match node {
        Word(word) => is_name(word) || matches!(*word, "END" | "NULL" | "TRUE" | "FALSE"),
        Symbol(_) => false,
        Verbatim(_) | Parameter(_) | Brackets(_) => true,
    }
}

fn starts_with_alias(after_table: &[Node]) -> bool {
    match after_table.first() {
        Some(Word(word)) => *word == "AS" || is_name(word),
        Some(Verbatim(_)) => true,
        _ => false,
    }
}

/// SQLite's `CROSS JOIN` fixes the order of a join, and may have a condition. PostgreSQL's may not.
fn has_join_condition(after_join: &[Node]) -> bool {
    for node in after_join {
        match node {
            Word("ON" | "USING") => return true,
            Word("AS" | "INDEXED" | "BY") => {}
            Word(word) if !is_name(word) => return false,
            Symbol(_) => return false,
            _ => {}
        }
    }
    false
}

fn is_standard_test(after_is: &[Node]) -> bool {
    let tested = match after_is {
        [Word("NOT"), tested @ ..] => tested,
        tested => tested,
    };
    matches!(tested, [Word("NULL" | "TRUE" | "FALSE" | "DISTINCT"), ..])
}
