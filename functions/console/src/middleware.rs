//! The middleware around every console and portal page: session cookies, the CSRF check, form errors and
//! security headers.
//!
//! Terms:
//!
//! - A [`BrowserRequest`] holds what a handler needs: the use-case context, the query and the submitted form.
//! - A page handler answers a GET with HTML.
//! - A form handler answers a POST. It calls one use case and returns a [`FormRedirect`].
//! - A flash message is a confirmation such as "Saved.", which a cookie carries to the next page.
//!
//! A form handler never renders its own errors. Each form sends its id and the URL of its page in the hidden
//! fields `form` and `back`. If the handler fails, [`render_form_with_errors`] runs that page's handler
//! again, and the form with that id shows the submitted values and the errors.

use std::sync::Arc;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use deskless_app::App;
use deskless_http::HttpError;
use tower::ServiceExt;

use crate::browser::{
    BrowserRequest, Cookies, FormErrors, FormRedirect, Params, Site, is_signed_out, passes_csrf_check,
};
use crate::conversation;
use crate::error_page::{self, error_message};

const MAX_FORM_BYTES: usize = 1024 * 1024;

/// How the request was made. The console's scripts say so in the `x-deskless` header.
#[derive(Clone, Copy, PartialEq)]
enum RequestKind {
    Navigation,
    /// A script submits a form, and shows the page that comes back.
    ScriptedForm,
    /// A script fetches data or a page for a live update, or a page loads an image. It gets errors as plain
    /// text, and leaves the flash message for the next page.
    Fetch,
}

/// The entry point for every page request.
pub async fn serve(app: App, pages: Router, http_request: Request) -> Response {
    let (parts, body) = http_request.into_parts();
    if let Some(canonical) = Site::canonical_url(&parts.uri) {
        return Redirect::temporary(&canonical).into_response();
    }
    let kind = match parts.headers.get("x-deskless").map(HeaderValue::as_bytes) {
        Some(b"form") => RequestKind::ScriptedForm,
        Some(_) => RequestKind::Fetch,
        None if asks_for_image(&parts.headers) => RequestKind::Fetch,
        None => RequestKind::Navigation,
    };
    let mut cookies = Cookies::read(&parts);
    let mut request = match BrowserRequest::new(&app, &parts, &mut cookies) {
        Ok(request) => request,
        Err(error) => return error.into_response(),
    };
    request.choose_language().await;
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
        // `fetch` would follow a redirect at once, but the script may have files to upload first.
        *response.status_mut() = StatusCode::NO_CONTENT;
    }
    cookies.write(&mut response);
    add_security_headers(&app, &mut response);
    response
}

fn asks_for_image(headers: &HeaderMap) -> bool {
    headers.get(header::ACCEPT).is_some_and(|accepted| accepted.as_bytes().starts_with(b"image/"))
}

/// Runs the route's handler, and turns its error into a response. If the session has ended, the cookie is
/// cleared and the handler runs again for an anonymous visitor.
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
        RequestKind::Fetch => (error.status(), error_message(&error, request.translator)).into_response(),
        _ if !method.is_safe() => render_form_with_errors(pages, request, &error).await,
        _ if is_signed_out(&error) => FormRedirect::to(request.sign_in_url()).into_response(),
        _ => match error_page::setup_url(&error) {
            Some(url) => FormRedirect::to(url).into_response(),
            None => error_page::render(&request, &error),
        },
    };
    error_response.headers_mut().extend(error.retry_after());
    if let Some(route) = response.extensions_mut().remove::<MatchedPath>() {
        error_response.extensions_mut().insert(route);
    }
    error_response
}

/// Renders the page that the rejected form was on. Falls back to the error page if that fails too.
async fn render_form_with_errors(pages: &Router, request: BrowserRequest, error: &HttpError) -> Response {
    let mut form_errors = FormErrors::of(error, request.translator);
    if let Some(notice) = conversation::held::notice(error, &request.form_data) {
        form_errors.messages = vec![(String::new(), notice.to_owned())];
    }
    let request = request.with_form_errors(form_errors);
    match dispatch(pages, &Method::GET, &request).await {
        (mut page, None) if page.status() == StatusCode::OK => {
            *page.status_mut() = error_page::status(error);
            page
        }
        _ => error_page::render(&request, error),
    }
}

/// Routes `request` to its handler. Returns the response, and the handler's error if it failed.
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
    let origins: Vec<_> = app.origins().collect();
    // An attached image comes from the bucket.
    let bucket = origins.iter().find(|origin| origin.starts_with("http")).map_or("", String::as_str);
    let policy = format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' {bucket}; \
         connect-src 'self' {}; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        origins.join(" ")
    );
    let headers = response.headers_mut();
    let policy = policy.parse().unwrap_or(HeaderValue::from_static("default-src 'self'"));
    headers.insert(header::CONTENT_SECURITY_POLICY, policy);
    // A portal ticket's URL is a secret, so it must not reach other sites as a referrer.
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("same-origin"));
    headers.insert("cross-origin-opener-policy", HeaderValue::from_static("same-origin"));
    headers.entry("x-robots-tag").or_insert(HeaderValue::from_static("noindex"));
}
