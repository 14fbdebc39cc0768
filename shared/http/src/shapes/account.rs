use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_auth::policy::AccessDenied;
use deskless_domain::input::FieldError;
use serde_json::{Value, json};

use super::{Shaped, by_field_schema};
use crate::Failure;

/// By the first digit of the code.
const CATEGORIES: [&str; 5] = ["validation", "authentication", "authorization", "not_found", "server"];

pub(super) fn render(failure: &Failure) -> Shaped {
    let (code, message) = code(failure);
    let details =
        if let Failure::App(Error::Invalid(errors)) = failure { json!(errors.by_field()) } else { json!({}) };
    let message = message.map_or_else(|| failure.message(), str::to_owned);
    let error = json!({"message": message, "code": code, "category": CATEGORIES[code / 1000 - 1], "details": details});
    Shaped { status: failure.status(), body: json!({"error": error}) }
}

/// The code, and the contract's words for it where the failure has none more telling.
fn code(failure: &Failure) -> (usize, Option<&'static str>) {
    let bad =
        |name: &str| failure.has_problem(|field, error| field == name && *error != FieldError::Required);
    let Failure::App(error) = failure else { return (1001, None) };
    let (code, message) = match error {
        Error::Invalid(_) if failure.has_problem(|_, error| *error == FieldError::Email) => {
            (1002, "Invalid email format")
        }
        Error::Invalid(_) if bad("password") && !failure.has_problem(|_, error| is_absence(error)) => {
            (1003, "Password requirements not met")
        }
        Error::Invalid(_) if failure.has_problem(|field, _| field == "company") => {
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
        Error::Unauthenticated(Unauthenticated::Gone) => (4002, "User not found"),
        Error::Denied(AccessDenied::NotFound | AccessDenied::OtherCompany) => (4001, "Resource not found"),
        Error::Denied(AccessDenied::RoleNotSelectable) => (3002, "Role not allowed"),
        Error::Denied(_) => (3001, "Insufficient permissions"),
        Error::Throttled { .. } => return (3003, None),
        Error::Internal(_) => (5001, "Unexpected error"),
        Error::Store(_) => (5002, "Database error"),
    };
    (code, Some(message))
}

fn is_absence(error: &FieldError) -> bool {
    matches!(error, FieldError::Null | FieldError::Blank | FieldError::WrongType(_))
}

pub(super) fn schema() -> Value {
    let properties = json!({
        "message": {"type": "string"},
        "code": {"type": "integer"},
        "category": {"type": "string", "enum": CATEGORIES},
        "details": by_field_schema(),
    });
    let error = json!({"type": "object", "required": ["message", "code", "category", "details"], "properties": properties});
    json!({"type": "object", "required": ["error"], "properties": {"error": error}})
}
