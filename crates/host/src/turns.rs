//! Lets a few requests into a component at a time, in the order that they came.
//!
//! Wasmtime starts an instance whenever all are computing. Past the number of cores, more of them only take memory
//! and race for SQLite's lock.

use std::{pin::pin, time::Duration};

use tokio::{sync::Semaphore, time::timeout};

/// A request that takes longer goes on, but holds up no other.
const LONGEST_TURN: Duration = Duration::from_millis(20);

pub struct Turns(Semaphore);

impl Turns {
    pub fn new(at_once: usize) -> Self {
        Self(Semaphore::new(at_once.min(Semaphore::MAX_PERMITS)))
    }

    pub async fn take<T>(&self, work: impl Future<Output = T>) -> T {
        let (mut work, turn) = (pin!(work), self.0.acquire().await);
        if let Ok(done) = timeout(LONGEST_TURN, &mut work).await {
            return done;
        }
        drop(turn);
        work.await
    }
}
