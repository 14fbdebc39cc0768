use askama::Template;
use axum::response::{IntoResponse, Response};

use super::{Html, words};
use crate::assets;
use crate::browser::Visit;

/// Fields that are the page's own, and secrets.
const NOT_TYPED: [&str; 6] = ["csrf", "form", "back", "once", "token", "visibility"];

/// A whole page.
#[derive(Template)]
#[template(path = "document.html")]
pub struct Document<'a> {
    visit: &'a Visit,
    title: String,
    body: Html,
    live: Option<Live>,
    /// A refusal that no form on the page shows, and the text that would otherwise be lost with it.
    alert: Option<(String, Vec<&'a str>)>,
}

/// What a page listens to, to know when to fetch itself again.
pub struct Live {
    /// Gives the socket's URL.
    pub pass: String,
    pub channels: Vec<deskless_domain::notifications::realtime::Channel>,
}

impl<'a> Document<'a> {
    pub fn new(visit: &'a Visit, title: &str, body: Html) -> Self {
        let is_writing = |(name, value): &(&str, &str)| {
            !NOT_TYPED.contains(name)
                && !name.contains("password")
                && !name.starts_with("was.")
                && !value.is_empty()
        };
        let typed = || visit.typed.iter().filter(is_writing).map(|(_, value)| value).collect();
        let alert = visit.unclaimed_refusal().map(|refusal| (words::faults(&refusal.faults), typed()));
        Self { visit, title: title.to_owned(), body, live: None, alert }
    }

    pub fn listening(self, live: Option<Live>) -> Self {
        Self { live, ..self }
    }
}

impl IntoResponse for Document<'_> {
    fn into_response(self) -> Response {
        axum::response::Html(self.to_string()).into_response()
    }
}
