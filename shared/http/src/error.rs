//! The one error type that all handlers and extractors return.
//!
//! Deskless serves five APIs, called surfaces (see [`crate::Surface`]), and each has its own error format. A
//! handler does not choose one. Its [`HttpError`] becomes an empty response that carries the error as an
//! extension. Middleware then renders the error in the format of the API that was called.

use std::sync::Arc;

use axum::http::{HeaderName, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use deskless_app::Error;
use deskless_auth::policy::AccessDenied;
use deskless_domain::input::FieldError;

#[derive(Debug)]
pub enum HttpError {
    App(Error),
    /// The body is not a JSON object, for the reason given.
    MalformedBody(String),
    /// The body is over the limit given, in bytes.
    BodyTooLarge(usize),
    MethodNotAllowed(Method),
}

impl<E: Into<Error>> From<E> for HttpError {
    fn from(error: E) -> Self {
        Self::App(error.into())
    }
}

impl IntoResponse for HttpError {
    fn into_response(self) -> Response {
        let mut response = self.status().into_response();
        response.extensions_mut().insert(Arc::new(self));
        response
    }
}

impl HttpError {
    /// The default HTTP status. A surface's error format may choose another.
    pub fn status(&self) -> StatusCode {
        match self {
            Self::App(Error::Unauthenticated(_) | Error::SsoFailed(_)) => StatusCode::UNAUTHORIZED,
            Self::App(Error::Denied(AccessDenied::NotFound | AccessDenied::OtherCompany)) => {
                StatusCode::NOT_FOUND
            }
            Self::App(Error::Denied(_)) => StatusCode::FORBIDDEN,
            Self::App(Error::Invalid(_) | Error::Conflict(_)) | Self::MalformedBody(_) => {
                StatusCode::BAD_REQUEST
            }
            Self::App(Error::Throttled { .. }) => StatusCode::TOO_MANY_REQUESTS,
            Self::App(error) if error.is_transient() => StatusCode::SERVICE_UNAVAILABLE,
            Self::App(Error::Store(_) | Error::Internal(_)) => StatusCode::INTERNAL_SERVER_ERROR,
            Self::BodyTooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::MethodNotAllowed(_) => StatusCode::METHOD_NOT_ALLOWED,
        }
    }

    /// Whether this is a validation error in which some field and its error satisfy `test`.
    pub(crate) fn has_field_error(&self, test: impl Fn(&str, &FieldError) -> bool) -> bool {
        matches!(self, Self::App(Error::Invalid(errors)) if errors.iter().any(|(field, error)| test(field, error)))
    }

    /// Whether the only validation error is that the value of the field `name` is already in use.
    pub fn is_duplicate_value(&self, name: &str) -> bool {
        self.has_field_error(|_, _| true)
            && !self.has_field_error(|field, error| field != name || *error != FieldError::Taken)
    }

    /// The message for the caller. It never includes the details of an internal error.
    pub fn message(&self) -> String {
        match self {
            Self::App(error) if error.is_transient() => {
                "The service is busy. Try again in a moment.".to_owned()
            }
            Self::App(Error::Store(_) | Error::Internal(_)) => "A server error occurred.".to_owned(),
            Self::App(error) => error.to_string(),
            Self::MalformedBody(reason) => reason.clone(),
            Self::BodyTooLarge(limit) => format!("The request body is over the limit of {limit} bytes."),
            Self::MethodNotAllowed(method) => format!("Method \"{method}\" not allowed."),
        }
    }

    pub fn retry_after(&self) -> Option<(HeaderName, HeaderValue)> {
        match self {
            Self::App(Error::Throttled { seconds }) => Some((header::RETRY_AFTER, (*seconds).into())),
            Self::App(error) if error.is_transient() => Some((header::RETRY_AFTER, 1.into())),
            _ => None,
        }
    }

    /// Logs the details of an internal error, which [`Self::message`] leaves out.
    pub fn log(&self) {
        if let Self::App(error @ (Error::Store(_) | Error::Internal(_))) = self {
            tracing::error!(%error, "a request failed");
        }
    }
}
