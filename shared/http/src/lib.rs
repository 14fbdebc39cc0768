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
pub use body::{Body, Repeatable};
pub use extract::{Anyone, Path, Public, Query, SignedIn, origin, peer, query_pairs};
pub use failure::Failure;
pub use paging::{BareArray, Linked, Page, Paged};
pub use service::{guarded, service, stateless_service, with_edge};
pub use surface::Surface;
pub use wording::Wording;

pub type Reply<T> = Result<T, Failure>;

pub type Created<T> = (StatusCode, Json<T>);

pub fn created<T>(resource: T) -> Created<T> {
    (StatusCode::CREATED, Json(resource))
}
