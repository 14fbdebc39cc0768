//! Errors of the account API: `{"error": {"message", "code", "category", "details"}}`.

use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_auth::policy::AccessDenied;
use deskless_domain::input::FieldError;
use serde_json::{Value, json};

use super::{FormattedError, by_field_schema};
use crate::HttpError;

/// The first digit of an error code selects its category: 1001 is `validation`.
const CATEGORIES: [&str; 5] = ["validation", "authentication", "authorization", "not_found", "server"];

pub(super) fn render(error: &HttpError) -> FormattedError {
    let (code, message) = code(error);
    let details =
        if let HttpError::App(Error::Invalid(errors)) = error { json!(errors.by_field()) } else { json!({}) };
    let message = message.map_or_else(|| error.message(), str::to_owned);
    let object = json!({"message": message, "code": code, "category": CATEGORIES[code / 1000 - 1], "details": details});
    FormattedError { status: error.status(), body: json!({"error": object}) }
}

/// The error code, and the API's fixed message for it. With `None`, the error's own message is used.
fn code(error: &HttpError) -> (usize, Option<&'static str>) {
    let is_invalid =
        |name: &str| error.has_field_error(|field, found| field == name && *found != FieldError::Required);
    let HttpError::App(app_error) = error else { return (1001, None) };
    let (code, message) = match app_error {
        Error::Invalid(_) if error.has_field_error(|_, found| *found == FieldError::Email) => {
            (1002, "Invalid email format")
        }
        Error::Invalid(_)
            if is_invalid("password") && !error.has_field_error(|_, found| is_missing_value(found)) =>
        {
            (1003, "Password requirements not met")
        }
        Error::Invalid(_) if error.has_field_error(|field, _| field == "company") => {
            (1004, "Invalid company data")
        }
        Error::Invalid(_) => (1001, "Invalid input data"),
        Error::Conflict(_) => return (1001, None),
        Error::Unauthenticated(Unauthenticated::WrongPassword) => (2001, "Invalid credentials"),
        Error::Unauthenticated(Unauthenticated::Missing | Unauthenticated::Invalid) => {
            (2002, "Invalid token")
        }
        Error::Unauthenticated(Unauthenticated::Expired) => (2003, "Token expired"),
        Error::Unauthenticated(Unauthenticated::Reused | Unauthenticated::Ended) => {
            (2004, "Token blacklisted")
        }
        Error::Unauthenticated(Unauthenticated::CodeRequired) => return (2005, None),
        Error::Unauthenticated(Unauthenticated::WrongCode) => return (2006, None),
        Error::SsoFailed(_) => return (2001, None),
        Error::Unauthenticated(Unauthenticated::Gone) => (4002, "User not found"),
        Error::Denied(AccessDenied::NotFound | AccessDenied::OtherCompany) => (4001, "Resource not found"),
        Error::Denied(AccessDenied::RoleNotSelectable) => (3002, "Role not allowed"),
        Error::Denied(AccessDenied::SignUpClosed) => (3001, "Sign-up is closed"),
        Error::Denied(AccessDenied::SsoRequired) => return (3001, None),
        Error::Denied(_) => (3001, "Insufficient permissions"),
        Error::Throttled { .. } => return (3003, None),
        Error::Internal(_) => (5001, "Unexpected error"),
        Error::Store(_) => (5002, "Database error"),
    };
    (code, Some(message))
}

fn is_missing_value(error: &FieldError) -> bool {
    matches!(error, FieldError::Null | FieldError::Blank | FieldError::WrongType(_))
}

pub(super) fn schema() -> Value {
    let properties = json!({
        "message": {"type": "string"},
        "code": {"type": "integer"},
        "category": {"type": "string", "enum": CATEGORIES},
        "details": by_field_schema(),
    });
    let object = json!({"type": "object", "required": ["message", "code", "category", "details"], "properties": properties});
    json!({"type": "object", "required": ["error"], "properties": {"error": object}})
}
