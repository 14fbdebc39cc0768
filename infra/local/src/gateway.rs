//! Replaces API Gateway's HTTP API. It passes each request to the function that the template routes it to.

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

/// Lambda's limit on the size of a request.
const LAMBDA_PAYLOAD_LIMIT: usize = 6 * 1024 * 1024;
/// The gateway reads and discards an oversized body up to this size, and then stops reading.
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
    // The function runs in its own task, so that a client who disconnects cannot cancel it. The same holds on
    // AWS.
    match tokio::spawn(function.oneshot(Request::from_parts(head, body))).await {
        Ok(Ok(response)) => response,
        Err(_) => StatusCode::BAD_GATEWAY.into_response(),
    }
}

/// Reads the body to its end. Otherwise a client that is still sending would get a connection reset instead
/// of the response. An oversized body is truncated, but stays over every function's limit and so is still
/// rejected.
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
