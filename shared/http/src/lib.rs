//! What every HTTP function shares: extractors, error shapes, paging and Lambda start-up.

pub mod api;
mod body;
mod extract;
mod failure;
pub mod lambda;
pub mod openapi;
mod paging;
pub mod request;
mod service;
mod shapes;
mod surface;
pub mod wire;
mod wording;

pub use api::Api;
pub use axum::Json;
use axum::http::StatusCode;
pub use body::{Body, Idempotent};
pub use extract::{NoAuth, OptionalAuth, Path, Query, RequireAuth, client_ip, query_pairs, request_origin};
pub use failure::HttpError;
pub use paging::{CursorPagination, LinkPage, LinkPagination, Page};
pub use service::{service, stateless_service, with_fallbacks, with_middleware};
pub use surface::Surface;
pub use wording::ErrorOverride;

pub type HttpResult<T> = Result<T, HttpError>;

pub type Created<T> = (StatusCode, Json<T>);

pub fn created<T>(resource: T) -> Created<T> {
    (StatusCode::CREATED, Json(resource))
}
