//! Cursor pagination: the `limit` and `cursor` parameters, and the two response formats.
//!
//! A cursor is an opaque token for a position in one list.
//!
//! - v1 lists extract [`CursorPagination`] and return a [`Page`], with the next cursor in the body.
//! - The other APIs return a plain JSON array. They extract [`LinkPagination`] and return a [`LinkPage`],
//!   with the next page's URL in a `Link` header.

use axum::Json;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use deskless_app::{PageRequest, Paginated};
use deskless_domain::input::{Field, FieldError};
use serde::Serialize;
use serde_json::json;
use utoipa::openapi::path::{Parameter, ParameterIn};
use utoipa::{IntoParams, ToSchema};

use crate::HttpError;
use crate::extractors::{query_pairs, request_origin};
use crate::request_fields::FieldSchema;

const LINK_PAGE_MAX: usize = 1000;
const PAGE_DEFAULT: usize = 50;
const PAGE_MAX: usize = 100;

/// The `limit` and `cursor` of a v1 list.
pub struct CursorPagination(pub PageRequest);

impl<S: Sync> FromRequestParts<S> for CursorPagination {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, HttpError> {
        let bound = |limit| match limit {
            ..=PAGE_MAX => Ok(limit),
            _ => Err(FieldError::other(format!("Ensure this value is at most {PAGE_MAX}."))),
        };
        Ok(Self(parse_paging(parts, PAGE_DEFAULT, bound)))
    }
}

impl IntoParams for CursorPagination {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        parameters(PAGE_DEFAULT, PAGE_MAX, "The `next_cursor` of the page before.")
    }
}

/// One page of a list. It may be short or even empty and still have a next.
#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    data: Vec<T>,
    next_cursor: Option<String>,
}

impl<T, U: From<T>> From<Paginated<T>> for Page<U> {
    fn from(listed: Paginated<T>) -> Self {
        let Paginated { items, next } = listed.map(U::from);
        Self { data: items, next_cursor: next }
    }
}

/// The `limit` and `cursor` of a list that is returned as a plain JSON array.
pub struct LinkPagination {
    pub page_request: PageRequest,
    /// The request's URL without its cursor, ready for another parameter.
    link_base: String,
}

impl LinkPagination {
    pub fn respond<T, U: From<T>>(&self, page: Paginated<T>) -> LinkPage<U> {
        let next =
            page.next.as_ref().map(|cursor| format!("<{}cursor={cursor}>; rel=\"next\"", self.link_base));
        LinkPage { items: page.map(U::from).items, next: next.and_then(|link| link.parse().ok()) }
    }
}

impl<S: Sync> FromRequestParts<S> for LinkPagination {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, HttpError> {
        let query = encode_query(query_pairs(parts).filter(|(name, _)| name != "cursor"));
        let link_base = format!(
            "{}{}?{query}{}",
            request_origin(parts),
            parts.uri.path(),
            if query.is_empty() { "" } else { "&" }
        );
        // A limit above the maximum is clamped and not rejected, because the link leads to the remaining
        // items.
        let page_request = parse_paging(parts, LINK_PAGE_MAX, |limit| Ok(limit.min(LINK_PAGE_MAX)));
        Ok(Self { page_request, link_base })
    }
}

impl IntoParams for LinkPagination {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        parameters(LINK_PAGE_MAX, LINK_PAGE_MAX, "From the `Link` header of the page before.")
    }
}

/// A JSON array, with a `Link` header if there is a next page.
pub struct LinkPage<T> {
    items: Vec<T>,
    next: Option<HeaderValue>,
}

impl<T: Serialize> IntoResponse for LinkPage<T> {
    fn into_response(self) -> Response {
        (self.next.map(|next| [(header::LINK, next)]), Json(self.items)).into_response()
    }
}

fn parse_paging(
    parts: &Parts,
    default: usize,
    bound: impl Fn(usize) -> Result<usize, FieldError>,
) -> PageRequest {
    let mut limit = default.to_string();
    let mut cursor = None;
    let mut filters = Vec::new();
    for (name, value) in query_pairs(parts) {
        match name.as_str() {
            "limit" if value.trim().is_empty() => {}
            "limit" => limit = value,
            "cursor" => cursor = Some(value).filter(|cursor| !cursor.is_empty()),
            _ => filters.push((name, value)),
        }
    }
    filters.sort();
    let limit = Field::<u64>::parse("limit", Some(&limit)).and_then(|limit| match limit {
        0 => Err(FieldError::other("Ensure this value is at least 1.")),
        limit => bound(limit.try_into().unwrap_or(usize::MAX)),
    });
    PageRequest { limit, cursor, query: format!("{}?{}", parts.uri.path(), encode_query(filters)) }
}

fn parameters(default: usize, max: usize, cursor: &'static str) -> Vec<Parameter> {
    let limit = json!({"type": "integer", "minimum": 1, "maximum": max, "default": default});
    [("limit", "The most items to return.", limit), ("cursor", cursor, json!({"type": "string"}))]
        .map(|(name, description, schema)| {
            FieldSchema { name, description, required: false, schema }.query_parameter()
        })
        .into()
}

fn encode_query(pairs: impl IntoIterator<Item = (String, String)>) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}
