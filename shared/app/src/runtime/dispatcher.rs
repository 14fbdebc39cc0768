//! Handing a job to the `deliver` or `import` function without waiting for it.

use deskless_aws::{AwsConfig, Client, Method, Request, Service, encode};
use deskless_domain::jobs::JobId;
use futures::future::BoxFuture;

use crate::Result;

pub trait JobDispatcher: Send + Sync {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>>;
}

pub struct LambdaDispatcher {
    client: Client,
    function: String,
}

impl LambdaDispatcher {
    pub fn new(config: AwsConfig, function: String) -> Self {
        Self { client: Client::new(config, Service::Lambda), function }
    }
}

impl JobDispatcher for LambdaDispatcher {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>> {
        let path = format!("/2015-03-31/functions/{}/invocations", encode(&self.function));
        let invoke = (Request::new(Method::POST, path).header("x-amz-invocation-type", "Event"))
            .body("application/octet-stream", serde_json::json!(job).to_string());
        Box::pin(async { Ok(self.client.send(invoke).await.map(drop).map_err(deskless_store::Error::from)?) })
    }
}
