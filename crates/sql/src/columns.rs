//! The names of a result's columns.

use std::rc::Rc;

/// The names of a result's columns, in order. A clone shares them, so a driver can keep them for a statement.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    names: Rc<[String]>,
    has_repeats: bool,
}

impl From<Vec<String>> for Columns {
    fn from(names: Vec<String>) -> Self {
        let has_repeats = (1..names.len()).any(|index| names[..index].contains(&names[index]));
        Self { names: names.into(), has_repeats }
    }
}

impl Columns {
    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    /// The place of the one column with this name, or else what is wrong.
    ///
    /// The search begins at `likely`, since a struct's fields mostly have the order of the columns.
    pub(crate) fn position_of(&self, name: &str, likely: usize) -> Result<usize, String> {
        if self.has_repeats && self.names.iter().filter(|column| *column == name).count() > 1 {
            return Err(format!("more than one column is named `{name}`"));
        }
        let mut places = (likely..self.names.len()).chain(0..likely.min(self.names.len()));
        let found = places.find(|place| self.names[*place] == name);
        found.ok_or_else(|| format!("there is no column `{name}` among [{}]", self.names.join(", ")))
    }
}
