//! Which part of a list is wanted, and that part.

pub const DEFAULT_SIZE: u64 = 20;
pub const MAX_SIZE: u64 = 1000;

#[derive(Clone, Debug)]
pub struct Sort {
    pub field: String,
    pub descending: bool,
}

#[derive(Clone, Debug)]
pub struct PageRequest {
    pub number: u64,
    pub size: u64,
    pub sort: Option<Sort>,
}

impl PageRequest {
    pub fn first(size: u64) -> Self {
        Self { number: 0, size, sort: None }
    }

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

pub struct Page<T> {
    pub entries: Vec<T>,
    pub total: u64,
}

impl<T> Page<T> {
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Page<U> {
        Page { entries: self.entries.into_iter().map(change).collect(), total: self.total }
    }
}

impl<T> Default for Page<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), total: 0 }
    }
}
