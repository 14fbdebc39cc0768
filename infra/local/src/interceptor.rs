//! A hook between the AWS clients and the engines. Tests and benchmarks use it to count calls and inject faults.

use futures::future::BoxFuture;

use crate::Engine;

pub trait Interceptor: Send + Sync {
    /// Handles a DynamoDB call. An implementation normally passes it on to [`Engine::handle`].
    fn intercept_table_call(&self, call: TableCall, engine: Engine) -> BoxFuture<'static, TableResponse>;

    /// Whether the bucket should answer this request with a server error.
    fn should_fail_bucket_call(&self, call: BucketCall) -> bool;
}

/// One DynamoDB call, as the SDK would have sent it over HTTP.
#[derive(Debug, Clone)]
pub struct TableCall {
    /// The function that made it.
    pub function: &'static str,
    pub operation: String,
    pub body: Vec<u8>,
}

#[derive(Debug, Clone)]
pub struct TableResponse {
    pub status: u16,
    pub body: String,
}

impl TableResponse {
    /// No response at all. The SDK reports it as a timeout.
    pub const TIMEOUT: Self = Self { status: 0, body: String::new() };
}

#[derive(Debug, Clone, Copy)]
pub struct BucketCall<'a> {
    /// The function that signed the request. For a presigned URL, someone else sends it.
    pub function: Option<&'static str>,
    pub method: &'a str,
    pub key: &'a str,
}
