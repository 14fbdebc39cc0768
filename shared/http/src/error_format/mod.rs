//! Each surface's way of wording an error.

mod account;
mod admin;
mod ticketing;
mod v1;
mod widget;

use axum::http::StatusCode;
use serde_json::{Value, json};

use crate::{HttpError, Surface};

pub(crate) struct FormattedError {
    pub status: StatusCode,
    pub body: Value,
}

pub(crate) fn render(surface: Surface, error: &HttpError) -> FormattedError {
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
