//! Makes one SQLite statement of several writes: an insert into a temporary view, whose trigger holds them.
//!
//! That saves time under Spin, where each call changes threads twice and a connection keeps only 16 statements prepared.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    rc::Rc,
};

use ::sql::{Statement, TokenKind, Unclosed, Value, tokenize};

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
    pub fn definition(&self) -> Result<[String; 2], Unclosed> {
        let columns: Vec<_> = (0..=self.parameters.len()).map(|number| format!("NULL AS p{number}")).collect();
        let body = self.writes.iter().map(Write::in_trigger).collect::<Result<String, _>>()?;
        let name = self.name();
        Ok([
            format!("CREATE TEMP VIEW IF NOT EXISTS {name} AS SELECT {}", columns.join(", ")),
            format!("CREATE TEMP TRIGGER {name} INSTEAD OF INSERT ON {name} BEGIN {body}END"),
        ])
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
    fn in_trigger(&self) -> Result<String, Unclosed> {
        let mut text = String::new();
        for token in tokenize(&self.text)? {
            match token.kind {
                TokenKind::Parameter(number) => text.push_str(&format!("NEW.p{}", self.parameters_before + number)),
                // A comment at the end would swallow the semicolon.
                TokenKind::Comment => text.push(' '),
                _ => text.push_str(token.text),
            }
        }
        text.push_str("; ");
        Ok(text)
    }
}
