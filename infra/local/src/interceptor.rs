//! A place between the SDK and the engines, for tests and benchmarks that count calls or inject faults.

use futures::future::BoxFuture;

use crate::Engine;

pub trait Interceptor: Send + Sync {
    fn intercept_table_call(&self, call: TableCall, engine: Engine) -> BoxFuture<'static, TableResponse>;

    /// Whether the bucket should answer this request with a server error.
    fn should_fail_bucket_call(&self, call: BucketCall) -> bool;
}

/// One call of the SDK, as it would have gone over the wire.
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
    /// None at all, which the SDK sees as a timeout.
    pub const TIMEOUT: Self = Self { status: 0, body: String::new() };
}

#[derive(Debug, Clone, Copy)]
pub struct BucketCall<'a> {
    /// The function that signed it, which for a presigned URL is not who sends it.
    pub function: Option<&'static str>,
    pub method: &'a str,
    pub key: &'a str,
}
