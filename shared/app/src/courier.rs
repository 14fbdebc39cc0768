//! Handing a job to the `deliver` function without waiting for it.

use aws_sdk_lambda::types::InvocationType;
use aws_types::SdkConfig;
use deskless_domain::job::JobId;
use futures::future::BoxFuture;

use crate::Result;

pub trait Courier: Send + Sync {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>>;
}

pub struct LambdaCourier {
    client: aws_sdk_lambda::Client,
    function: String,
}

impl LambdaCourier {
    pub fn new(config: &SdkConfig, function: String) -> Self {
        Self { client: aws_sdk_lambda::Client::new(config), function }
    }
}

impl Courier for LambdaCourier {
    fn dispatch(&self, job: JobId) -> BoxFuture<'_, Result<()>> {
        let invoke =
            self.client.invoke().function_name(&self.function).invocation_type(InvocationType::Event);
        let invoke = invoke.payload(serde_json::json!(job).to_string().into_bytes().into());
        Box::pin(async { Ok(invoke.send().await.map(drop).map_err(deskless_store::Error::from)?) })
    }
}
