//! How a request shares its instance of the component with other requests, which run whenever it awaits.

use std::{pin::pin, rc::Rc, time::Duration};

use futures::future::{Either, select};
use spin_sdk::{
    time::sleep,
    wit_bindgen::{backpressure_dec, backpressure_inc},
};

/// A request that has waited this long for its client gives up its reservation.
const LONG_WAIT: Duration = Duration::from_millis(100);

/// Gives the requests that are here already a moment to finish, before long work that never awaits.
pub async fn let_others_finish() {
    sleep(Duration::from_millis(2)).await;
}

/// Awaits `work`, or drops it and gives `None` once the time has passed.
pub async fn within<T>(time: Duration, work: impl Future<Output = T>) -> Option<T> {
    match select(pin!(work), pin!(sleep(time))).await {
        Either::Left((value, _)) => Some(value),
        Either::Right(_) => None,
    }
}

/// Runs a request's work, between whose awaits other requests run.
///
/// Whatever the work logs carries `request_id`. At each await it gives back any PostgreSQL connection that it took.
pub async fn run_request<T>(request_id: Rc<str>, work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    let run_until_next_await = |context: &mut std::task::Context| {
        crate::log::REQUEST.set(Some(request_id.clone()));
        let outcome = work.as_mut().poll(context);
        crate::sql::release();
        crate::log::REQUEST.set(None);
        outcome
    };
    std::future::poll_fn(run_until_next_await).await
}

/// While this lives, the host gives new requests to other instances. For work that is heavy on memory or time.
pub struct Reserved(());

impl Reserved {
    /// Reserves the instance. Call it before the request first awaits, or another may be let in and wait for this one.
    pub fn for_this_request() -> Self {
        backpressure_inc();
        Self(())
    }

    /// Awaits `wait`, and gives its value with the reservation. If that takes long, the reservation is dropped
    /// meanwhile, so that clients who send slowly do not take an instance each.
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
