//! OAI-PMH in both directions: what Carrel offers, and what it harvests.

pub mod harvested;
pub mod harvests;
pub mod provider;
pub(crate) mod records;
#[cfg(test)]
mod tests;
