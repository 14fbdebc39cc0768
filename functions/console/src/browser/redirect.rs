//! The response to a form that succeeded.

use axum::Extension;
use axum::response::{IntoResponse, Redirect, Response};
use deskless_app::identity::sessions::SessionTokens;

use super::SetCookie;

/// A 303 redirect to the next page, with any cookies to set.
pub struct FormRedirect {
    to: String,
    cookies: Vec<SetCookie>,
    upload_url: Option<String>,
}

impl FormRedirect {
    pub fn to(url: impl ToString) -> Self {
        Self { to: url.to_string(), cookies: Vec::new(), upload_url: None }
    }

    /// Shows `message` once on the next page.
    pub fn with_flash(self, message: impl Into<String>) -> Self {
        self.with_cookie(SetCookie::Flash(message.into()))
    }

    pub fn with_session(self, session: SessionTokens) -> Self {
        self.with_cookie(SetCookie::Session(session.access, session.expires_in))
    }

    pub fn with_cookie(mut self, cookie: SetCookie) -> Self {
        self.cookies.push(cookie);
        self
    }

    /// Tells the script where to upload the files that were chosen in the form.
    pub fn with_upload_url(self, url: String) -> Self {
        Self { upload_url: Some(url), ..self }
    }
}

impl IntoResponse for FormRedirect {
    fn into_response(self) -> Response {
        let upload_header = self.upload_url.map(|url| [("x-uploads", url)]);
        (upload_header, Extension(self.cookies), Redirect::to(&self.to)).into_response()
    }
}
