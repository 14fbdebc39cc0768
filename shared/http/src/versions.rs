//! The `ETag` and `If-Match` headers, for optimistic locking. An edit cannot overwrite a change that its sender has
//! not seen.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderName, header};
use deskless_app::tickets::Versions;

use crate::HttpError;

pub fn etag(version: u64) -> [(HeaderName, String); 1] {
    [(header::ETAG, format!("\"{version}\""))]
}

/// The versions that the `If-Match` header accepts. `None` accepts any.
pub struct IfMatch(pub Versions);

impl<S: Sync> FromRequestParts<S> for IfMatch {
    type Rejection = HttpError;

    /// Weak tags are accepted too, because a compressing proxy turns our tag into a weak one.
    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, HttpError> {
        let values = parts.headers.get_all(header::IF_MATCH);
        let tags: Vec<_> = values
            .iter()
            .flat_map(|value| value.to_str().unwrap_or_default().split(','))
            .map(str::trim)
            .collect();
        let version = |tag: &&str| tag.trim_start_matches("W/").trim_matches('"').parse().ok();
        Ok(Self(
            (!tags.is_empty() && !tags.contains(&"*")).then(|| tags.iter().filter_map(version).collect()),
        ))
    }
}
