use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_domain::conflict::Conflict;
use serde_json::{Value, json};

use super::{Shaped, by_field_schema};
use crate::Failure;

pub(super) fn render(failure: &Failure) -> Shaped {
    let bad_token = |detail: &str| json!({"detail": detail, "code": "token_not_valid"});
    let body = match failure {
        Failure::App(Error::Invalid(errors)) => json!(errors.by_field()),
        Failure::App(Error::Conflict(Conflict::AlreadyOwner)) => json!({"error": failure.message()}),
        Failure::App(Error::Unauthenticated(reason)) => match reason {
            Unauthenticated::Missing | Unauthenticated::WrongPassword => json!({"detail": failure.message()}),
            Unauthenticated::Invalid => bad_token("Given token not valid for any token type"),
            _ => bad_token("Token is invalid or expired"),
        },
        _ => json!({"detail": failure.message()}),
    };
    Shaped { status: failure.status(), body }
}

pub(super) fn schema() -> Value {
    let text = json!({"type": "string"});
    json!({"anyOf": [
        {"type": "object", "required": ["detail"], "properties": {"detail": text, "code": text}},
        {"type": "object", "required": ["error"], "properties": {"error": text}},
        by_field_schema(),
    ]})
}
