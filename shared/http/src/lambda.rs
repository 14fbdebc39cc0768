//! Runs a function's routes on AWS Lambda, and adapts API Gateway's events to ordinary HTTP requests.

use std::net::SocketAddr;

use axum::Router;
use axum::extract::ConnectInfo;
use axum::http::{HeaderValue, header};
use deskless_app::runtime::environment::{Environment, SettingError};
pub use lambda_http::Error;
use lambda_http::request::{LambdaRequest, RequestContext};
use lambda_http::{Adapter, Body, LambdaEvent, Request, RequestExt, lambda_runtime};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use tower::ServiceExt;

use crate::Api;
use crate::middleware::{RequestId, service};

/// Characters that are not allowed in a URI.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'`').add(b'\\');
/// In a decoded path, `?` and `%` are literal characters, so they must be escaped too.
const UNSAFE_IN_PATH: &AsciiSet = &UNSAFE.add(b'?').add(b'%');

/// The whole `main` of an HTTP function. Clients are built once, before the first event.
pub fn run(api: Api) -> Result<(), Error> {
    run_service(|environment| Ok(service(api, environment.app()?)))
}

pub fn run_service(build: impl FnOnce(&Environment) -> Result<Router, SettingError>) -> Result<(), Error> {
    serve(Environment::start_function(build)?)
}

/// Neither generic nor `async`, so that Lambda's runtime is compiled once for all functions.
fn serve(router: Router) -> Result<(), Error> {
    let routes = router.map_request(copy_gateway_context).map_request(drop_charset);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(lambda_runtime::run(Adapter::from(routes).map_request(reencode_uri)))
}

/// API Gateway delivers the path decoded and the query as it was sent. `lambda_http` panics if they do not
/// form a valid URI, so both are escaped first.
fn reencode_uri(mut event: LambdaEvent<LambdaRequest>) -> LambdaEvent<LambdaRequest> {
    if let LambdaRequest::ApiGatewayV2(request) = &mut event.payload {
        for (part, reserved) in
            [(&mut request.raw_path, UNSAFE_IN_PATH), (&mut request.raw_query_string, UNSAFE)]
        {
            *part = part.as_deref().map(|text| utf8_percent_encode(text, reserved).to_string());
        }
    }
    event
}

/// Copies API Gateway's request id and the client's IP address into the request's extensions.
fn copy_gateway_context(mut request: Request) -> Request {
    if let Some(RequestContext::ApiGatewayV2(context)) = request.request_context_ref().cloned() {
        let extensions = request.extensions_mut();
        if let Some(id) = context.request_id {
            extensions.insert(RequestId(id));
        }
        if let Some(address) = context.http.source_ip.and_then(|address| address.parse().ok()) {
            extensions.insert(ConnectInfo(SocketAddr::new(address, 0)));
        }
    }
    request
}

/// The gateway delivers a body of a text type already decoded, so the sender's `charset` no longer
/// describes its bytes. Any other body arrives as it was sent.
fn drop_charset(mut request: Request) -> Request {
    if matches!(request.body(), Body::Text(_))
        && let Some(content_type) = request.headers_mut().get_mut(header::CONTENT_TYPE)
        && let Some(end) = content_type.as_bytes().iter().position(|byte| *byte == b';')
        && let Ok(media_type) = HeaderValue::from_bytes(&content_type.as_bytes()[..end])
    {
        *content_type = media_type;
    }
    request
}
