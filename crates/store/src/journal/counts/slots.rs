//! Numbered slots in the key-value store, each of which has one writer.
//!
//! The store can neither list its keys cheaply nor compare and swap. So slots are taken in order, which lets a reader
//! find them all, and each is claimed with Lamport's splitter, which needs only reads and writes.

use anyhow::Result;
use platform::key_value::KeyValue;

/// What slots need of a key-value store.
pub(super) trait Store {
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>>;
    fn set(&self, key: &str, value: &[u8]) -> Result<()>;
    fn delete(&self, key: &str) -> Result<()>;
}

impl Store for KeyValue {
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        Self::get(self, key)
    }

    fn set(&self, key: &str, value: &[u8]) -> Result<()> {
        Self::set(self, key, value)
    }

    fn delete(&self, key: &str) -> Result<()> {
        Self::delete(self, key)
    }
}

/// The last writer who asked for the slot.
const CLAIMANT: &str = "claimant";
/// It is there once the slot can no longer be claimed.
const TAKEN: &str = "taken";
const CONTENT: &str = "content";

/// The slots whose keys start with one prefix.
pub(super) struct Slots<S> {
    pub store: S,
    pub prefix: String,
}

impl<S: Store> Slots<S> {
    fn key(&self, slot: u64, part: &str) -> String {
        format!("{}/{slot}/{part}", self.prefix)
    }

    /// Whether the slot has been asked for. Of writers who ask at once, perhaps none gets it, and it stays empty.
    pub fn is_taken(&self, slot: u64) -> Result<bool> {
        Ok(self.store.get(&self.key(slot, TAKEN))?.is_some())
    }

    /// Gives the first free slot from `slot` on to this writer alone. No other writer may have the same name.
    pub fn claim(&self, mut slot: u64, writer: &[u8]) -> Result<u64> {
        while !self.try_to_claim(slot, writer)? {
            slot += 1;
        }
        Ok(slot)
    }

    fn try_to_claim(&self, slot: u64, writer: &[u8]) -> Result<bool> {
        if self.is_taken(slot)? {
            return Ok(false);
        }
        let claimant = self.key(slot, CLAIMANT);
        self.store.set(&claimant, writer)?;
        if self.is_taken(slot)? {
            return Ok(false);
        }
        self.store.set(&self.key(slot, TAKEN), b"1")?;
        // Whoever overwrites the name after this finds the slot taken.
        Ok(self.store.get(&claimant)?.as_deref() == Some(writer))
    }

    pub fn read(&self, slot: u64) -> Result<Option<Vec<u8>>> {
        self.store.get(&self.key(slot, CONTENT))
    }

    pub fn write(&self, slot: u64, content: &[u8]) -> Result<()> {
        self.store.set(&self.key(slot, CONTENT), content)
    }

    pub fn remove(&self, slot: u64) -> Result<()> {
        [CONTENT, CLAIMANT, TAKEN].into_iter().try_for_each(|part| self.store.delete(&self.key(slot, part)))
    }
}

#[cfg(test)]
mod tests {
    use std::{
        collections::{BTreeMap, BTreeSet},
        sync::{Condvar, Mutex},
        thread,
    };

    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::seeded;

    const WRITERS: u8 = 3;

    #[derive(Default)]
    struct State {
        values: BTreeMap<String, Vec<u8>>,
        /// Whose turn it is, for each of the next calls. After the last, the writers run freely.
        turns: Vec<u8>,
    }

    /// One writer's view of a store that serves calls in a set order.
    struct InTurns<'a> {
        writer: u8,
        state: &'a Mutex<State>,
        turn_has_passed: &'a Condvar,
    }

    impl InTurns<'_> {
        fn call<T>(&self, action: impl FnOnce(&mut State) -> T) -> Result<T> {
            let must_wait = |state: &mut State| state.turns.last().is_some_and(|next| *next != self.writer);
            let mut state = self.turn_has_passed.wait_while(self.state.lock().unwrap(), must_wait).unwrap();
            state.turns.pop();
            self.turn_has_passed.notify_all();
            Ok(action(&mut state))
        }
    }

    impl Store for InTurns<'_> {
        fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
            self.call(|state| state.values.get(key).cloned())
        }

        fn set(&self, key: &str, value: &[u8]) -> Result<()> {
            self.call(|state| drop(state.values.insert(key.into(), value.into())))
        }

        fn delete(&self, key: &str) -> Result<()> {
            self.call(|state| drop(state.values.remove(key)))
        }
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn writers_never_share_a_slot_and_leave_no_gap(turns in vec(0..WRITERS, 40)) {
            let state = Mutex::new(State { turns, ..State::default() });
            let turn_has_passed = Condvar::new();
            let slots_of = |writer| Slots {
                store: InTurns { writer, state: &state, turn_has_passed: &turn_has_passed },
                prefix: "counts".into(),
            };
            let claim = |writer| {
                let slots = slots_of(writer);
                let slot = slots.claim(0, &[writer]).unwrap();
                slots.store.call(|state| state.turns.retain(|turn| *turn != writer)).unwrap();
                slot
            };
            let claimed: BTreeSet<u64> = thread::scope(|scope| {
                let threads: Vec<_> = (0..WRITERS).map(|writer| scope.spawn(move || claim(writer))).collect();
                threads.into_iter().map(|thread| thread.join().unwrap()).collect()
            });
            prop_assert_eq!(claimed.len(), usize::from(WRITERS));
            for slot in 0..=*claimed.last().unwrap() {
                prop_assert!(slots_of(0).is_taken(slot).unwrap());
            }
        }
    }
}
