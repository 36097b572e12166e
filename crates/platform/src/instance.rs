//! The instance that a request shares with others.

use std::{pin::pin, rc::Rc};

use spin_sdk::wit_bindgen::{backpressure_dec, backpressure_inc};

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
}

impl Drop for Reserved {
    fn drop(&mut self) {
        backpressure_dec();
    }
}
