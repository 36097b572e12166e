//! Rewrites the SQLite that Carrel is written in for PostgreSQL. It knows only the forms that Carrel uses.
//!
//! `migrations/postgresql` defines the functions and operators that the result needs. `json_each` gives numbers,
//! unless a comment in its brackets says `texts`, `rows` or `keys`.

enum Node<'a> {
    Token(&'a str),
    Brackets(Vec<Node<'a>>),
}

use Node::{Brackets, Token};

/// Words that can follow a table, and so are no name for it.
const AFTER_TABLE: [&str; 9] = ["WHERE", "GROUP", "ORDER", "LIMIT", "UNION", "CROSS", "LEFT", "JOIN", "ON"];

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || "_.?".contains(c)
}

/// Reads up to the end, or to the bracket that closes.
fn parse<'a>(rest: &mut &'a str) -> Vec<Node<'a>> {
    let mut nodes = Vec::new();
    loop {
        let text = rest.trim_start();
        let until =
            |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |place| from + place + end.len());
        let length = match text.chars().next() {
            None => return nodes,
            Some('\'') => until("'", 1),
            Some('-') if text.starts_with("--") => until("\n", 0),
            Some('/') if text.starts_with("/*") => until("*/", 0),
            Some(c) if is_word(c) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
            Some('<' | '>' | '=' | '|' | '-' | '@' | ':') => {
                text.find(|c| !"<>=|-@:".contains(c)).unwrap_or(text.len())
            }
            Some(c) => c.len_utf8(),
        };
        let (token, after) = text.split_at(length);
        *rest = after;
        match token {
            "(" => nodes.push(Brackets(parse(rest))),
            ")" => return nodes,
            // A plus that touches a column only keeps SQLite from using an index.
            "+" if after.starts_with(char::is_alphabetic) => {}
            _ if token.starts_with("--") => {}
            _ => nodes.push(Token(token)),
        }
    }
}

fn is_joined_on(after_join: &[Node]) -> bool {
    let ends = |node: &&Node| matches!(node, Token(word) if AFTER_TABLE.contains(word) || *word == ",");
    matches!(after_join.iter().find(ends), Some(Token("ON")))
}

fn write(mut nodes: &[Node], parameter: &mut dyn FnMut(usize) -> String) -> String {
    let mut out = String::new();
    while !nodes.is_empty() {
        let mut inner = |nodes| write(nodes, parameter);
        let (text, taken) = match nodes {
            [Token("INDEXED"), Token("BY"), ..] => (String::new(), 3),
            [Token("WITHOUT"), Token("ROWID"), ..] | [Token("OR"), Token("REPLACE"), ..] => (String::new(), 2),
            [Token("CROSS"), Token("JOIN"), rest @ ..] if is_joined_on(rest) => (String::new(), 1),
            [Token("LIKE"), ..] => ("ILIKE".into(), 1),
            [Token("sqlite_sequence"), ..] => ("last_ids".into(), 1),
            [Token("FROM"), Brackets(table), rest @ ..] if !matches!(rest, [Token(name), ..] if !AFTER_TABLE.contains(name)) => {
                (format!("FROM ({}) unnamed", inner(table)), 2)
            }
            [Token("json_each"), Brackets(arguments), ..] => match &arguments[..] {
                [list @ .., Token(kind)] if kind.starts_with("/*") => {
                    (format!("each_of_{}({})", kind.trim_matches(['/', '*', ' ']), inner(list)), 2)
                }
                list => (format!("each_of_numbers({})", inner(list)), 2),
            },
            [Token("json_group_array"), Brackets(entry), ..] => {
                let entry = match &entry[..] {
                    [Token("json_array"), Brackets(parts)] => format!("json_build_array({})", inner(parts)),
                    plain => inner(plain),
                };
                (format!("coalesce(json_agg({entry})::text, '[]')"), 2)
            }
            [Token("json_array"), Brackets(parts), ..] => (format!("json_build_array({})::text", inner(parts)), 2),
            [Token("sum"), Brackets(number), ..] => (format!("sum({})::bigint", inner(number)), 2),
            [Token("lower"), Brackets(text), ..] => (format!("lower(({}) COLLATE \"C\")", inner(text)), 2),
            [Token("CAST"), Brackets(cast), ..] if let [text @ .., Token("AS"), Token("BLOB")] = &cast[..] => {
                (format!("convert_to({}, 'UTF8')", inner(text)), 2)
            }
            [Token(token), ..] => (
                token
                    .strip_prefix('?')
                    .and_then(|number| number.parse().ok())
                    .map_or_else(|| (*token).into(), &mut *parameter),
                1,
            ),
            [Brackets(nodes), ..] => (format!("({})", inner(nodes)), 1),
            [] => break,
        };
        // A doubled quote was read as the end of one text and the start of another.
        if !(out.is_empty() || (out.ends_with('\'') && text.starts_with('\''))) {
            out.push(' ');
        }
        out.push_str(&text);
        nodes = nodes.get(taken..).unwrap_or_default();
    }
    out
}

/// `parameter` gives what stands for `?1` and the others.
pub fn statement(mut sql: &str, parameter: &mut dyn FnMut(usize) -> String) -> String {
    write(&parse(&mut sql), parameter)
}

pub fn gives_rows(mut sql: &str) -> bool {
    let nodes = parse(&mut sql);
    let mut words = nodes.iter().filter_map(|node| if let Token(word) = node { Some(*word) } else { None });
    words.find(|word| ["SELECT", "INSERT", "UPDATE", "DELETE", "CREATE"].contains(word)) == Some("SELECT")
        || words.any(|word| word == "RETURNING")
}

/// A migration's statement, as none or several. Full-text tables are written for each database, as are triggers
/// that do not say `FOR EACH ROW`.
pub fn definition(sql: &str) -> Vec<String> {
    let sql = statement(sql, &mut |_| String::new());
    let typed =
        || sql.replace(" INTEGER", " BIGINT").replace(" TEXT", " TEXT COLLATE \"C\"").replace(" AUTOINCREMENT", "");
    match sql.splitn(4, ' ').collect::<Vec<_>>()[..] {
        ["CREATE", "TRIGGER", name, rest] if let Some((event, body)) = rest.split_once(" FOR EACH ROW BEGIN ") => {
            let body = body.trim_end_matches("END ;");
            vec![
                format!(
                    "CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {body} RETURN coalesce(NEW, OLD); END $$"
                ),
                format!("CREATE TRIGGER {name} {event} FOR EACH ROW EXECUTE FUNCTION {name}()"),
            ]
        }
        ["CREATE", "TRIGGER" | "VIRTUAL", ..] => Vec::new(),
        ["CREATE", "TABLE", table, columns] if columns.contains("AUTOINCREMENT") => {
            vec![
                typed(),
                format!(
                    "CREATE TRIGGER gets_an_id BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION give_new_id()"
                ),
            ]
        }
        ["CREATE" | "ALTER", "TABLE", ..] => vec![typed()],
        _ => vec![sql],
    }
}
