//! Renders an [`HttpError`] as JSON. Each surface has its own format, in a module of the same name.

mod account;
mod admin;
mod ticketing;
mod v1;
mod widget;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use serde_json::{Value, json};

use crate::{ErrorOverride, HttpError, Surface};

pub(crate) struct FormattedError {
    pub status: StatusCode,
    pub body: Value,
}

/// Writes the status and body of `error` into `response`, and keeps its other headers.
pub(crate) fn render_response(error: &HttpError, surface: Surface, response: Response) -> Response {
    let (mut parts, _) = response.into_parts();
    let formatted = match parts.extensions.get().and_then(|ErrorOverride(overriding)| overriding(error)) {
        Some((status, detail)) => FormattedError { status, body: json!({"detail": detail}) },
        None => render(surface, error),
    };
    parts.headers.extend(error.retry_after());
    parts.status = formatted.status;
    parts.headers.remove(header::CONTENT_LENGTH);
    parts.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(surface.error_media_type()));
    if parts.status == StatusCode::UNAUTHORIZED {
        parts.headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    error.log();
    Response::from_parts(parts, formatted.body.to_string().into())
}

fn render(surface: Surface, error: &HttpError) -> FormattedError {
    match surface {
        Surface::Ticketing => ticketing::render(error),
        Surface::Admin => admin::render(error),
        Surface::Account => account::render(error),
        Surface::V1 => v1::render(error),
        Surface::Widget => widget::render(error),
    }
}

impl Surface {
    pub(crate) fn error_media_type(self) -> &'static str {
        if self == Self::V1 { "application/problem+json" } else { "application/json" }
    }

    /// The name and JSON Schema of this surface's errors.
    pub(crate) fn error_schema(self) -> (&'static str, Value) {
        match self {
            Self::Ticketing => ("TicketingError", ticketing::schema()),
            Self::Admin => ("AdminError", admin::schema()),
            Self::Account => ("AccountError", account::schema()),
            Self::V1 => ("Problem", v1::schema()),
            Self::Widget => ("WidgetError", widget::schema()),
        }
    }
}

fn by_field_schema() -> Value {
    json!({"type": "object", "additionalProperties": {"type": "array", "items": {"type": "string"}}})
}
