//! What every page request goes through: cookies, the check against forgery, and what to show of a failure.
//!
//! A handler of a form only calls its use case. If that refuses, the page that the form was on is
//! rendered again from here, with what was typed and what is wrong with it.

use std::sync::Arc;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use deskless_app::App;
use deskless_http::HttpError;
use tower::ServiceExt;

use crate::browser::{
    BrowserRequest, Cookies, FormErrors, FormRedirect, Params, Site, is_signed_out, passes_csrf_check,
};
use crate::error_page::{self, error_message};

const MAX_FORM_BYTES: usize = 1024 * 1024;

/// Who made the request, as the scripts say in a header.
#[derive(Clone, Copy, PartialEq)]
enum RequestKind {
    Navigation,
    /// Submits a form and shows the page that comes back.
    ScriptedForm,
    /// Wants data, or a page to take parts from.
    Fetch,
}

pub async fn serve(app: App, pages: Router, http_request: Request) -> Response {
    let (parts, body) = http_request.into_parts();
    if let Some(canonical) = Site::canonical_url(&parts.uri) {
        return Redirect::temporary(&canonical).into_response();
    }
    let kind = match parts.headers.get("x-deskless").map(HeaderValue::as_bytes) {
        Some(b"form") => RequestKind::ScriptedForm,
        Some(_) => RequestKind::Fetch,
        None => RequestKind::Navigation,
    };
    let mut cookies = Cookies::read(&parts);
    let mut request = match BrowserRequest::new(&app, &parts, &mut cookies) {
        Ok(request) => request,
        Err(error) => return error.into_response(),
    };
    let mut response = match axum::body::to_bytes(body, MAX_FORM_BYTES).await {
        Err(_) => error_page::render(&request, &HttpError::BodyTooLarge(MAX_FORM_BYTES)),
        Ok(body) => {
            request.form_data = Arc::new(Params::parse(&body));
            if parts.method.is_safe() && kind != RequestKind::Fetch {
                request.flash = cookies.take_flash();
            }
            if parts.method.is_safe() || passes_csrf_check(&parts, &request) {
                run_handler(&pages, &parts.method, request, kind, &mut cookies).await
            } else {
                error_page::csrf_failure(&request)
            }
        }
    };
    if kind == RequestKind::ScriptedForm && response.status() == StatusCode::SEE_OTHER {
        // The script may have files to send before it goes there.
        *response.status_mut() = StatusCode::NO_CONTENT;
    }
    cookies.write(&mut response);
    add_security_headers(&app, &mut response);
    response
}

async fn run_handler(
    pages: &Router,
    method: &Method,
    mut request: BrowserRequest,
    kind: RequestKind,
    cookies: &mut Cookies,
) -> Response {
    let (mut response, mut error) = dispatch(pages, method, &request).await;
    if !request.context.is_anonymous() && error.as_deref().is_some_and(is_signed_out) {
        cookies.end_session();
        request.context = request.context.anonymously();
        (response, error) = dispatch(pages, method, &request).await;
    }
    let Some(error) = error else { return response };
    error.log();
    let mut error_response = match kind {
        RequestKind::Fetch => (error.status(), error_message(&error)).into_response(),
        _ if !method.is_safe() => render_form_with_errors(pages, request, &error).await,
        _ if is_signed_out(&error) => FormRedirect::to(request.sign_in_url()).into_response(),
        _ => error_page::render(&request, &error),
    };
    error_response.headers_mut().extend(error.retry_after());
    response
        .extensions_mut()
        .remove::<MatchedPath>()
        .map(|route| error_response.extensions_mut().insert(route));
    error_response
}

async fn render_form_with_errors(pages: &Router, request: BrowserRequest, error: &HttpError) -> Response {
    let request = request.with_form_errors(FormErrors::of(error));
    match dispatch(pages, &Method::GET, &request).await {
        (mut page, None) if page.status() == StatusCode::OK => {
            *page.status_mut() = error_page::status(error);
            page
        }
        _ => error_page::render(&request, error),
    }
}

async fn dispatch(
    pages: &Router,
    method: &Method,
    request: &BrowserRequest,
) -> (Response, Option<Arc<HttpError>>) {
    let mut http_request = Request::new(axum::body::Body::empty());
    *http_request.method_mut() = method.clone();
    *http_request.uri_mut() = request.uri.clone().into();
    http_request.extensions_mut().insert(request.clone());
    let Ok(mut response) = pages.clone().oneshot(http_request).await;
    let error = response.extensions_mut().remove();
    (response, error)
}

fn add_security_headers(app: &App, response: &mut Response) {
    let policy = format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self' {}; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        app.origins().collect::<Vec<_>>().join(" ")
    );
    let headers = response.headers_mut();
    let policy = policy.parse().unwrap_or(HeaderValue::from_static("default-src 'self'"));
    headers.insert(header::CONTENT_SECURITY_POLICY, policy);
    // A ticket's link is its secret.
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("same-origin"));
    headers.insert("cross-origin-opener-policy", HeaderValue::from_static("same-origin"));
    headers.insert("x-robots-tag", HeaderValue::from_static("noindex"));
}
