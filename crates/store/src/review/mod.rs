//! From the deposit of a draft, through the steps of review, to the archive or back.

mod steps;
mod tasks;
#[cfg(test)]
mod tests;

pub use self::{
    steps::{abort, approve, deposit, reject},
    tasks::{Assignment, claim, load, load_own, return_to_pool},
};
