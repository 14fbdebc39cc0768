//! Errors of the ticketing API: `{"detail"}`, or a list of messages for each invalid field.

use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_domain::conflict::Conflict;
use serde_json::{Value, json};

use super::{FormattedError, by_field_schema};
use crate::HttpError;

pub(super) fn render(error: &HttpError) -> FormattedError {
    let bad_token = |detail: &str| json!({"detail": detail, "code": "token_not_valid"});
    let body = match error {
        HttpError::App(Error::Invalid(errors)) => json!(errors.by_field()),
        HttpError::App(Error::Conflict(Conflict::AlreadyOwner)) => json!({"error": error.message()}),
        HttpError::App(Error::Unauthenticated(reason)) => match reason {
            Unauthenticated::Missing | Unauthenticated::WrongPassword => json!({"detail": error.message()}),
            Unauthenticated::CodeRequired => {
                json!({"detail": error.message(), "code": "two_factor_required"})
            }
            Unauthenticated::WrongCode => json!({"detail": error.message(), "code": "invalid_otp"}),
            Unauthenticated::Invalid => bad_token("Given token not valid for any token type"),
            _ => bad_token("Token is invalid or expired"),
        },
        _ => json!({"detail": error.message()}),
    };
    FormattedError { status: error.status(), body }
}

pub(super) fn schema() -> Value {
    let text = json!({"type": "string"});
    json!({"anyOf": [
        {"type": "object", "required": ["detail"], "properties": {"detail": text, "code": text}},
        {"type": "object", "required": ["error"], "properties": {"error": text}},
        by_field_schema(),
    ]})
}
