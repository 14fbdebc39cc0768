//! The page that shows an error when no form can, and the status and text of errors on pages.

use askama::Template;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use deskless_app::Error;
use deskless_auth::policy::AccessDenied;
use deskless_http::HttpError;
use deskless_i18n::Translator;

use crate::app::auth;
use crate::browser::{BrowserRequest, Site, field_errors, is_signed_out};
use crate::ui::{Document, Form, Html, humanize};

#[derive(Template)]
#[template(path = "error_page.html")]
struct ErrorPage {
    title: String,
    message: String,
    links: Vec<(String, String)>,
    sign_out: Option<Form>,
}

pub fn status(error: &HttpError) -> StatusCode {
    match error {
        HttpError::App(Error::Conflict(_)) => StatusCode::CONFLICT,
        _ if is_signed_out(error) => StatusCode::FORBIDDEN,
        HttpError::App(Error::Invalid(_) | Error::Unauthenticated(_) | Error::SsoFailed(_)) => {
            StatusCode::UNPROCESSABLE_ENTITY
        }
        _ => error.status(),
    }
}

/// If a restricted session was refused, the page on which it sets up what its company requires.
pub fn setup_url(error: &HttpError) -> Option<&'static str> {
    match error {
        HttpError::App(Error::Denied(AccessDenied::TwoFactorSetupRequired)) => Some(auth::two_factor::PATH),
        HttpError::App(Error::Denied(AccessDenied::SsoRequired)) => Some(auth::sso::LINK_PATH),
        _ => None,
    }
}

/// All of the error's messages as one line of text.
pub fn error_message(error: &HttpError, translator: Translator) -> String {
    humanize::error_summary(&field_errors(error, translator))
}

pub fn render(request: &BrowserRequest, error: &HttpError) -> Response {
    let status = status(error);
    let title = match status {
        _ if is_signed_out(error) => request.message("error-title-signed-out"),
        StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED => request.message("error-title-not-found"),
        StatusCode::FORBIDDEN => request.message("error-title-forbidden"),
        _ => request.message("error-title-other"),
    };
    let mut links = vec![(request.site.root(), request.message("error-go-to-start"))];
    let is_suspended = matches!(error, HttpError::App(Error::Denied(AccessDenied::Suspended)));
    let is_console_suspended = is_suspended && matches!(request.site, Site::Console);
    if is_signed_out(error) {
        links = vec![(request.sign_in_url(), request.message("portal-sign-in"))];
    } else if let Some(url) = setup_url(error) {
        links = vec![(url.to_owned(), "Continue".to_owned())];
    } else if is_console_suspended {
        links = vec![(request.site_url("/profile"), "Your profile".to_owned())];
    }
    let sign_out = is_console_suspended.then(|| request.button(request.site_url("/sign-out"), "Sign out"));
    respond(
        request,
        status,
        ErrorPage { title, message: error_message(error, request.translator), links, sign_out },
    )
}

/// The page for a failed CSRF check. It shows none of the submitted values, since another site may have
/// written them.
pub fn csrf_failure(request: &BrowserRequest) -> Response {
    let message = request.message("error-other-site");
    let links = vec![(request.site.root(), request.message("error-go-to-start"))];
    respond(
        request,
        StatusCode::FORBIDDEN,
        ErrorPage { title: request.message("error-title-not-sent"), message, links, sign_out: None },
    )
}

fn respond(request: &BrowserRequest, status: StatusCode, page: ErrorPage) -> Response {
    (status, Document::new(request, &page.title, Html::of(&page))).into_response()
}
