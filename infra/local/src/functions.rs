//! The HTTP functions, by the names of their binaries.

use deskless_http::{Api, openapi};

/// Returns the functions that serve the API. The `docs` function only describes them, and is not included.
pub(crate) fn apis() -> Vec<(&'static str, Api)> {
    vec![
        ("articles", deskless_fn_articles::api()),
        ("attachments", deskless_fn_attachments::api()),
        ("auth", deskless_fn_auth::api()),
        ("collaborators", deskless_fn_collaborators::api()),
        ("comments", deskless_fn_comments::api()),
        ("companies", deskless_fn_companies::api()),
        ("directory", deskless_fn_directory::api()),
        ("insights", deskless_fn_insights::api()),
        ("notifications", deskless_fn_notifications::api()),
        ("integrations", deskless_fn_integrations::api()),
        ("people", deskless_fn_people::api()),
        ("resolutions", deskless_fn_resolutions::api()),
        ("tickets", deskless_fn_tickets::api()),
    ]
}

/// The OpenAPI document as the handlers describe it now.
pub fn openapi() -> serde_json::Value {
    openapi::document(apis())
}
