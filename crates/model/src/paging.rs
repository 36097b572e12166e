//! Which part of a list is wanted, and that part.

/// How many entries a page has if the client does not say.
pub const DEFAULT_SIZE: u64 = 20;
/// The most entries that a page may have.
pub const MAX_SIZE: u64 = 1000;

/// The order that a client asks for.
#[derive(Clone, Debug)]
pub struct Sort {
    /// What to sort by.
    pub field: String,
    /// The highest comes first.
    pub descending: bool,
}

/// The page that a client asks for.
#[derive(Clone, Debug)]
pub struct PageRequest {
    /// Which page, counted from 0.
    pub number: u64,
    /// How many entries a full page has.
    pub size: u64,
    /// The order, if not the list's own.
    pub sort: Option<Sort>,
}

impl PageRequest {
    /// The first page of this size, in the list's own order.
    pub fn first(size: u64) -> Self {
        Self { number: 0, size, sort: None }
    }

    /// How many entries come before the page.
    pub fn offset(&self) -> u64 {
        self.number.saturating_mul(self.size)
    }

    /// The list's length, where a page of `found` rows tells it without counting.
    pub fn implied_total(&self, found: usize) -> Option<u64> {
        let found = found as u64;
        (found < self.size && (found > 0 || self.number == 0)).then(|| self.offset() + found)
    }

    /// Cuts the page from a list that is already whole in memory.
    pub fn cut<T>(&self, all: Vec<T>) -> Page<T> {
        let skipped = usize::try_from(self.offset()).unwrap_or(usize::MAX);
        Page { total: all.len() as u64, entries: all.into_iter().skip(skipped).take(self.size as usize).collect() }
    }
}

/// A part of a list.
pub struct Page<T> {
    /// The entries on this page.
    pub entries: Vec<T>,
    /// How many entries the whole list has.
    pub total: u64,
}

impl<T> Page<T> {
    /// The same page, with each entry changed.
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Page<U> {
        Page { entries: self.entries.into_iter().map(change).collect(), total: self.total }
    }
}

impl<T> Default for Page<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), total: 0 }
    }
}

#[cfg(test)]
mod tests;
