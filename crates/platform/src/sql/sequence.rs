//! Makes one SQLite statement of several writes: an insert into a temporary view, whose trigger has them.
//!
//! Under Spin each call changes threads twice, and a connection keeps only 16 statements prepared.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Value;

#[derive(Default)]
pub struct Sequence {
    /// Each statement, and how many of the parameters come before its own.
    statements: Vec<(String, usize)>,
    pub parameters: Vec<Value>,
}

impl Sequence {
    pub fn push(&mut self, statement: &str, parameters: &[Value]) {
        self.statements.push((statement.into(), self.parameters.len()));
        self.parameters.extend_from_slice(parameters);
    }

    pub fn has(&self, statement: &str) -> bool {
        self.statements.iter().any(|(known, _)| known == statement)
    }

    /// `None` if there is nothing to run.
    pub fn call(&self) -> Option<String> {
        match &self.statements[..] {
            [] => None,
            [(only, _)] => Some(only.clone()),
            _ => Some(format!("INSERT INTO {} VALUES (NULL{})", self.name(), ", ?".repeat(self.parameters.len()))),
        }
    }

    /// Whether SQLite's message means that this connection lacks the `definition`.
    pub fn is_missed_in(&self, message: &str) -> bool {
        message.contains(&self.name())
    }

    pub fn definition(&self) -> [String; 2] {
        let columns: Vec<_> = (0..=self.parameters.len()).map(|number| format!("NULL AS p{number}")).collect();
        let body: String = self.statements.iter().map(|(statement, before)| on_new_row(statement, *before)).collect();
        let name = self.name();
        [
            format!("CREATE TEMP VIEW IF NOT EXISTS {name} AS SELECT {}", columns.join(", ")),
            format!("CREATE TEMP TRIGGER {name} INSTEAD OF INSERT ON {name} BEGIN {body}END"),
        ]
    }

    fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        (&self.statements, self.parameters.len()).hash(&mut hasher);
        format!("sequence_{:016x}", hasher.finish())
    }
}

/// The statement as a trigger has it, with a column of the view for each parameter.
fn on_new_row(statement: &str, before: usize) -> String {
    let mut parts = statement.split('?');
    let start = parts.next().unwrap_or_default().to_owned();
    let renamed = parts.map(|part| {
        let (number, rest) = part.split_at(part.bytes().take_while(u8::is_ascii_digit).count());
        number.parse().map_or_else(|_| format!("?{part}"), |number: usize| format!("NEW.p{}{rest}", before + number))
    });
    start + &renamed.collect::<String>() + "; "
}
