//! The instance that a request shares with others.

use std::{pin::pin, rc::Rc, time::Duration};

use futures::future::{Either, select};
use spin_sdk::{
    time::sleep,
    wit_bindgen::{backpressure_dec, backpressure_inc},
};

const LONG_WAIT: Duration = Duration::from_millis(100);

/// Gives the requests that are here already a moment to finish, before work that has no pause.
pub async fn let_others_finish() {
    sleep(Duration::from_millis(2)).await;
}

/// Runs a request's work, which takes turns with others'. Each turn logs under its id, and ends with no connection held.
pub async fn in_turns<T>(request_id: Rc<str>, work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    let turn = |context: &mut std::task::Context| {
        crate::log::REQUEST.set(Some(request_id.clone()));
        let outcome = work.as_mut().poll(context);
        crate::sql::release();
        crate::log::REQUEST.set(None);
        outcome
    };
    std::future::poll_fn(turn).await
}

/// While this lives, the host gives new requests to other instances. For work that is heavy on memory or time.
pub struct Reserved(());

impl Reserved {
    /// Call before the request's first pause: a request that is let in meanwhile would wait for this one.
    pub fn for_this_request() -> Self {
        backpressure_inc();
        Self(())
    }

    /// Keeps the reservation if `wait` ends soon. Clients that send slowly must not take an instance each.
    pub async fn unless_long<T>(self, wait: impl Future<Output = T>) -> (T, Option<Self>) {
        match select(pin!(wait), pin!(sleep(LONG_WAIT))).await {
            Either::Left((value, _)) => (value, Some(self)),
            Either::Right(((), wait)) => {
                drop(self);
                (wait.await, None)
            }
        }
    }
}

impl Drop for Reserved {
    fn drop(&mut self) {
        backpressure_dec();
    }
}
