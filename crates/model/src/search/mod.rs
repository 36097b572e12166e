//! How text is searched.

pub mod document;
pub mod highlight;
pub mod query;
pub mod similar;
mod skim;
pub mod spellings;
pub mod tally;
mod variants;
pub mod words;

#[cfg(test)]
mod tests;
