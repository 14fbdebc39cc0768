//! Errors of the admin API: `{"statusCode", "message"}`.

use axum::http::StatusCode;
use deskless_app::Error;
use deskless_auth::policy::AccessDenied;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::FieldError;
use serde_json::{Value, json};

use super::FormattedError;
use crate::HttpError;

pub(super) fn render(error: &HttpError) -> FormattedError {
    let status = match error {
        HttpError::App(Error::Denied(AccessDenied::OtherCompany)) => StatusCode::FORBIDDEN,
        HttpError::App(Error::Conflict(
            Conflict::TicketClosed
            | Conflict::TicketIsSpam
            | Conflict::UploadMissing
            | Conflict::UploadCancelled,
        )) => StatusCode::CONFLICT,
        _ if error.has_field_error(|_, error| *error == FieldError::WrongPassword) => {
            StatusCode::UNAUTHORIZED
        }
        _ => error.status(),
    };
    let message = match status {
        StatusCode::UNAUTHORIZED => "Unauthorized".to_owned(),
        StatusCode::FORBIDDEN => "Forbidden resource".to_owned(),
        StatusCode::NOT_FOUND => "Not Found".to_owned(),
        _ if error.is_duplicate_value("email") => "Email already in use".to_owned(),
        _ => error.message(),
    };
    FormattedError { status, body: json!({"statusCode": status.as_u16(), "message": message}) }
}

pub(super) fn schema() -> Value {
    let properties = json!({"statusCode": {"type": "integer"}, "message": {"type": "string"}});
    json!({"type": "object", "required": ["statusCode", "message"], "properties": properties})
}
