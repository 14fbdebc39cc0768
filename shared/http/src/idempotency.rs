//! The extractor for routes that accept an `Idempotency-Key` header.
//!
//! A client sends the same key when it retries a request, and gets the first response again in place of a
//! duplicate. This module only reads the key. `deskless_app` stores it and replays the response.

use axum::extract::{FromRequest, Request};
use axum::http::HeaderValue;
use deskless_app::RequestContext;
use serde_json::Value;

use crate::HttpError;
use crate::json_body::read_json_object;
use crate::request_fields::Fields;

/// A JSON body, read as [`crate::Body`] reads it, together with the request's idempotency key.
pub struct Idempotent<T> {
    fields: T,
    request_with_key: Option<IdempotentRequest>,
}

/// An idempotency key, with the request that it was sent for.
struct IdempotentRequest {
    key: HeaderValue,
    path: String,
    /// As normalized JSON.
    body: String,
}

impl<T> Idempotent<T> {
    /// Attaches the idempotency key to `context`, if one was sent. Returns the context and the body's fields.
    pub fn apply_to(self, context: RequestContext) -> Result<(RequestContext, T), HttpError> {
        match self.request_with_key {
            Some(IdempotentRequest { key, path, body }) => {
                Ok((context.with_idempotency_key(key.as_bytes(), &path, &body)?, self.fields))
            }
            None => Ok((context, self.fields)),
        }
    }
}

impl<T: Fields, S: Sync> FromRequest<S> for Idempotent<T> {
    type Rejection = HttpError;

    async fn from_request(request: Request, _: &S) -> Result<Self, HttpError> {
        let (parts, object) = read_json_object(request).await?;
        let fields = T::read(&object, false);
        // Bodies that differ only in spacing or the order of their fields are the same body.
        let mut body = Value::Object(object);
        body.sort_all_objects();
        let request_with_key = parts.headers.get("idempotency-key").map(|key| IdempotentRequest {
            key: key.clone(),
            path: parts.uri.path().to_owned(),
            body: body.to_string(),
        });
        Ok(Self { fields, request_with_key })
    }
}
