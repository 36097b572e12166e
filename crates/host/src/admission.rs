//! Lets a few requests into a component at a time, in the order that they came.
//!
//! Wasmtime starts an instance whenever all are computing. Past the number of cores, more of them only take memory
//! and race for SQLite's lock.

use std::{pin::pin, time::Duration};

use tokio::{sync::Semaphore, time::timeout};

/// A request that takes longer goes on, but no longer counts against the limit.
const COUNTED_FOR: Duration = Duration::from_millis(20);

/// The limit on the requests that are in one component at once.
pub struct Admission(Semaphore);

impl Admission {
    /// Admits `at_once` requests. `usize::MAX` is no limit.
    pub fn new(at_once: usize) -> Self {
        Self(Semaphore::new(at_once.min(Semaphore::MAX_PERMITS)))
    }

    /// Waits until there is room, and then runs the request.
    pub async fn admit<T>(&self, request: impl Future<Output = T>) -> T {
        let mut request = pin!(request);
        // This fails only on a closed semaphore, and nothing closes it.
        let permit = self.0.acquire().await;
        if let Ok(response) = timeout(COUNTED_FOR, &mut request).await {
            return response;
        }
        drop(permit);
        request.await
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use futures::{FutureExt, future::join_all};
    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn requests_past_the_limit_wait_and_enter_in_order() {
        let admission = Admission::new(1);
        let entered = RefCell::new(Vec::new());
        let occupant = admission.0.acquire().await.unwrap();
        let requests = (0..5).map(|number| {
            let entered = &entered;
            admission.admit(async move { entered.borrow_mut().push(number) })
        });
        let mut all = pin!(join_all(requests));

        assert!(all.as_mut().now_or_never().is_none());
        assert!(entered.borrow().is_empty());
        drop(occupant);
        all.await;
        assert_eq!(*entered.borrow(), [0, 1, 2, 3, 4]);
    }

    #[tokio::test]
    async fn a_request_that_is_stuck_lets_the_next_one_in() {
        let admission = Admission::new(1);
        let (sender, receiver) = oneshot::channel();
        // The first can end only after the second has run.
        let (first, _) = tokio::join!(admission.admit(receiver), admission.admit(async { sender.send("second") }));
        assert_eq!(first, Ok("second"));
    }
}
