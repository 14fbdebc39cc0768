//! What every page request goes through: cookies, the check against forgery, and what to show of a failure.
//!
//! A handler of a form only calls its use case. If that refuses, the page that the form was on is
//! rendered again from here, with what was typed and what is wrong with it.

mod cookies;
mod done;
mod realm;
mod trouble;
mod values;
mod visit;

use std::sync::Arc;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use cookies::Jar;
use deskless_app::App;
use deskless_auth::keyring::fingerprint;
use deskless_http::HttpError;
use tower::ServiceExt;

pub use cookies::Theme;
pub use done::{Done, Remember, sign_out};
pub use realm::Realm;
pub use trouble::sentence;
pub use values::Values;
pub use visit::{Refusal, Visit};

const MAX_FORM_BYTES: usize = 1024 * 1024;

/// Who made the request, as the scripts say in a header.
#[derive(Clone, Copy, PartialEq)]
enum Sender {
    Browser,
    /// Submits a form and shows the page that comes back.
    Form,
    /// Wants data, or a page to take parts from.
    Script,
}

pub async fn serve(app: App, pages: Router, request: Request) -> Response {
    let (head, body) = request.into_parts();
    if let Some(canonical) = Realm::respell(&head.uri) {
        return Redirect::temporary(&canonical).into_response();
    }
    let sender = match head.headers.get("x-deskless").map(HeaderValue::as_bytes) {
        Some(b"form") => Sender::Form,
        Some(_) => Sender::Script,
        None => Sender::Browser,
    };
    let mut jar = Jar::read(&head);
    let mut visit = match Visit::begin(&app, &head, &mut jar) {
        Ok(visit) => visit,
        Err(failure) => return failure.into_response(),
    };
    let mut response = match axum::body::to_bytes(body, MAX_FORM_BYTES).await {
        Err(_) => trouble::page(&visit, &HttpError::BodyTooLarge(MAX_FORM_BYTES)),
        Ok(body) => {
            visit.typed = Arc::new(Values::parse(&body));
            if head.method.is_safe() && sender != Sender::Script {
                visit.said = jar.take_message();
            }
            if head.method.is_safe() || is_genuine(&head, &visit) {
                answer(&pages, &head.method, visit, sender, &mut jar).await
            } else {
                trouble::forged(&visit)
            }
        }
    };
    if sender == Sender::Form && response.status() == StatusCode::SEE_OTHER {
        // The script may have files to send before it goes there.
        *response.status_mut() = StatusCode::NO_CONTENT;
    }
    jar.write(&mut response);
    secure(&app, &mut response);
    response
}

async fn answer(
    pages: &Router,
    method: &Method,
    mut visit: Visit,
    sender: Sender,
    jar: &mut Jar,
) -> Response {
    let (mut response, mut failure) = dispatch(pages, method, &visit).await;
    if !visit.call.is_anonymous() && failure.as_deref().is_some_and(trouble::is_signed_out) {
        jar.end_session();
        visit.call = visit.call.anonymously();
        (response, failure) = dispatch(pages, method, &visit).await;
    }
    let Some(failure) = failure else { return response };
    failure.log();
    let mut shown = match sender {
        Sender::Script => (failure.status(), sentence(&failure)).into_response(),
        _ if !method.is_safe() => show_again(pages, visit, &failure).await,
        _ if trouble::is_signed_out(&failure) => Done::to(visit.sign_in_url()).into_response(),
        _ => trouble::page(&visit, &failure),
    };
    shown.headers_mut().extend(failure.retry_after());
    response.extensions_mut().remove::<MatchedPath>().map(|route| shown.extensions_mut().insert(route));
    shown
}

async fn show_again(pages: &Router, visit: Visit, failure: &HttpError) -> Response {
    let visit = visit.refused(Refusal::of(failure));
    match dispatch(pages, &Method::GET, &visit).await {
        (mut page, None) if page.status() == StatusCode::OK => {
            *page.status_mut() = trouble::status(failure);
            page
        }
        _ => trouble::page(&visit, failure),
    }
}

async fn dispatch(pages: &Router, method: &Method, visit: &Visit) -> (Response, Option<Arc<HttpError>>) {
    let mut request = Request::new(axum::body::Body::empty());
    *request.method_mut() = method.clone();
    *request.uri_mut() = visit.here.clone().into();
    request.extensions_mut().insert(visit.clone());
    let Ok(mut response) = pages.clone().oneshot(request).await;
    let failure = response.extensions_mut().remove();
    (response, failure)
}

/// The token shows that the form came from one of our pages. Where the browser says who sent it,
/// that must agree, since a sibling host could have planted the cookie behind the token.
fn is_genuine(head: &Parts, visit: &Visit) -> bool {
    let header = |name: &str| head.headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let from_here = match (header("sec-fetch-site"), header("origin")) {
        (Some(site), _) => site == "same-origin" || site == "none",
        (None, Some(origin)) => origin == visit.origin,
        (None, None) => true,
    };
    // Digests are compared, so that the time taken tells nothing of the token.
    from_here && fingerprint(visit.typed.text("csrf")) == fingerprint(&visit.csrf)
}

fn secure(app: &App, response: &mut Response) {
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
