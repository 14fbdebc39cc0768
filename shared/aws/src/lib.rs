//! Signed requests to S3, SES, Lambda and API Gateway's WebSocket API.
//!
//! Deskless makes only a few plain REST calls to each of these services. Their SDK crates would take longer to build
//! than the rest of a function, and S3's would be in every binary. So a [`Client`] sends the calls with the SDK's own
//! signer and HTTP connector. DynamoDB keeps its SDK crate.

mod backoff;
mod client;
mod config;
mod error;
mod response;
mod signing;

pub use backoff::Backoff;
pub use client::{Client, Request, encode};
pub use config::{AwsConfig, MAX_ATTEMPTS, Service, Timeouts};
pub use error::{Error, describe_with_causes, is_throttling_code};
pub use http::Method;
pub use response::Response;
