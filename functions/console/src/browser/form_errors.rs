//! Turns an error into messages for a form's fields.

use std::sync::atomic::AtomicBool;

use axum::http::StatusCode;
use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_auth::policy::AccessDenied;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::FieldError;
use deskless_http::HttpError;
use deskless_i18n::Translator;

/// The errors of a rejected form.
pub struct FormErrors {
    /// Pairs of field name and message. The name is empty for a message about the whole form.
    pub messages: Vec<(String, String)>,
    /// Whether a form on the page has shown these errors. If none has, the page shows them in a banner.
    pub(super) claimed: AtomicBool,
}

impl FormErrors {
    pub fn of(error: &HttpError, translator: Translator) -> Self {
        Self { messages: field_errors(error, translator), claimed: AtomicBool::new(false) }
    }
}

/// The error as pairs of field name and message. The name is empty if the message concerns no field.
pub fn field_errors(error: &HttpError, translator: Translator) -> Vec<(String, String)> {
    match error {
        HttpError::App(Error::Invalid(errors)) => {
            errors.iter().map(|(field, error)| (field.to_owned(), field_error(error, translator))).collect()
        }
        HttpError::App(Error::Unauthenticated(Unauthenticated::CodeRequired)) => {
            vec![("otp".to_owned(), field_error(&FieldError::Required, translator))]
        }
        HttpError::App(Error::Unauthenticated(Unauthenticated::WrongCode)) => {
            vec![("otp".to_owned(), error.message())]
        }
        _ => vec![(String::new(), request_error(error, translator))],
    }
}

/// The errors that customers meet are translated. Any other has the API's text.
fn request_error(error: &HttpError, translator: Translator) -> String {
    let cause = match error {
        _ if is_signed_out(error) => return translator.message("error-signed-out"),
        _ if error.status() == StatusCode::NOT_FOUND => return translator.message("error-not-found"),
        HttpError::App(cause) => cause,
        HttpError::BodyTooLarge(limit) => {
            return translator.arg("limit", limit).message("error-form-too-large");
        }
        _ => return error.message(),
    };
    match cause {
        Error::Throttled { seconds } => translator.arg("seconds", seconds).message("error-throttled"),
        Error::Denied(AccessDenied::Suspended) => translator.message("error-suspended"),
        Error::Denied(AccessDenied::Forbidden) => translator.message("error-forbidden"),
        Error::Conflict(Conflict::TicketClosed) => translator.message("error-closed"),
        Error::Conflict(Conflict::NotRatable | Conflict::RatingsOff) => translator.message("rating-over"),
        Error::Conflict(Conflict::UploadMissing) => translator.message("upload-failed"),
        Error::Store(_) | Error::Internal(_) => translator.message("error-unavailable"),
        _ => error.message(),
    }
}

fn field_error(error: &FieldError, translator: Translator) -> String {
    let limit = |limit: &dyn ToString| translator.arg("limit", limit.to_string());
    match error {
        FieldError::Required | FieldError::Blank | FieldError::Null => translator.message("field-required"),
        FieldError::Taken => translator.message("field-taken"),
        FieldError::WrongType("number") => translator.message("field-number"),
        FieldError::TooLong(most) => limit(most).message("field-too-long"),
        FieldError::TooShort(least) => limit(least).message("field-too-short"),
        FieldError::TooLarge(most) => limit(most).message("field-too-large"),
        FieldError::BelowMinimum(least) => limit(least).message("field-below-minimum"),
        FieldError::AboveMaximum(most) => limit(most).message("field-above-maximum"),
        FieldError::Choice { given, choices } => {
            translator.arg("given", given).arg("choices", choices).message("field-choice")
        }
        FieldError::Pattern(pattern) => translator.arg("pattern", pattern).message("field-pattern"),
        FieldError::Email => translator.message("field-email"),
        FieldError::SingleLine => translator.message("field-single-line"),
        FieldError::Date => translator.message("field-date"),
        FieldError::Url => translator.message("field-url"),
        FieldError::Phone => translator.message("field-phone"),
        FieldError::InvalidLink => translator.message("field-invalid-link"),
        FieldError::WrongType(_) | FieldError::WrongPassword | FieldError::Other(_) => error.to_string(),
    }
}

/// Whether the error means that there is no valid session. A wrong password or code does not.
pub fn is_signed_out(error: &HttpError) -> bool {
    matches!(error, HttpError::App(Error::Unauthenticated(why)) if !why.is_about_typed_secret())
}
