//! How text is searched.

pub mod document;
pub mod highlight;
pub mod query;
pub mod tally;
pub mod terms;
pub mod words;

#[cfg(test)]
mod tests;
