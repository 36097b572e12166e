//! Who is asking, what they may do, and the proofs of permission that writes require.

pub(crate) mod actor;
pub mod features;
pub(crate) mod need;
pub(crate) mod predicate;
pub(crate) mod proof;
pub(crate) mod public;
mod verdict;

pub(crate) use self::predicate::{O, Permissions};

#[cfg(test)]
mod tests;
