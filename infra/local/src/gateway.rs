//! Stands in for the HTTP API: hands each request to the function that the template routes it to.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures::StreamExt;
use tower::ServiceExt;

use crate::template::{Route, TEMPLATE, best_route};

/// No function sees more of a body than Lambda would pass it.
const LAMBDA_PAYLOAD_LIMIT: usize = 6 * 1024 * 1024;
/// More than this is not even read to be thrown away.
const MAX_DRAINED_BYTES: usize = 256 * 1024 * 1024;

struct Gateway {
    routes: Vec<Route>,
    functions: HashMap<&'static str, Router>,
}

pub fn router(functions: HashMap<&'static str, Router>) -> Router {
    Router::new().fallback(dispatch).with_state(Arc::new(Gateway { routes: TEMPLATE.routes(), functions }))
}

async fn dispatch(State(gateway): State<Arc<Gateway>>, request: Request) -> Response {
    let route = best_route(&gateway.routes, request.method().as_str(), request.uri().path());
    let Some(function) = route.and_then(|route| gateway.functions.get(route.function.as_str())).cloned()
    else {
        return StatusCode::BAD_GATEWAY.into_response();
    };
    let (head, body) = request.into_parts();
    let Ok(body) = read_body(body).await else { return StatusCode::BAD_REQUEST.into_response() };
    // In a task of its own, so that a client who hangs up does not cut the work short. On AWS it cannot.
    match tokio::spawn(function.oneshot(Request::from_parts(head, body))).await {
        Ok(Ok(response)) => response,
        Err(_) => StatusCode::BAD_GATEWAY.into_response(),
    }
}

/// Reads the body to its end, or a client that is still sending would see a reset connection in
/// place of the answer. What is kept of an oversized body is still over every function's limit.
async fn read_body(body: Body) -> Result<Body, axum::Error> {
    let (mut chunks, mut kept, mut received) = (body.into_data_stream(), Vec::new(), 0);
    while received < MAX_DRAINED_BYTES
        && let Some(chunk) = chunks.next().await.transpose()?
    {
        received += chunk.len();
        if kept.len() <= LAMBDA_PAYLOAD_LIMIT {
            kept.extend_from_slice(&chunk);
        }
    }
    Ok(kept.into())
}
