//! Protection against cross-site request forgery (CSRF).
//!
//! Each browser gets a random cookie. Every form sends a hash of that cookie in the hidden field `csrf`.

use axum::http::request::Parts;
use deskless_auth::keyring::fingerprint;

use super::BrowserRequest;

/// Whether a POST came from one of our pages.
///
/// The token must match. If the browser reports the request's origin, that must be ours too, because a
/// sibling subdomain could have set the cookie that the token is derived from.
pub fn passes_csrf_check(parts: &Parts, request: &BrowserRequest) -> bool {
    let header = |name: &str| parts.headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let is_same_origin = match (header("sec-fetch-site"), header("origin")) {
        (Some(site), _) => site == "same-origin" || site == "none",
        (None, Some(origin)) => origin == request.origin,
        (None, None) => true,
    };
    // Hashes are compared, so that the timing reveals nothing about the token.
    is_same_origin && fingerprint(request.form_data.text("csrf")) == fingerprint(&request.csrf_token)
}
