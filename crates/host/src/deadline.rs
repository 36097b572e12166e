//! When a request must be over. Each byte that it moves adds time, so a large file needs no setting of its own.

use std::{sync::Mutex, time::Duration};

use tokio::time::{Instant, sleep_until};

use crate::lock;

/// The time that a byte adds. A transfer slower than a kilobyte a second therefore times out in the end.
const TIME_PER_BYTE: Duration = Duration::from_millis(1);

/// How long the host waits past a deadline. A guest whose request body timed out can clean up and answer in this time.
pub const GRACE: Duration = Duration::from_secs(2);

/// The time by which one request must be over.
pub struct Deadline {
    at: Mutex<Instant>,
    timeout: Duration,
    time_per_byte: Duration,
}

impl Deadline {
    /// A deadline that is `timeout` from now.
    pub fn after(timeout: Duration) -> Self {
        Self { at: Mutex::new(Instant::now() + timeout), timeout, time_per_byte: TIME_PER_BYTE }
    }

    /// The same, but nothing extends it.
    pub fn fixed(timeout: Duration) -> Self {
        Self { time_per_byte: Duration::ZERO, ..Self::after(timeout) }
    }

    /// The deadline as it stands now. It may still be extended.
    pub fn at(&self) -> Instant {
        *lock(&self.at)
    }

    /// Adds time for bytes that were sent or received.
    ///
    /// Time cannot be saved up: a stall ends after the timeout, however much came before it.
    pub fn extend_for(&self, bytes: usize) {
        let earned = self.time_per_byte.saturating_mul(bytes.try_into().unwrap_or(u32::MAX));
        let mut at = lock(&self.at);
        *at = (*at + earned).min(Instant::now() + self.timeout);
    }

    /// Waits until the deadline, with all of its extensions, lies `margin` in the past.
    pub async fn passed_by(&self, margin: Duration) {
        while Instant::now() < self.at() + margin {
            sleep_until(self.at() + margin).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn a_kilobyte_adds_a_second() {
        let now = Instant::now();
        let deadline = Deadline { at: Mutex::new(now), ..Deadline::after(HOUR) };
        deadline.extend_for(1000);
        assert_eq!(deadline.at(), now + Duration::from_secs(1));
    }

    #[test]
    fn nothing_extends_a_fixed_deadline() {
        let now = Instant::now();
        let deadline = Deadline { at: Mutex::new(now), ..Deadline::fixed(HOUR) };
        deadline.extend_for(1000);
        assert_eq!(deadline.at(), now);
    }

    #[test]
    fn time_cannot_be_saved_up() {
        let deadline = Deadline::after(HOUR);
        let first = deadline.at();
        deadline.extend_for(usize::MAX);
        assert!(first <= deadline.at());
        assert!(deadline.at() <= Instant::now() + HOUR);
    }
}
