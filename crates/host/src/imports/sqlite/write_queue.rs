//! Gives SQLite's write lock to this server's writers in the order that they asked for it.
//!
//! SQLite's own waiters sleep and try again, so the lock lies idle while some of them starve.
//!
//! A writer with a timeout of zero is *in a hurry*, as a read is that adds to a count. It never waits for an ordinary
//! writer, not even for a shared commit. Those in a hurry do take turns and share commits among themselves.

use std::{
    collections::BTreeMap,
    mem,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

use super::batch::Batch;
use crate::{lock, log};

/// How long a writer in a hurry waits for others like it. Only a stalled disk makes them take so long.
const WAIT_AMONG_HURRIED: Duration = Duration::from_millis(100);

/// The writers who wait for the write lock.
#[derive(Default)]
pub struct WriteQueue {
    tickets_issued: AtomicU64,
    state: Mutex<State>,
}

/// A place in the queue. The lowest that is waiting goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

#[derive(Default)]
struct State {
    is_locked: bool,
    /// Whether the writer who has the lock, or had it last, is in a hurry.
    holder_hurries: bool,
    waiting: BTreeMap<Ticket, Waiter>,
    /// The batch is here between one writer and the next.
    batch: Option<Batch>,
}

struct Waiter {
    thread: Thread,
    hurries: bool,
}

/// The right to write. Dropping it undoes the transaction that is open in the batch, and lets the next writer in.
pub struct WriteLock {
    queue: Arc<WriteQueue>,
    /// The batch as the last writer left it. It is `None` at first, and after one has been lost.
    pub batch: Option<Batch>,
}

impl WriteQueue {
    /// A place behind all that have been given out so far.
    pub fn ticket(&self) -> Ticket {
        Ticket(self.tickets_issued.fetch_add(1, Ordering::Relaxed))
    }

    /// Blocks until the lock is this ticket's, or returns `None` after `timeout`.
    ///
    /// A writer who comes back with the same ticket has the same place.
    pub fn wait(self: &Arc<Self>, ticket: Ticket, timeout: Duration) -> Option<WriteLock> {
        let hurries = timeout.is_zero();
        let deadline = Instant::now() + if hurries { WAIT_AMONG_HURRIED } else { timeout };
        let mut state = lock(&self.state);
        state.waiting.insert(ticket, Waiter { thread: thread::current(), hurries });
        if !hurries {
            // A writer who tries again has its old place, which may be before some who must then give up.
            let behind = state.waiting.range(ticket..).map(|(_, waiter)| waiter);
            behind.filter(|waiter| waiter.hurries).for_each(|waiter| waiter.thread.unpark());
        }
        // The first in the queue takes a free lock even past its deadline, as a batch may have been left open for it.
        while !state.is_free_for(ticket) {
            if Instant::now() >= deadline || (hurries && state.has_ordinary_writer_before(ticket)) {
                state.waiting.remove(&ticket);
                return None;
            }
            drop(state);
            thread::park_timeout(deadline.saturating_duration_since(Instant::now()));
            state = lock(&self.state);
        }
        state.waiting.remove(&ticket);
        state.is_locked = true;
        let follows_hurried = mem::replace(&mut state.holder_hurries, hurries);
        let mut write_lock = WriteLock { queue: self.clone(), batch: state.batch.take() };
        drop(state);
        if follows_hurried && !hurries {
            write_lock.commit_batch();
        }
        Some(write_lock)
    }

    /// How many writers are waiting.
    #[cfg(test)]
    pub fn length(&self) -> usize {
        lock(&self.state).waiting.len()
    }
}

impl State {
    fn is_free_for(&self, ticket: Ticket) -> bool {
        !self.is_locked && self.waiting.keys().next() == Some(&ticket)
    }

    fn has_ordinary_writer_before(&self, ticket: Ticket) -> bool {
        (self.is_locked && !self.holder_hurries) || self.waiting.range(..ticket).any(|(_, waiter)| !waiter.hurries)
    }
}

impl WriteLock {
    /// Commits the transactions that earlier writers left in the batch.
    pub fn commit_batch(&mut self) {
        self.batch = advance(self.batch.take(), "committing", Batch::commit);
    }
}

impl Drop for WriteLock {
    fn drop(&mut self) {
        let mut batch = advance(self.batch.take(), "undoing a transaction in", Batch::undo_transaction);
        let mut state = lock(&self.queue.state);
        // A batch stays open only for a writer who is sure to take it.
        let stays_open = !state.waiting.is_empty() && batch.as_ref().is_some_and(Batch::has_room);
        if !stays_open {
            // Writers can join the queue during the wait for the disk.
            drop(state);
            batch = advance(batch, "committing", Batch::commit);
            state = lock(&self.queue.state);
        }
        state.is_locked = false;
        state.batch = batch;
        let next = state.waiting.values().next().map(|waiter| waiter.thread.clone());
        drop(state);
        if let Some(next) = next {
            next.unpark();
        }
    }
}

/// Takes a step that may lose the batch. Each writer who had a transaction in it then gets an error of its own.
fn advance(batch: Option<Batch>, name: &str, step: fn(Batch) -> rusqlite::Result<Batch>) -> Option<Batch> {
    match step(batch?) {
        Ok(batch) => Some(batch),
        Err(error) => {
            log::warn!("writes were lost in {name} a batch: {error}");
            None
        }
    }
}
