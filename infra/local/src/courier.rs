//! Stands in for Lambda's asynchronous invocation of `deliver`.

use std::sync::Arc;

use deskless_app::courier::Courier;
use deskless_app::mail::Postman;
use deskless_domain::job::JobId;
use futures::future::BoxFuture;
use tokio_util::task::TaskTracker;

pub struct LocalCourier {
    postman: Arc<Postman>,
    under_way: TaskTracker,
}

impl LocalCourier {
    pub fn new(postman: Postman) -> Self {
        let under_way = TaskTracker::new();
        // A closed tracker still takes tasks, and can be waited on whenever it is empty.
        under_way.close();
        Self { postman: Arc::new(postman), under_way }
    }

    pub async fn idle(&self) {
        self.under_way.wait().await;
    }
}

impl Courier for LocalCourier {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, deskless_app::Result<()>> {
        let postman = self.postman.clone();
        self.under_way.spawn(async move {
            if let Err(error) = postman.deliver(job).await {
                tracing::error!(%error, "a delivery failed");
            }
        });
        Box::pin(async { Ok(()) })
    }
}
