//! Reading a JSON body.

use std::borrow::Cow;

use axum::extract::{FromRequest, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, header};
use deskless_app::RequestContext;
use deskless_domain::input::{FieldError, ValidationErrors};
use encoding_rs::{Encoding, UTF_8};
use serde_json::{Map, Value};

use crate::Failure;
use crate::request::Fields;

const MAX_BYTES: usize = 1024 * 1024;
const MAX_DEPTH: usize = 32;

/// The fields of a JSON body. An empty body is an empty object, and the media type is not checked,
/// so `curl -d` works without a header.
pub struct Body<T>(pub T);

impl<T: Fields, S: Sync> FromRequest<S> for Body<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Self, Failure> {
        let (head, object) = receive(request).await?;
        Ok(Self(T::read(&object, head.method == Method::PATCH)))
    }
}

/// As [`Body`], for a route that honours `Idempotency-Key`.
pub struct Repeatable<T> {
    fields: T,
    key: Option<(HeaderValue, String, String)>,
}

impl<T> Repeatable<T> {
    pub fn made_by(self, context: RequestContext) -> Result<(RequestContext, T), Failure> {
        match self.key {
            Some((key, route, body)) => {
                Ok((context.with_idempotency_key(key.as_bytes(), &route, &body)?, self.fields))
            }
            None => Ok((context, self.fields)),
        }
    }
}

impl<T: Fields, S: Sync> FromRequest<S> for Repeatable<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Self, Failure> {
        let (head, object) = receive(request).await?;
        let fields = T::read(&object, false);
        // Bodies that differ only in spacing or the order of their fields are the same body.
        let mut body = Value::Object(object);
        body.sort_all_objects();
        let key = head
            .headers
            .get("idempotency-key")
            .map(|key| (key.clone(), head.uri.path().to_owned(), body.to_string()));
        Ok(Self { fields, key })
    }
}

async fn receive(request: Request) -> Result<(Parts, Map<String, Value>), Failure> {
    let (head, body) = request.into_parts();
    let bytes = axum::body::to_bytes(body, MAX_BYTES).await.map_err(|_| Failure::TooLarge(MAX_BYTES))?;
    let object = parse(&decode(&head.headers, &bytes)?)?;
    Ok((head, object))
}

/// A byte-order mark outranks the `charset` parameter, which outranks the default of UTF-8.
fn decode<'b>(headers: &HeaderMap, bytes: &'b [u8]) -> Result<Cow<'b, str>, Failure> {
    let media_type =
        headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()?.parse::<mime::Mime>().ok());
    let declared = match media_type.as_ref().and_then(|media_type| media_type.get_param(mime::CHARSET)) {
        Some(label) => Encoding::for_label_no_replacement(label.as_str().as_bytes())
            .ok_or_else(|| Failure::Unreadable(format!("The charset \"{label}\" is not known.")))?,
        None => UTF_8,
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((declared, 0));
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]).ok_or_else(|| {
        Failure::Unreadable(format!(
            "The body is not valid {}. Send UTF-8, or name its charset in the Content-Type header.",
            encoding.name()
        ))
    })
}

fn parse(text: &str) -> Result<Map<String, Value>, Failure> {
    let too_deep = || {
        ValidationErrors::one("body", FieldError::other(format!("Nest no more than {MAX_DEPTH} levels.")))
            .into()
    };
    match serde_json::from_str(text) {
        _ if text.trim().is_empty() => Ok(Map::new()),
        Ok(value) if depth(&value) > MAX_DEPTH => Err(too_deep()),
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => Err(Failure::Unreadable("The body must be a JSON object.".to_owned())),
        Err(error) if error.to_string().starts_with("recursion limit") => Err(too_deep()),
        Err(error) => Err(Failure::Unreadable(format!("JSON parse error - {error}"))),
    }
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
