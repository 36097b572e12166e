//! How many bytes of records the lists of one request may bring into memory.
//!
//! A list's statement leaves out each text that is longer than a row's share of the room. A record that does not fit
//! is then only an *outline*, and whoever shows it loads it by itself. An ordinary page needs no further statement.

use std::cell::Cell;

use sql::{Sql, sql};

/// A reply is copied a few times while it is built, and 16 requests can share an instance.
const BYTES_FOR_A_REQUEST: u64 = 8 << 20;
/// A record of up to this size always fits. The limit on a reply's resources bounds their sum.
pub(crate) const SMALL_BYTES: u64 = 1000;
/// Records that are only worked through are loaded about this many bytes at a time.
const BATCH_BYTES: u64 = 4 << 20;

/// The bytes that are left.
pub(crate) struct Room(Cell<u64>);

impl Default for Room {
    fn default() -> Self {
        Self(Cell::new(BYTES_FOR_A_REQUEST))
    }
}

impl Room {
    /// The most that each of so many rows may have.
    pub fn share(&self, rows: u64) -> Sql {
        Sql::value((self.0.get() / rows.max(1)).max(SMALL_BYTES))
    }

    /// As [`share`](Self::share), for as many rows as a query counts.
    pub fn share_by(&self, count: Sql) -> Sql {
        sql!("({SMALL_BYTES} + {} / (1 + ({count})))", self.0.get())
    }

    /// Takes the bytes if they fit, and returns whether they do.
    pub fn take(&self, bytes: u64) -> bool {
        let fits = bytes <= self.0.get().max(SMALL_BYTES);
        if fits {
            self.spend(bytes);
        }
        fits
    }

    /// Takes bytes that are in memory already.
    pub fn spend(&self, bytes: u64) {
        self.0.set(self.0.get().saturating_sub(bytes));
    }
}

/// Cuts the entries into runs that can be loaded at once. An entry that is too large for that makes a run by itself.
pub(crate) fn batches<T>(entries: &[T], bytes_of: impl Fn(&T) -> u64) -> impl Iterator<Item = &[T]> {
    let mut rest = entries;
    std::iter::from_fn(move || {
        let mut bytes = bytes_of(rest.first()?);
        let fits = |entry: &&T| {
            bytes += bytes_of(entry);
            bytes <= BATCH_BYTES
        };
        let length = 1 + rest[1..].iter().take_while(fits).count();
        rest.split_off(..length)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_does_not_fit_takes_no_room_and_small_records_always_fit() {
        let room = Room::default();
        assert!(!room.take(BYTES_FOR_A_REQUEST + 1));
        assert!(room.take(BYTES_FOR_A_REQUEST));
        assert!(!room.take(SMALL_BYTES + 1));
        assert!(room.take(SMALL_BYTES));
    }

    #[test]
    fn batches_keep_every_entry_in_order() {
        let half = BATCH_BYTES / 2;
        let sizes = [half, half, 1, 5 * half, 1, 1];
        let cut: Vec<_> = batches(&sizes, |size| *size).collect();
        assert_eq!(cut, [&sizes[..2], &sizes[2..3], &sizes[3..4], &sizes[4..]]);
    }
}
