//! The extractor for a JSON request body, with its limits on size and nesting.

use std::borrow::Cow;

use axum::extract::{FromRequest, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, header};
use deskless_domain::input::{FieldError, ValidationErrors};
use encoding_rs::{Encoding, UTF_8};
use serde_json::{Map, Value};

use crate::HttpError;
use crate::request_fields::Fields;

const MAX_BYTES: usize = 1024 * 1024;
const MAX_DEPTH: usize = 32;

/// The fields of a JSON body. An empty body is an empty object, and the media type is not checked,
/// so `curl -d` works without a header.
pub struct Body<T>(pub T);

impl<T: Fields, S: Sync> FromRequest<S> for Body<T> {
    type Rejection = HttpError;

    async fn from_request(request: Request, _: &S) -> Result<Self, HttpError> {
        let (parts, object) = read_json_object(request).await?;
        Ok(Self(T::read(&object, parts.method == Method::PATCH)))
    }
}

pub(crate) async fn read_json_object(request: Request) -> Result<(Parts, Map<String, Value>), HttpError> {
    let (parts, body) = request.into_parts();
    let bytes =
        axum::body::to_bytes(body, MAX_BYTES).await.map_err(|_| HttpError::BodyTooLarge(MAX_BYTES))?;
    let object = parse(&decode(&parts.headers, &bytes)?)?;
    Ok((parts, object))
}

/// A byte-order mark outranks the `charset` parameter, which outranks the default of UTF-8.
fn decode<'b>(headers: &HeaderMap, bytes: &'b [u8]) -> Result<Cow<'b, str>, HttpError> {
    let media_type =
        headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()?.parse::<mime::Mime>().ok());
    let declared = match media_type.as_ref().and_then(|media_type| media_type.get_param(mime::CHARSET)) {
        Some(label) => Encoding::for_label_no_replacement(label.as_str().as_bytes())
            .ok_or_else(|| HttpError::MalformedBody(format!("The charset \"{label}\" is not known.")))?,
        None => UTF_8,
    };
    let (encoding, bom_length) = Encoding::for_bom(bytes).unwrap_or((declared, 0));
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[bom_length..]).ok_or_else(|| {
        HttpError::MalformedBody(format!(
            "The body is not valid {}. Send UTF-8, or name its charset in the Content-Type header.",
            encoding.name()
        ))
    })
}

fn parse(text: &str) -> Result<Map<String, Value>, HttpError> {
    let too_deep = || {
        ValidationErrors::one("body", FieldError::other(format!("Nest no more than {MAX_DEPTH} levels.")))
            .into()
    };
    match serde_json::from_str(text) {
        _ if text.trim().is_empty() => Ok(Map::new()),
        Ok(value) if depth(&value) > MAX_DEPTH => Err(too_deep()),
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => Err(HttpError::MalformedBody("The body must be a JSON object.".to_owned())),
        Err(error) if error.to_string().starts_with("recursion limit") => Err(too_deep()),
        Err(error) => Err(HttpError::MalformedBody(format!("JSON parse error - {error}"))),
    }
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
