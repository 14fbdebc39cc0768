//! Errors of the widget API: `{"detail"}`, which holds a message or a list of invalid fields.

use axum::http::StatusCode;
use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_domain::input::FieldError;
use serde_json::{Value, json};

use super::FormattedError;
use crate::HttpError;

pub(super) fn render(error: &HttpError) -> FormattedError {
    let unprocessable = |list: Vec<Value>| FormattedError {
        status: StatusCode::UNPROCESSABLE_ENTITY,
        body: json!({"detail": list}),
    };
    let status = error.status();
    let detail = match error {
        HttpError::App(Error::Invalid(errors)) => return unprocessable(errors.iter().map(entry).collect()),
        HttpError::MalformedBody(reason) => {
            return unprocessable(vec![
                json!({"loc": ["body"], "msg": reason, "type": "value_error.jsondecode"}),
            ]);
        }
        HttpError::App(Error::Unauthenticated(Unauthenticated::WrongPassword)) => {
            "Invalid email or password".to_owned()
        }
        HttpError::App(Error::Unauthenticated(reason)) if reason.is_about_typed_secret() => error.message(),
        _ if status == StatusCode::UNAUTHORIZED => "Could not validate credentials".to_owned(),
        _ if status == StatusCode::NOT_FOUND => "Resource not found".to_owned(),
        _ if status.is_server_error() => format!("Operation failed: {}", error.message()),
        _ => error.message(),
    };
    FormattedError { status, body: json!({"detail": detail}) }
}

fn entry((field, error): (&str, &FieldError)) -> Value {
    let kind = match error {
        FieldError::Required => "value_error.missing",
        FieldError::Null => "type_error.none.not_allowed",
        FieldError::WrongType(_) => "type_error",
        FieldError::Email => "value_error.email",
        FieldError::Blank | FieldError::TooShort(_) => "value_error.any_str.min_length",
        FieldError::TooLong(_) | FieldError::TooLarge(_) => "value_error.any_str.max_length",
        _ => "value_error",
    };
    let message =
        if *error == FieldError::Required { "field required".to_owned() } else { error.to_string() };
    json!({"loc": ["body", field], "msg": message, "type": kind})
}

pub(super) fn schema() -> Value {
    let text = json!({"type": "string"});
    let properties = json!({"loc": {"type": "array", "items": text}, "msg": text, "type": text});
    let entry = json!({"type": "object", "required": ["loc", "msg", "type"], "properties": properties});
    json!({"type": "object", "required": ["detail"], "properties": {"detail": {"anyOf": [text, {"type": "array", "items": entry}]}}})
}
