//! The backlog of counts on SQLite. The file has one lock, so the backlog is in the key-value store.
//!
//! An instance claims a slot, and appends to the list in it for a short time. The database records how much of each
//! list has been merged. A slot is removed long after its instance has stopped writing to it.

use std::{
    cell::RefCell,
    ops::Range,
    time::{Duration, Instant},
};

use anyhow::Context;
use model::Result;
use platform::{key_value::KeyValue, sql::LockWait};
use serde::{Deserialize, Serialize};

use super::{Count, slots::Slots};
use crate::{
    Db,
    db::{clock::in_seconds, facts},
    now,
};

/// The name of the fact that has the [`Progress`].
const PROGRESS: &str = "merged_counts";
/// How long an instance appends to one slot.
const WRITE_TIME: Duration = Duration::from_secs(30);
/// From this long after a merge has first seen a slot, it is not read again until it is removed.
const QUIET_SECONDS: i64 = 60;
/// How long a slot is kept after a merge has first seen it. That is longer than any request may stall.
const KEEP_SECONDS: i64 = 900;
/// A list is written whole each time, so one of this size is not added to.
const FULL_BYTES: usize = 16 << 10;

thread_local! {
    static OWN_SLOT: RefCell<Option<OwnSlot>> = const { RefCell::new(None) };
}

/// The slot that this instance appends to.
struct OwnSlot {
    number: u64,
    claimed_at: Instant,
    counts: Vec<Count>,
}

/// How far the slots have been merged.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Progress {
    /// The slots before this one are merged whole, and removed.
    first: u64,
    /// The slots from `first` on, as far as a merge has seen them.
    seen: Vec<SeenSlot>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct SeenSlot {
    seen_at: String,
    /// How many of its counts have been merged.
    merged: usize,
    is_quiet: bool,
}

impl Progress {
    fn load(db: &Db) -> Result<Self> {
        let Some(json) = facts::get(db, PROGRESS)? else { return Ok(Self::default()) };
        Ok(serde_json::from_str(&json).context("reading how far counts have been merged")?)
    }

    fn first_unseen(&self) -> u64 {
        self.first + self.seen.len() as u64
    }

    /// Moves past all counts that the slots have now, and returns them.
    fn advance(&mut self, slots: &Slots<KeyValue>) -> Result<Vec<Count>> {
        let quiet_before = in_seconds(-QUIET_SECONDS);
        let retired_before = in_seconds(-KEEP_SECONDS);
        while slots.is_taken(self.first_unseen())? {
            self.seen.push(SeenSlot { seen_at: now(), merged: 0, is_quiet: false });
        }
        let mut new = Vec::new();
        for (number, slot) in (self.first..).zip(&mut self.seen) {
            if slot.is_quiet && slot.seen_at >= retired_before {
                continue;
            }
            slot.is_quiet = slot.seen_at < quiet_before;
            let Some(json) = slots.read(number)? else { continue };
            let mut counts: Vec<Count> = serde_json::from_slice(&json).context("reading counts that were set aside")?;
            let unmerged = counts.split_off(slot.merged.min(counts.len()));
            slot.merged += unmerged.len();
            new.extend(unmerged);
        }
        Ok(new)
    }

    /// Forgets the slots that were seen before this instant, and returns their numbers.
    fn retire(&mut self, seen_before: &str) -> Range<u64> {
        let old = self.seen.iter().take_while(|slot| slot.seen_at.as_str() < seen_before).count();
        self.seen.drain(..old);
        let start = self.first;
        self.first += old as u64;
        start..self.first
    }
}

/// Counts name objects by their ids, so each database has slots of its own.
fn open(db: &Db) -> Result<Slots<KeyValue>> {
    let lineage = facts::get(db, "lineage")?.unwrap_or_default();
    Ok(Slots { store: KeyValue::open()?, prefix: format!("counts/{lineage}") })
}

pub(super) fn set_aside(db: &Db, count: Count) -> Result<()> {
    let slots = open(db)?;
    let mut own = match OWN_SLOT.take().filter(|own| own.claimed_at.elapsed() < WRITE_TIME) {
        Some(own) => own,
        None => {
            let claimed_at = Instant::now();
            let number = slots.claim(Progress::load(db)?.first_unseen(), &platform::random_bytes::<16>()?)?;
            OwnSlot { number, claimed_at, counts: Vec::new() }
        }
    };
    own.counts.push(count);
    let json = serde_json::to_vec(&own.counts)?;
    slots.write(own.number, &json)?;
    OWN_SLOT.set((json.len() < FULL_BYTES).then_some(own));
    Ok(())
}

pub(super) fn backlog(db: &Db) -> Result<Vec<Count>> {
    Progress::load(db)?.advance(&open(db)?)
}

pub(super) fn merge(db: &Db) -> Result<()> {
    let slots = open(db)?;
    let before = Progress::load(db)?;
    let mut after = before.clone();
    // The time is taken first, so that a slot is read once more after its last write.
    let long_ago = in_seconds(-KEEP_SECONDS);
    let counts = after.advance(&slots)?;
    let mut retired = after.retire(&long_ago);
    if after == before {
        return Ok(());
    }
    let has_merged = db.write_counts(LockWait::Full, |tx| {
        // Another merge may have been first to the lock.
        if Progress::load(tx)? != before {
            return Ok(false);
        }
        counts.iter().try_for_each(|count| count.write(tx))?;
        facts::set(tx, PROGRESS, &serde_json::to_string(&after)?)?;
        Ok(true)
    })?;
    if !has_merged {
        return merge(db);
    }
    Ok(retired.try_for_each(|slot| slots.remove(slot))?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SITE, testing::SampleSite};

    fn searches_in_the_table(db: &Db) -> u64 {
        db.fetch_value(&sql::sql!("SELECT coalesce(sum(count), 0) FROM usage WHERE object_id = {SITE}")).unwrap()
    }

    #[test]
    fn a_count_is_merged_once_and_its_slot_is_removed_later() {
        let site = SampleSite::new();
        let db = &site.db;
        let search = Count::Usage { objects: vec![SITE], event: "search".into(), month: "2026-01".into() };
        set_aside(db, search.clone()).unwrap();
        merge(db).unwrap();
        set_aside(db, search.clone()).unwrap();
        OWN_SLOT.take();
        set_aside(db, search.clone()).unwrap();
        assert_eq!((searches_in_the_table(db), backlog(db).unwrap().len()), (1, 2));

        merge(db).unwrap();
        merge(db).unwrap();
        assert_eq!((searches_in_the_table(db), backlog(db).unwrap().len()), (3, 0));

        let mut progress = Progress::load(db).unwrap();
        progress.seen[0].seen_at = in_seconds(-KEEP_SECONDS - 1);
        db.write(|tx| facts::set(tx, PROGRESS, &serde_json::to_string(&progress)?)).unwrap();
        set_aside(db, search).unwrap();
        merge(db).unwrap();
        let slots = open(db).unwrap();
        assert_eq!((slots.is_taken(0).unwrap(), slots.is_taken(1).unwrap()), (false, true));
        assert_eq!(searches_in_the_table(db), 4);
    }
}
