//! The life of a component's instances: how many requests each takes, and when it ends.
//!
//! Wasmtime's `ProxyHandler` keeps the instances, which it calls workers. It asks the types here for these decisions.

use std::{
    pin::Pin,
    sync::{Arc, Mutex, MutexGuard, Weak},
    task::{Context, Poll},
    time::Duration,
};

use tokio::time::{Instant, Sleep, sleep};
use wasmtime::{Store, StoreContextMut, UpdateDeadline, component::GuestTaskId};
use wasmtime_wasi_http::{
    WasiHttpView,
    handler::{HandlerState, Instance, Proxy, ShouldAccept, WorkerExpiration, WorkerState, WorkerStatus},
};

use crate::{
    deadline::{Deadline, GRACE},
    engine::Component,
    heap,
    imports::{Grants, Guest},
    limits::Limits,
    lock, log,
};

/// How many requests one instance serves at once. Spin has the same limit.
const REQUESTS_AT_ONCE: usize = 16;
/// How long an instance with nothing to do is kept.
const IDLE_TIMEOUT: Duration = Duration::from_secs(5);
/// How long after its latest request began an instance may work with no client waiting.
const UNATTENDED_TIMEOUT: Duration = Duration::from_secs(60);

/// Makes the instances of one component.
pub struct Instances {
    /// The code that they run.
    pub component: Arc<Component>,
    /// What they may reach.
    pub grants: Arc<Grants>,
    /// How much memory each may take, and how many requests.
    pub limits: Limits,
}

impl HandlerState for Instances {
    type StoreData = Guest;
    type WorkerExpiration = Expiration;
    type WorkerState = OpenRequests;

    async fn instantiate(&self) -> wasmtime::Result<Instance<Guest, Expiration, OpenRequests>> {
        let component = self.component.linked().map_err(wasmtime::Error::from_anyhow)?;
        let mut store = Store::new(component.engine(), Guest::new(self.grants.clone(), self.limits.memory_bytes)?);
        store.limiter(|guest| &mut guest.limits);
        store.set_epoch_deadline(1);
        store.epoch_deadline_callback(|mut store| Ok(end_time_slice(store.data_mut())));
        let proxy = Proxy::P3(component.instantiate_async(&mut store).await?);
        let requests = OpenRequests { deadlines: Arc::default(), in_all: self.limits.requests_per_instance };
        let expiration = Expiration { requests: requests.clone(), timer: Box::pin(sleep(IDLE_TIMEOUT)) };
        Ok(Instance { store, proxy, view: Guest::http, expiration, state: requests })
    }
}

/// A guest gives up its thread after each slice of time, unless it has been granted extra ones.
fn end_time_slice(guest: &mut Guest) -> UpdateDeadline {
    if guest.extra_time_slices == 0 {
        return UpdateDeadline::Yield(1);
    }
    guest.extra_time_slices -= 1;
    UpdateDeadline::Continue(1)
}

/// The requests that one instance is serving, known by their deadlines. A deadline lives until its reply has been sent.
#[derive(Clone)]
pub struct OpenRequests {
    deadlines: Arc<Mutex<Vec<Weak<Deadline>>>>,
    /// How many the instance serves before it is replaced.
    in_all: usize,
}

impl OpenRequests {
    fn deadlines(&self) -> MutexGuard<'_, Vec<Weak<Deadline>>> {
        let mut deadlines = lock(&self.deadlines);
        deadlines.retain(|deadline| deadline.strong_count() > 0);
        deadlines
    }

    fn last_deadline(&self) -> Option<Instant> {
        self.deadlines().iter().filter_map(Weak::upgrade).map(|deadline| deadline.at()).max()
    }
}

impl WorkerState for OpenRequests {
    type StoreData = Guest;
    type RequestData = Arc<Deadline>;

    fn should_accept_request(&self, _: usize, total: usize) -> ShouldAccept {
        if total >= self.in_all {
            ShouldAccept::Never
        } else if self.deadlines().len() >= REQUESTS_AT_ONCE {
            ShouldAccept::No
        } else {
            ShouldAccept::Yes
        }
    }

    fn on_request_start(
        &self,
        _: StoreContextMut<'_, Guest>,
        deadline: Arc<Deadline>,
        _: GuestTaskId,
    ) -> Pin<Box<dyn Future<Output = ()> + Send + Sync>> {
        self.deadlines().push(Arc::downgrade(&deadline));
        Box::pin(std::future::pending())
    }

    fn drop(&self, store: Store<Guest>, outcome: wasmtime::Result<()>) {
        // Wasmtime gives these words to every instance that is dropped at shutdown. A real panic prints itself.
        if let Err(error) = outcome
            && error.to_string() != "worker panicked"
        {
            log::error!("an instance of {} was stopped: {}", store.data().grants.component, error.root_cause());
        }
        drop(store);
        heap::release_free_memory();
    }
}

/// Decides when one instance ends.
pub struct Expiration {
    requests: OpenRequests,
    timer: Pin<Box<Sleep>>,
}

impl Expiration {
    /// A busy instance ends only when every request that it holds is past its deadline, or has no client left.
    fn end(&self, status: WorkerStatus, since: Instant) -> Instant {
        match self.requests.last_deadline() {
            Some(deadline) => deadline + GRACE,
            None if status == WorkerStatus::Idle => since + IDLE_TIMEOUT,
            None => since + UNATTENDED_TIMEOUT,
        }
    }
}

impl WorkerExpiration for Expiration {
    fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        status: WorkerStatus,
        since: std::time::Instant,
    ) -> Poll<()> {
        while self.timer.as_mut().poll(cx).is_ready() {
            let now = Instant::now();
            if self.end(status, Instant::from_std(since)) <= now {
                return Poll::Ready(());
            }
            self.timer.as_mut().reset(now + GRACE);
        }
        Poll::Pending
    }
}
