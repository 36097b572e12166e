//! The life of a component's instances: how many requests each takes, and when it ends.

use std::{
    pin::Pin,
    sync::{Arc, Mutex, Weak},
    task::{Context, Poll},
    time::Duration,
};

use tokio::time::{Instant, Sleep, sleep};
use wasmtime::{Store, StoreContextMut, UpdateDeadline, component::GuestTaskId};
use wasmtime_wasi_http::{
    WasiHttpView,
    handler::{HandlerState, Instance, Proxy, ShouldAccept, WorkerExpiration, WorkerState, WorkerStatus},
    p3::bindings::ServicePre,
};

use crate::{
    deadline::{Deadline, GRACE},
    heap,
    imports::{Grants, Guest},
};

/// As in Spin.
const REQUESTS_AT_ONCE: usize = 16;
/// A guest's memory never shrinks, so each instance is replaced in the end.
const REQUESTS_IN_ALL: usize = 10_000;
const IDLE_LIFE: Duration = Duration::from_secs(5);
/// How long after its latest request began an instance may work with no client waiting.
const CLEAN_UP: Duration = Duration::from_secs(60);

pub struct Instances {
    pub component: ServicePre<Guest>,
    pub grants: Arc<Grants>,
    pub max_memory: usize,
}

impl HandlerState for Instances {
    type StoreData = Guest;
    type WorkerExpiration = Expiration;
    type WorkerState = Requests;

    async fn instantiate(&self) -> wasmtime::Result<Instance<Guest, Expiration, Requests>> {
        let mut store = Store::new(self.component.engine(), Guest::new(self.grants.clone(), self.max_memory)?);
        store.limiter(|guest| &mut guest.limits);
        store.set_epoch_deadline(1);
        store.epoch_deadline_callback(|mut store| {
            let Some(left) = store.data().spare_slices.checked_sub(1) else { return Ok(UpdateDeadline::Yield(1)) };
            store.data_mut().spare_slices = left;
            Ok(UpdateDeadline::Continue(1))
        });
        let proxy = Proxy::P3(self.component.instantiate_async(&mut store).await?);
        let requests = Requests::default();
        let expiration = Expiration { requests: requests.clone(), timer: Box::pin(sleep(IDLE_LIFE)) };
        Ok(Instance { store, proxy, view: Guest::http, expiration, state: requests })
    }
}

/// The deadlines of an instance's requests. Each lives until its reply has been sent.
#[derive(Clone, Default)]
pub struct Requests(Arc<Mutex<Vec<Weak<Deadline>>>>);

impl Requests {
    fn with_open<T: Default>(&self, visit: impl FnOnce(&mut Vec<Weak<Deadline>>) -> T) -> T {
        let Ok(mut open) = self.0.lock() else { return T::default() };
        open.retain(|deadline| deadline.strong_count() > 0);
        visit(&mut open)
    }
}

impl WorkerState for Requests {
    type StoreData = Guest;
    type RequestData = Arc<Deadline>;

    fn should_accept_request(&self, _: usize, total: usize) -> ShouldAccept {
        match (total < REQUESTS_IN_ALL, self.with_open(|open| open.len()) < REQUESTS_AT_ONCE) {
            (true, true) => ShouldAccept::Yes,
            (true, false) => ShouldAccept::No,
            (false, _) => ShouldAccept::Never,
        }
    }

    fn on_request_start(
        &self,
        _: StoreContextMut<'_, Guest>,
        deadline: Arc<Deadline>,
        _: GuestTaskId,
    ) -> Pin<Box<dyn Future<Output = ()> + Send + Sync>> {
        self.with_open(|open| open.push(Arc::downgrade(&deadline)));
        Box::pin(std::future::pending())
    }

    fn drop(&self, store: Store<Guest>, outcome: wasmtime::Result<()>) {
        // Wasmtime gives these words to every instance that is dropped at shutdown. A real panic prints itself.
        if let Some(error) = outcome.err().filter(|error| error.to_string() != "worker panicked") {
            eprintln!("an instance of {} was stopped: {}", store.data().grants.component, error.root_cause());
        }
        drop(store);
        heap::give_back();
    }
}

pub struct Expiration {
    requests: Requests,
    timer: Pin<Box<Sleep>>,
}

impl WorkerExpiration for Expiration {
    /// A busy instance ends only when every request that it holds is past its deadline, or has no client left.
    fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        status: WorkerStatus,
        since: std::time::Instant,
    ) -> Poll<()> {
        while self.timer.as_mut().poll(cx).is_ready() {
            let last =
                self.requests.with_open(|open| open.iter().filter_map(Weak::upgrade).map(|open| open.at()).max());
            let unattended = if status == WorkerStatus::Idle { IDLE_LIFE } else { CLEAN_UP };
            let now = Instant::now();
            if last.map_or(Instant::from_std(since) + unattended, |last| last + GRACE) <= now {
                return Poll::Ready(());
            }
            self.timer.as_mut().reset(now + GRACE);
        }
        Poll::Pending
    }
}
