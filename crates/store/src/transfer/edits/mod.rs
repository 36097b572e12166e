//! Edits from a CSV file or an archive, by the rules that hold for any other change. A dry run writes nothing.

mod editor;
mod files;
mod items;
mod links;
mod metadata;
mod places;
#[cfg(test)]
mod tests;

pub use self::editor::Editor;
