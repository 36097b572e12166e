//! Gives SQLite's write lock to this server's writers in the order that they asked for it.
//!
//! SQLite's own waiters sleep and try again, so the lock lies idle while some of them starve.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

use super::batch::Batch;

#[derive(Default)]
pub struct Writers {
    tickets: AtomicU64,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    is_taken: bool,
    waiting: BTreeMap<u64, Thread>,
    batch: Option<Batch>,
}

/// The next writer waits until this is dropped.
pub struct Turn {
    writers: Arc<Writers>,
    /// As the last writer left it.
    pub batch: Option<Batch>,
}

impl Writers {
    pub fn ticket(&self) -> u64 {
        self.tickets.fetch_add(1, Relaxed)
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whoever comes back with the same ticket has the same place. The first in line never gives up a turn that is free.
    pub fn wait(self: &Arc<Self>, ticket: u64, patience: Duration) -> Option<Turn> {
        let (deadline, mut line) = (Instant::now() + patience, self.line());
        line.waiting.insert(ticket, thread::current());
        while line.is_taken || line.waiting.keys().next() != Some(&ticket) {
            if Instant::now() >= deadline {
                line.waiting.remove(&ticket);
                return None;
            }
            drop(line);
            thread::park_timeout(deadline.saturating_duration_since(Instant::now()));
            line = self.line();
        }
        line.waiting.remove(&ticket);
        line.is_taken = true;
        Some(Turn { writers: self.clone(), batch: line.batch.take() })
    }
}

impl Drop for Turn {
    /// A batch stays open only for a writer who is sure to take it.
    fn drop(&mut self) {
        let mut batch = self.batch.take().and_then(Batch::undo_unfinished);
        let mut line = self.writers.line();
        if line.waiting.is_empty() || !batch.as_ref().is_some_and(Batch::has_room) {
            drop(line);
            batch = batch.and_then(Batch::commit);
            line = self.writers.line();
        }
        (line.is_taken, line.batch) = (false, batch);
        let next = line.waiting.values().next().cloned();
        drop(line);
        next.iter().for_each(Thread::unpark);
    }
}
