//! Writes XML in which users' text stays text.

/// Declares the prefix `xsi`, which `xsi:schemaLocation` needs.
pub const INSTANCE: (&str, &str) = ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");

/// XML that is being written. Names are the program's own words, and are not escaped.
#[derive(Default)]
pub struct Xml(String);

impl Xml {
    /// Starts a whole document with its declaration. `default` starts a part of one.
    pub fn document() -> Self {
        Self(r#"<?xml version="1.0" encoding="UTF-8"?>"#.into())
    }

    /// XML 1.0 has no way to write most control characters, and a parser would change a bare line break in an
    /// attribute.
    fn push_escaped(&mut self, text: &str) {
        for c in text.chars() {
            match c {
                '<' => self.0 += "&lt;",
                '>' => self.0 += "&gt;",
                '&' => self.0 += "&amp;",
                '\'' => self.0 += "&apos;",
                '"' => self.0 += "&quot;",
                '\t' | '\n' | '\r' => self.0 += &format!("&#{};", c as u32),
                '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => self.0.push(' '),
                _ => self.0.push(c),
            }
        }
    }

    /// Adds an element with whatever `content` writes in it, and returns what `content` does.
    pub fn within<T>(&mut self, name: &str, attributes: &[(&str, &str)], content: impl FnOnce(&mut Self) -> T) -> T {
        self.0.extend(["<", name]);
        for (name, value) in attributes {
            self.0.extend([" ", name, "=\""]);
            self.push_escaped(value);
            self.0.push('"');
        }
        self.0.push('>');
        let outcome = content(self);
        self.0.extend(["</", name, ">"]);
        outcome
    }

    /// Adds an element with attributes and a text.
    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) {
        self.within(name, attributes, |xml| xml.push_escaped(text));
    }

    /// Adds an element with a text alone.
    pub fn text(&mut self, name: &str, text: &str) {
        self.leaf(name, &[], text);
    }

    /// Adds XML that was written apart.
    pub fn append(&mut self, other: Self) {
        self.0 += &other.0;
    }

    /// How long it is so far.
    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    /// The finished XML.
    pub fn into_text(self) -> String {
        self.0
    }
}
