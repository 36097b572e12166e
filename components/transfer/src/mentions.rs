//! Looks for texts and handles in a file that comes in pieces.

use memchr::memmem;

/// A search through one file.
#[derive(Default)]
pub struct Mentions {
    texts: Vec<String>,
    handles: Vec<String>,
    /// The end of what has been read, in which a match may have begun.
    tail: Vec<u8>,
}

impl Mentions {
    /// The text is also found as a CSV file has it, with its quotes doubled.
    pub fn look_for_text(&mut self, text: &str) {
        self.texts.extend([text.to_owned(), text.replace('"', "\"\"")]);
    }

    /// `1/7` is not found in `1/70`, nor in the `1/7.2` of another version.
    pub fn look_for_handle(&mut self, handle: &str) {
        self.handles.push(handle.to_owned());
    }

    /// Reads the next piece. A handle at the very end of the file is found only once a further byte has come.
    pub fn are_in(&mut self, piece: &[u8]) -> bool {
        self.tail.extend_from_slice(piece);
        let read = &self.tail;
        let ends_handle = |end: usize| match read[end..] {
            [] | [b'.'] => false,
            [b'.', next, ..] | [next, ..] => !next.is_ascii_alphanumeric(),
        };
        let has_handle =
            |handle: &String| memmem::find_iter(read, handle).any(|start| ends_handle(start + handle.len()));
        let is_found = self.texts.iter().any(|text| memmem::find(read, text.as_bytes()).is_some())
            || self.handles.iter().any(has_handle);

        let longest = self.texts.iter().chain(&self.handles).map(String::len).max().unwrap_or(0);
        self.tail.drain(..self.tail.len().saturating_sub(longest + 1));
        is_found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The answer must be the same wherever the file is cut.
    fn is_found(file: &str) -> bool {
        let search = |size| {
            let mut mentions = Mentions::default();
            mentions.look_for_text("On \"bees\"");
            mentions.look_for_handle("1/7");
            file.as_bytes().chunks(size).any(|piece| mentions.are_in(piece)) || mentions.are_in(b"\n")
        };
        assert!((1..file.len()).all(|size| search(size) == search(file.len())), "{file}");
        search(file.len())
    }

    #[test]
    fn texts_and_whole_handles_are_found() {
        for file in ["see On \"bees\".", "x,\"On \"\"bees\"\"\"", "a,1/7,b", "in 1/7", "in 1/7.", "1/70 1/7. Then"] {
            assert!(is_found(file), "{file}");
        }
        for file in ["On bees", "a,1/70,b", "in 1/7.2", "1/7a"] {
            assert!(!is_found(file), "{file}");
        }
    }
}
