//! Versions of items. Each is an item of its own, and shows to whoever may read that item.

mod copying;
mod history;
mod succession;
#[cfg(test)]
mod tests;

pub(crate) use self::succession::{leave, may_continue, rejoin, supersede_others};
pub use self::{
    copying::create,
    history::{Found, History, Version, find, histories, load, of_each, page, set_summary},
};
