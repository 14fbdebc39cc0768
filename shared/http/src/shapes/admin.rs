use axum::http::StatusCode;
use deskless_app::Error;
use deskless_auth::policy::AccessDenied;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::FieldError;
use serde_json::{Value, json};

use super::FormattedError;
use crate::HttpError;

pub(super) fn render(failure: &HttpError) -> FormattedError {
    let status = match failure {
        HttpError::App(Error::Denied(AccessDenied::OtherCompany)) => StatusCode::FORBIDDEN,
        HttpError::App(Error::Conflict(
            Conflict::TicketClosed | Conflict::UploadMissing | Conflict::UploadCancelled,
        )) => StatusCode::CONFLICT,
        _ if failure.has_field_error(|_, error| *error == FieldError::WrongPassword) => {
            StatusCode::UNAUTHORIZED
        }
        _ => failure.status(),
    };
    let message = match status {
        StatusCode::UNAUTHORIZED => "Unauthorized".to_owned(),
        StatusCode::FORBIDDEN => "Forbidden resource".to_owned(),
        StatusCode::NOT_FOUND => "Not Found".to_owned(),
        _ if failure.is_duplicate_value("email") => "Email already in use".to_owned(),
        _ => failure.message(),
    };
    FormattedError { status, body: json!({"statusCode": status.as_u16(), "message": message}) }
}

pub(super) fn schema() -> Value {
    let properties = json!({"statusCode": {"type": "integer"}, "message": {"type": "string"}});
    json!({"type": "object", "required": ["statusCode", "message"], "properties": properties})
}
