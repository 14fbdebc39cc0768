//! Putting a failure into words for a person.

use askama::Template;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_auth::policy::AccessDenied;
use deskless_domain::input::FieldError;
use deskless_http::HttpError;

use super::{Realm, Visit};
use crate::ui::{Document, Form, Html, words};

#[derive(Template)]
#[template(path = "trouble.html")]
struct Trouble<'a> {
    title: &'a str,
    message: String,
    ways: Vec<(String, &'static str)>,
    sign_out: Option<Form>,
}

pub fn is_signed_out(failure: &HttpError) -> bool {
    matches!(failure, HttpError::App(Error::Unauthenticated(why)) if *why != Unauthenticated::WrongPassword)
}

pub fn status(failure: &HttpError) -> StatusCode {
    match failure {
        HttpError::App(Error::Conflict(_)) => StatusCode::CONFLICT,
        HttpError::App(Error::Invalid(_) | Error::Unauthenticated(Unauthenticated::WrongPassword)) => {
            StatusCode::UNPROCESSABLE_ENTITY
        }
        _ if is_signed_out(failure) => StatusCode::FORBIDDEN,
        _ => failure.status(),
    }
}

/// Each message with the field that it is about, if any.
pub fn faults(failure: &HttpError) -> Vec<(String, String)> {
    let plain = |error: &FieldError| match error {
        FieldError::Blank | FieldError::Null => FieldError::Required.to_string(),
        FieldError::Taken => "This is already in use.".to_owned(),
        error => error.to_string(),
    };
    let whole = match failure {
        HttpError::App(Error::Invalid(errors)) => {
            return errors.iter().map(|(field, error)| (field.to_owned(), plain(error))).collect();
        }
        HttpError::App(Error::Throttled { seconds }) => format!("Too many tries. Wait {seconds} seconds."),
        _ if is_signed_out(failure) => "You are not signed in. Sign in and try again.".to_owned(),
        _ if failure.status() == StatusCode::NOT_FOUND => {
            "There is nothing here, or you do not have access to it.".to_owned()
        }
        _ => failure.message(),
    };
    vec![(String::new(), whole)]
}

pub fn sentence(failure: &HttpError) -> String {
    words::faults(&faults(failure))
}

pub fn page(visit: &Visit, failure: &HttpError) -> Response {
    let status = status(failure);
    let title = match status {
        _ if is_signed_out(failure) => "Signed out",
        StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        _ => "That did not work",
    };
    let mut ways = vec![(visit.realm.root(), "Go to the start")];
    let is_suspended = matches!(failure, HttpError::App(Error::Denied(AccessDenied::Suspended)));
    let is_stuck = is_suspended && matches!(visit.realm, Realm::Console);
    if is_signed_out(failure) {
        ways = vec![(visit.sign_in_url(), "Sign in")];
    } else if is_stuck {
        ways = vec![(visit.url("/profile"), "Your profile")];
    }
    let sign_out = is_stuck.then(|| visit.button(visit.url("/sign-out"), "Sign out"));
    show(visit, status, Trouble { title, message: sentence(failure), ways, sign_out })
}

/// Nothing that was sent is shown, since another site may have written it.
pub fn forged(visit: &Visit) -> Response {
    let message =
        "This form was sent from another site, or cookies are off. Go back, reload the page and try again.";
    let ways = vec![(visit.realm.root(), "Go to the start")];
    show(
        visit,
        StatusCode::FORBIDDEN,
        Trouble { title: "Not sent", message: message.to_owned(), ways, sign_out: None },
    )
}

fn show(visit: &Visit, status: StatusCode, trouble: Trouble) -> Response {
    (status, Document::new(visit, trouble.title, Html::of(&trouble))).into_response()
}
