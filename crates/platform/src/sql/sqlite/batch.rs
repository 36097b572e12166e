//! Makes one SQLite statement of several writes: an insert into a temporary view, whose trigger holds them.
//!
//! That saves time under Spin, where each call changes threads twice and a connection keeps only 16 statements prepared.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    rc::Rc,
};

use ::sql::{Statement, Value};

/// Writes that are waiting to run together, in order.
#[derive(Default)]
pub struct Batch {
    writes: Vec<Write>,
    /// The parameters of all the writes, end to end.
    pub parameters: Vec<Rc<Value>>,
}

#[derive(Hash)]
struct Write {
    text: String,
    /// How many of the batch's parameters come before this write's own.
    parameters_before: usize,
}

impl Batch {
    pub fn push(&mut self, statement: Statement) {
        self.writes.push(Write { text: statement.text, parameters_before: self.parameters.len() });
        self.parameters.extend(statement.parameters);
    }

    pub fn contains(&self, text: &str) -> bool {
        self.writes.iter().any(|write| write.text == text)
    }

    /// The statement that runs all the writes, or `None` if there are none.
    pub fn call(&self) -> Option<String> {
        match &self.writes[..] {
            [] => None,
            [only] => Some(only.text.clone()),
            // The first column is there because a view needs one, and the writes may have no parameter.
            _ => Some(format!("INSERT INTO {} VALUES (NULL{})", self.name(), ", ?".repeat(self.parameters.len()))),
        }
    }

    /// Whether SQLite's error message means that this connection lacks the [`definition`](Self::definition).
    pub fn is_undefined_in(&self, message: &str) -> bool {
        message.contains(&self.name())
    }

    /// The statements that create the view and its trigger.
    pub fn definition(&self) -> [String; 2] {
        let columns: Vec<_> = (0..=self.parameters.len()).map(|number| format!("NULL AS p{number}")).collect();
        let body: String = self.writes.iter().map(Write::in_trigger).collect();
        let name = self.name();
        [
            format!("CREATE TEMP VIEW IF NOT EXISTS {name} AS SELECT {}", columns.join(", ")),
            format!("CREATE TEMP TRIGGER {name} INSTEAD OF INSERT ON {name} BEGIN {body}END"),
        ]
    }

    /// The writes as their callers wrote them, for an error to name.
    pub fn texts(&self) -> String {
        let texts: Vec<&str> = self.writes.iter().map(|write| write.text.as_str()).collect();
        texts.join("; ")
    }

    fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.writes.hash(&mut hasher);
        self.parameters.len().hash(&mut hasher);
        format!("sequence_{:016x}", hasher.finish())
    }
}

impl Write {
    /// The write with a column of the view in place of each parameter.
    fn in_trigger(&self) -> String {
        let mut parts = self.text.split('?');
        let start = parts.next().unwrap_or_default().to_owned();
        let renamed = parts.map(|part| {
            let (number, rest) = part.split_at(part.bytes().take_while(u8::is_ascii_digit).count());
            match number.parse::<usize>() {
                Ok(number) => format!("NEW.p{}{rest}", self.parameters_before + number),
                Err(_) => format!("?{part}"),
            }
        });
        start + &renamed.collect::<String>() + "; "
    }
}
