//! Gives SQLite's write lock to this server's connections in the order that they asked for it.
//!
//! SQLite's own waiters sleep and try again, so the lock lies idle while some of them starve. A turn also
//! passes on the last writer's connection: any other would have to drop its cache of pages, and read them again.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

#[derive(Default)]
pub struct Writers {
    tickets: AtomicU64,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    is_taken: bool,
    waiting: BTreeMap<u64, Thread>,
    connection: Option<rusqlite::Connection>,
}

/// The next writer waits until this is dropped.
pub struct Turn {
    writers: Arc<Writers>,
    pub connection: Option<rusqlite::Connection>,
}

impl Writers {
    pub fn ticket(&self) -> u64 {
        self.tickets.fetch_add(1, Relaxed)
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whoever comes back with the same ticket has the same place.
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
        Some(Turn { writers: self.clone(), connection: line.connection.take() })
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // Closing a connection rolls back what a stopped guest left open.
        let connection = self.connection.take().filter(rusqlite::Connection::is_autocommit);
        let mut line = self.writers.line();
        (line.is_taken, line.connection) = (false, connection);
        let next = line.waiting.values().next().cloned();
        drop(line);
        next.iter().for_each(Thread::unpark);
    }
}
