use std::time::Duration;

use axum::Extension;
use axum::response::{IntoResponse, Redirect, Response};
use deskless_app::identity::sessions;
use deskless_app::identity::sessions::SessionTokens;
use deskless_http::HttpResult;

use super::{Theme, Visit};

/// What a response asks the browser to keep.
#[derive(Clone)]
pub enum Remember {
    Session(String, Duration),
    SignedOut,
    Theme(Theme),
    /// For the next page to show.
    Message(String),
}

/// The answer to a form that worked: where to go next.
pub struct Done {
    to: String,
    remember: Vec<Remember>,
    uploads: Option<String>,
}

impl Done {
    pub fn to(url: impl ToString) -> Self {
        Self { to: url.to_string(), remember: Vec::new(), uploads: None }
    }

    pub fn saying(self, message: impl Into<String>) -> Self {
        self.remembering(Remember::Message(message.into()))
    }

    pub fn signed_in(self, session: SessionTokens) -> Self {
        self.remembering(Remember::Session(session.access, session.expires_in))
    }

    pub fn remembering(mut self, details: Remember) -> Self {
        self.remember.push(details);
        self
    }

    /// Tells the script where to announce the files that were chosen with the form.
    pub fn taking_files_at(self, url: String) -> Self {
        Self { uploads: Some(url), ..self }
    }
}

impl IntoResponse for Done {
    fn into_response(self) -> Response {
        let uploads = self.uploads.map(|url| [("x-uploads", url)]);
        (uploads, Extension(self.remember), Redirect::to(&self.to)).into_response()
    }
}

pub async fn sign_out(visit: Visit) -> HttpResult<Done> {
    if !visit.call.is_anonymous() {
        sessions::sign_out(&visit.call).await?;
    }
    Ok(Done::to(visit.realm.root()).remembering(Remember::SignedOut))
}
