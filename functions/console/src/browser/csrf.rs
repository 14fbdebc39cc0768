use axum::http::request::Parts;
use deskless_auth::keyring::fingerprint;

use super::BrowserRequest;

/// The token shows that the form came from one of our pages. Where the browser says who sent it,
/// that must agree, since a sibling host could have planted the cookie behind the token.
pub fn passes_csrf_check(parts: &Parts, request: &BrowserRequest) -> bool {
    let header = |name: &str| parts.headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let is_same_origin = match (header("sec-fetch-site"), header("origin")) {
        (Some(site), _) => site == "same-origin" || site == "none",
        (None, Some(origin)) => origin == request.origin,
        (None, None) => true,
    };
    // Digests are compared, so that the time taken tells nothing of the token.
    is_same_origin && fingerprint(request.form_data.text("csrf")) == fingerprint(&request.csrf_token)
}
