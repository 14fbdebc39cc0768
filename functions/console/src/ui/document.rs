//! The outer HTML document of every page: the head, the flash message and the error banner.

use askama::Template;
use axum::response::{IntoResponse, Response};
use deskless_domain::companies::branding::Branding;

use super::{Html, humanize};
use crate::browser::BrowserRequest;
use crate::{assets, brand_styles};

/// Hidden and secret fields, which the error banner must not repeat.
const INTERNAL_FIELDS: [&str; 17] = [
    "format",
    "csrf",
    "form",
    "back",
    "once",
    "token",
    "otp",
    "code",
    "client_secret",
    "new_account",
    "visibility",
    "after_comment",
    "then",
    "file_count",
    "assignee",
    "list",
    "logo",
];

/// A whole page.
#[derive(Template)]
#[template(path = "document.html")]
pub struct Document<'a> {
    request: &'a BrowserRequest,
    title: String,
    icon_url: String,
    brand_styles_url: Option<String>,
    body: Html,
    live: Option<LiveUpdates>,
    indexing: Option<Indexing>,
    /// The errors that no form on the page shows, and the submitted text that would otherwise be lost.
    alert: Option<(String, Vec<&'a str>)>,
}

/// The realtime channels that a page subscribes to. An event on one makes the page refresh itself.
pub struct LiveUpdates {
    /// The script posts here to get a WebSocket URL.
    pub connect_url: String,
    pub channels: Vec<deskless_domain::notifications::realtime::Channel>,
}

/// What search engines are told of a page that they may index. All other pages forbid that.
pub struct Indexing {
    pub canonical_url: String,
    pub sitemap_url: String,
    pub description: String,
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
        let icon_url = assets::url("icon.svg");
        Self {
            request,
            title: title.to_owned(),
            icon_url,
            brand_styles_url: None,
            body,
            live: None,
            indexing: None,
            alert,
        }
    }

    pub fn with_branding(self, branding: &Branding) -> Self {
        Self {
            icon_url: branding.logo_url(&self.request.site.root()).unwrap_or(self.icon_url),
            brand_styles_url: branding.brand_color.map(|color| assets::url(&brand_styles::name(color))),
            ..self
        }
    }

    pub fn with_indexing(self, indexing: Indexing) -> Self {
        Self { indexing: Some(indexing), ..self }
    }

    pub fn with_live_updates(self, live: Option<LiveUpdates>) -> Self {
        Self { live, ..self }
    }
}

impl IntoResponse for Document<'_> {
    fn into_response(self) -> Response {
        let robots = self.indexing.is_some().then_some([("x-robots-tag", "all")]);
        (robots, axum::response::Html(self.to_string())).into_response()
    }
}
