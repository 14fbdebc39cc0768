//! The OpenAPI document, with Swagger UI and ReDoc. Both viewers are built in and work offline.

use std::sync::Arc;

use aide::redoc::Redoc;
use axum::Router;
use axum::http::header;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::get;
use deskless_auth::policy::AccessDenied;
use deskless_http::{HttpResult, Path, stateless_service};
use utoipa_swagger_ui::Config;

/// Generated from the handlers of the other functions, which this one may not import. A test fails
/// when it is out of date.
const DOCUMENT: &str = include_str!("../openapi.json");
const DOCUMENT_URL: &str = "/api/openapi.json";
/// Keeps the viewers from reaching for logos and validators on other hosts.
const CONTENT_SECURITY_POLICY: &str =
    "default-src 'self' 'unsafe-inline' data: blob:; frame-ancestors 'none'";

pub fn service() -> Router {
    let mut routes = Router::new()
        .route(DOCUMENT_URL, get(async || ([(header::CONTENT_TYPE, "application/json")], DOCUMENT)));
    for base in ["/api/docs", "/swagger"] {
        routes = routes
            // The page names its files relative to itself, so it needs the slash.
            .route(base, get(async move || Redirect::temporary(&format!("{base}/"))))
            .route(&format!("{base}/"), get(async || swagger_ui("index.html")))
            .route(
                &format!("{base}/{{file}}"),
                get(async |path: Path| swagger_ui(&path.get::<String>("file")?)),
            );
    }
    for path in ["/api/redoc", "/api/redoc/", "/swagger/redoc", "/swagger/redoc/"] {
        routes = routes.route(path, get(redoc));
    }
    stateless_service(routes)
}

fn swagger_ui(name: &str) -> HttpResult<Response> {
    let config = Config::new([DOCUMENT_URL]).use_base_layout().validator_url("none").doc_expansion("list");
    let file =
        utoipa_swagger_ui::serve(name, Arc::new(config)).ok().flatten().ok_or(AccessDenied::NotFound)?;
    let headers = [
        (header::CONTENT_TYPE, file.content_type.as_str()),
        (header::CACHE_CONTROL, "public, max-age=3600"),
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
    ];
    Ok((headers, file.bytes.into_owned()).into_response())
}

async fn redoc() -> impl IntoResponse {
    let page = Redoc::new(DOCUMENT_URL).with_title("Deskless API").html();
    ([(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY)], Html(page))
}
