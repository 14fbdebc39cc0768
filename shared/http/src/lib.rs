//! What every HTTP function shares.
//!
//! A request passes through these modules in order:
//!
//! - [`lambda`] receives the API Gateway event. The local server skips this step.
//! - `middleware` adds the request id, CORS and the access log.
//! - [`api`] routes the request to a handler.
//! - `extractors`, `json_body`, `idempotency` and `pagination` build the handler's arguments.
//! - `error` defines what a handler can fail with, and `error_format` renders that as JSON.
//!
//! [`wire`] holds the JSON types that several functions share. [`openapi`] builds the API reference.

pub mod api;
mod error;
mod error_format;
mod error_override;
mod extractors;
mod idempotency;
mod json_body;
pub mod lambda;
mod middleware;
pub mod openapi;
mod pagination;
pub mod request_fields;
mod surface;
mod versions;
pub mod wire;

pub use api::Api;
pub use axum::Json;
use axum::http::StatusCode;
pub use error::HttpError;
pub use error_override::ErrorOverride;
pub use extractors::{
    NoAuth, OptionalAuth, Path, Query, RequestOrigin, RequireAuth, client_ip, query_pairs, request_origin,
};
pub use idempotency::Idempotent;
pub use json_body::Body;
pub use middleware::{service, stateless_service, with_fallbacks, with_middleware};
pub use pagination::{CursorPagination, LinkPage, LinkPagination, Page};
pub(crate) use surface::Surface;
pub use versions::{IfMatch, etag};

/// What a handler returns.
pub type HttpResult<T> = Result<T, HttpError>;

/// A 201 response with the new resource as its body.
pub type Created<T> = (StatusCode, Json<T>);

pub fn created<T>(resource: T) -> Created<T> {
    (StatusCode::CREATED, Json(resource))
}
