//! Handing a job to the `deliver` or `import` function without waiting for it.

use aws_sdk_lambda::types::InvocationType;
use aws_types::SdkConfig;
use deskless_domain::jobs::JobId;
use futures::future::BoxFuture;

use crate::Result;

pub trait JobDispatcher: Send + Sync {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>>;
}

pub struct LambdaDispatcher {
    client: aws_sdk_lambda::Client,
    function: String,
}

impl LambdaDispatcher {
    pub fn new(config: &SdkConfig, function: String) -> Self {
        Self { client: aws_sdk_lambda::Client::new(config), function }
    }
}

impl JobDispatcher for LambdaDispatcher {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>> {
        let invoke =
            self.client.invoke().function_name(&self.function).invocation_type(InvocationType::Event);
        let invoke = invoke.payload(serde_json::json!(job).to_string().into_bytes().into());
        Box::pin(async { Ok(invoke.send().await.map(drop).map_err(deskless_store::Error::from)?) })
    }
}
