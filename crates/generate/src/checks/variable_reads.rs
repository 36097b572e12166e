//! Checks that the components read exactly the variables that are declared.

use std::collections::BTreeSet;

use super::{captures, component_sources};
use crate::declarations::Declarations;

/// The functions that read a variable, as other modules call them.
const READERS: &str = r"variables::(?:optional|required|list)|settings::(?:variable|url)|from_variable";

/// The names that a file passes to a reader, whether it calls it by its path, imports it, or wraps it.
fn names_read(source: &str) -> Vec<String> {
    let mut readers = vec![READERS.to_owned()];
    for imported in captures(r"(?:variables|settings)::(\{[^}]*\}|\w+[,;}])", source) {
        readers.extend(captures(r"\b(optional|required|list|variable|url)\b", &imported));
    }
    readers.extend(captures(r"let (\w+) = (?:\|name[^|]*\| )?variables::\w+(?:::<\w+>;|\(name\))", source));
    readers.extend(captures(r"fn (\w+)[^(]*\(name: &'static str\)[^{]*\{[^}]*variables::", source));
    captures(&format!(r#"[^.\w](?:{})(?:::<[^(]*>)?\(\s*"([^"]*)""#, readers.join("|")), source)
}

#[test]
fn each_way_of_reading_is_found() {
    let cases = [
        r#" variables::optional("found")"#,
        r#" settings::variable::<u64>("found")"#,
        r#"use platform::variables::{self, list}; list("found"); cx.list("other")"#,
        r#"use api::{Reply, settings::variable}; variable("found"); url("other")"#,
        r#"let text = variables::required::<String>; text("found")"#,
        r#"let setting = |name| variables::optional(name); setting("found")"#,
        r#"fn read(name: &'static str) -> Text { variables::optional(name) } read("found")"#,
    ];
    for source in cases {
        assert_eq!(names_read(source), ["found"], "{source}");
    }
}

#[test]
fn every_variable_that_is_read_is_declared() {
    let declarations = Declarations::load().unwrap();
    let mut undeclared: BTreeSet<String> = component_sources().iter().flat_map(|source| names_read(source)).collect();
    assert!(undeclared.contains("public_url"), "the search for reads no longer works");
    for variable in declarations.variables() {
        undeclared.remove(&variable.name);
    }
    assert!(undeclared.is_empty(), "Declare {undeclared:?} in declarations/variables.toml.");
}

/// A name may reach its reader by way of a `match`, so here it counts wherever it is a whole string.
#[test]
fn every_variable_that_is_given_to_a_component_is_read() {
    let declarations = Declarations::load().unwrap();
    let code = component_sources().concat();
    let given = declarations.variables().filter(|variable| !variable.sets.is_empty());
    let unread: Vec<_> =
        given.map(|variable| &variable.name).filter(|name| !code.contains(&format!("{name:?}"))).collect();
    assert!(unread.is_empty(), "No component reads {unread:?}. Remove them from declarations/variables.toml.");
}
