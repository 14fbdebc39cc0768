//! Replaces Lambda's asynchronous invocation of `deliver` or `import` with a task in this process.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use deskless_app::Result;
use deskless_app::runtime::dispatcher::JobDispatcher;
use deskless_domain::jobs::JobId;
use futures::FutureExt;
use futures::future::BoxFuture;
use tokio_util::task::TaskTracker;
use tracing::instrument::WithSubscriber;

type Handler<S> = for<'s> fn(&'s S, JobId) -> BoxFuture<'s, Result<()>>;

pub struct LocalJobDispatcher<S> {
    /// What the function builds when it starts.
    state: Arc<S>,
    handler: Handler<S>,
    in_flight: TaskTracker,
}

impl<S> LocalJobDispatcher<S> {
    pub fn new(state: S, handler: Handler<S>, in_flight: &TaskTracker) -> Arc<Self> {
        Arc::new(Self { state: Arc::new(state), handler, in_flight: in_flight.clone() })
    }
}

impl<S: Send + Sync + 'static> JobDispatcher for LocalJobDispatcher<S> {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>> {
        let (state, handler) = (self.state.clone(), self.handler);
        let invocation = async move {
            match AssertUnwindSafe(handler(&state, job)).catch_unwind().await {
                Ok(Ok(())) => {}
                Ok(Err(error)) => tracing::error!(%error, "a job's function failed"),
                Err(_) => tracing::error!("a job's function panicked"),
            }
        };
        self.in_flight.spawn(invocation.with_current_subscriber());
        Box::pin(async { Ok(()) })
    }
}
