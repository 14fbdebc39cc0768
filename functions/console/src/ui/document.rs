use askama::Template;
use axum::response::{IntoResponse, Response};

use super::{Html, humanize};
use crate::assets;
use crate::browser::BrowserRequest;

/// Fields that are the page's own, and secrets.
const INTERNAL_FIELDS: [&str; 6] = ["csrf", "form", "back", "once", "token", "visibility"];

/// A whole page.
#[derive(Template)]
#[template(path = "document.html")]
pub struct Document<'a> {
    request: &'a BrowserRequest,
    title: String,
    body: Html,
    live: Option<LiveUpdates>,
    /// A refusal that no form on the page shows, and the text that would otherwise be lost with it.
    alert: Option<(String, Vec<&'a str>)>,
}

/// What a page listens to, to know when to fetch itself again.
pub struct LiveUpdates {
    /// Gives the socket's URL.
    pub connect_url: String,
    pub channels: Vec<deskless_domain::notifications::realtime::Channel>,
}

impl<'a> Document<'a> {
    pub fn new(request: &'a BrowserRequest, title: &str, body: Html) -> Self {
        let is_user_text = |(name, value): &(&str, &str)| {
            !INTERNAL_FIELDS.contains(name)
                && !name.contains("password")
                && !name.starts_with("was.")
                && !value.is_empty()
        };
        let unsaved_text = || request.form_data.iter().filter(is_user_text).map(|(_, value)| value).collect();
        let alert = request
            .unclaimed_form_errors()
            .map(|form_errors| (humanize::error_summary(&form_errors.messages), unsaved_text()));
        Self { request, title: title.to_owned(), body, live: None, alert }
    }

    pub fn with_live_updates(self, live: Option<LiveUpdates>) -> Self {
        Self { live, ..self }
    }
}

impl IntoResponse for Document<'_> {
    fn into_response(self) -> Response {
        axum::response::Html(self.to_string()).into_response()
    }
}
