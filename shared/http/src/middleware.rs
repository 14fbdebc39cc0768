//! The middleware that wraps every HTTP function, on Lambda and locally.
//!
//! From the outside in:
//!
//! 1. [`request_middleware`] assigns the request id and adds a missing trailing slash. On the way out it
//!    renders any [`HttpError`], sets the default headers and writes the access log.
//! 2. [`cors`] answers preflight requests and adds the CORS headers.
//! 3. [`with_fallbacks`] turns unknown routes, wrong methods and panics into an `HttpError`.
//!
//! Authentication is in the extractors. Rate limits and permissions are in the use cases.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue, Method, Uri, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use deskless_app::{App, Error};
use deskless_auth::policy::AccessDenied;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};
use tracing::Instrument;
use uuid::Uuid;

use crate::surface::lacks_trailing_slash;
use crate::{Api, HttpError, Surface, error_format};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// API Gateway's id for a request. The function logs the same id, so that the two logs can be joined.
#[derive(Clone)]
pub(crate) struct RequestId(pub String);

/// Turns a function's routes into the service that Lambda and the local gateway both call.
pub fn service(api: Api, app: App) -> Router {
    let cors = cors(&app.settings.cors_origins);
    with_middleware(with_fallbacks(api.router.with_state(app)).layer(cors))
}

/// As [`service`], for routes that need no table.
pub fn stateless_service(routes: Router) -> Router {
    with_middleware(with_fallbacks(routes).layer(CorsLayer::permissive()))
}

/// Tokens travel in a header and never in cookies, so no origin is allowed credentials.
fn cors(origins: &[String]) -> CorsLayer {
    let allowed = match origins.iter().any(|origin| origin == "*") {
        true => AllowOrigin::any(),
        false => AllowOrigin::list(origins.iter().filter_map(|origin| origin.parse().ok())),
    };
    CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::ETAG, header::LINK, header::RETRY_AFTER, REQUEST_ID])
        .max_age(Duration::from_hours(2))
}

/// Turns unknown routes, wrong methods and panics into an [`HttpError`].
pub fn with_fallbacks(routes: Router) -> Router {
    routes
        .method_not_allowed_fallback(async |method: Method| HttpError::MethodNotAllowed(method))
        .fallback(async || HttpError::from(AccessDenied::NotFound))
        .layer(CatchPanicLayer::custom(|_| {
            HttpError::from(Error::Internal("a handler panicked".to_owned())).into_response()
        }))
        .layer(from_fn(record_matched_route))
}

/// Wraps `routes` in the middleware that logs each request and renders its [`HttpError`].
pub fn with_middleware(routes: Router) -> Router {
    // The outer router lets the middleware rewrite the path before the inner router matches it.
    Router::new().fallback_service(routes).layer(from_fn(request_middleware))
}

async fn request_middleware(mut request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id =
        request.extensions().get().map_or_else(|| Uuid::new_v4().to_string(), |RequestId(id)| id.clone());
    let span = tracing::error_span!("request", request_id = id);
    if let Some(uri) = with_trailing_slash(request.uri()) {
        *request.uri_mut() = uri;
    }
    let method = request.method().clone();
    let surface = Surface::of(request.uri().path());

    let mut response = next.run(request).instrument(span.clone()).await;
    let _entered = span.enter();
    if let Some(error) = response.extensions_mut().remove::<Arc<HttpError>>() {
        response = error_format::render_response(&error, surface, response);
    }
    let headers = response.headers_mut();
    headers.extend(id.parse().ok().map(|id| (REQUEST_ID, id)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));

    // Log the route's pattern and not the path or query, which may contain a secret `public_id`.
    let route = response.extensions().get().map_or("unmatched", MatchedPath::as_str);
    let status = response.status().as_u16();
    let ms = started.elapsed().as_secs_f64() * 1000.0;
    tracing::info!(%method, route, status, ms, "answered");
    response
}

/// Copies the matched route pattern to the response, so that the access log can name it.
async fn record_matched_route(request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().cloned();
    let mut response = next.run(request).await;
    if let Some(route) = route {
        response.extensions_mut().insert(route);
    }
    response
}

fn with_trailing_slash(uri: &Uri) -> Option<Uri> {
    if !lacks_trailing_slash(uri.path()) {
        return None;
    }
    let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
    let mut parts = uri.clone().into_parts();
    parts.path_and_query = Some(format!("{}/{query}", uri.path()).parse().ok()?);
    Uri::from_parts(parts).ok()
}
