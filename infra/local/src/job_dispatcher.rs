//! Replaces Lambda's asynchronous invocation of `deliver` with a task in this process.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use deskless_app::background::deliver::Deliverer;
use deskless_app::runtime::dispatcher::JobDispatcher;
use deskless_domain::jobs::JobId;
use futures::FutureExt;
use futures::future::BoxFuture;
use tokio_util::task::TaskTracker;
use tracing::instrument::WithSubscriber;

pub struct LocalJobDispatcher {
    deliverer: Arc<Deliverer>,
    in_flight: TaskTracker,
}

impl LocalJobDispatcher {
    pub fn new(deliverer: Deliverer) -> Self {
        let in_flight = TaskTracker::new();
        // `wait` returns only when the tracker is closed and empty. A closed tracker still accepts tasks.
        in_flight.close();
        Self { deliverer: Arc::new(deliverer), in_flight }
    }

    pub async fn wait_until_idle(&self) {
        self.in_flight.wait().await;
    }
}

impl JobDispatcher for LocalJobDispatcher {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, deskless_app::Result<()>> {
        let deliverer = self.deliverer.clone();
        let delivery = async move {
            match AssertUnwindSafe(deliverer.deliver(job)).catch_unwind().await {
                Ok(Ok(())) => {}
                Ok(Err(error)) => tracing::error!(%error, "a delivery failed"),
                Err(_) => tracing::error!("a delivery panicked"),
            }
        };
        self.in_flight.spawn(delivery.with_current_subscriber());
        Box::pin(async { Ok(()) })
    }
}
