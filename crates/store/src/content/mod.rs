//! Communities, collections and items.

pub mod containers;
pub mod items;
pub mod placement;

#[cfg(test)]
mod tests;
