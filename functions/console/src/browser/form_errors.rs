//! Turns an error into messages for a form's fields.

use std::sync::atomic::AtomicBool;

use axum::http::StatusCode;
use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_domain::input::FieldError;
use deskless_http::HttpError;

/// The errors of a rejected form.
pub struct FormErrors {
    /// Pairs of field name and message. The name is empty for a message about the whole form.
    pub messages: Vec<(String, String)>,
    /// Whether a form on the page has shown these errors. If none has, the page shows them in a banner.
    pub(super) claimed: AtomicBool,
}

impl FormErrors {
    pub fn of(error: &HttpError) -> Self {
        Self { messages: field_errors(error), claimed: AtomicBool::new(false) }
    }
}

/// The error as pairs of field name and message. The name is empty if the message concerns no field.
pub fn field_errors(error: &HttpError) -> Vec<(String, String)> {
    let plain = |error: &FieldError| match error {
        FieldError::Blank | FieldError::Null => FieldError::Required.to_string(),
        FieldError::Taken => "This is already in use.".to_owned(),
        error => error.to_string(),
    };
    let message = match error {
        HttpError::App(Error::Invalid(errors)) => {
            return errors.iter().map(|(field, error)| (field.to_owned(), plain(error))).collect();
        }
        HttpError::App(Error::Throttled { seconds }) => format!("Too many tries. Wait {seconds} seconds."),
        _ if is_signed_out(error) => "You are not signed in. Sign in and try again.".to_owned(),
        _ if error.status() == StatusCode::NOT_FOUND => {
            "There is nothing here, or you do not have access to it.".to_owned()
        }
        _ => error.message(),
    };
    vec![(String::new(), message)]
}

/// Whether the error means that there is no valid session. A wrong password does not.
pub fn is_signed_out(error: &HttpError) -> bool {
    matches!(error, HttpError::App(Error::Unauthenticated(why)) if *why != Unauthenticated::WrongPassword)
}
