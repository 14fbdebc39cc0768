//! Errors of the v1 API, as RFC 9457 problem details. Clients rely on each `code`, and docs/api.md lists
//! them.

use axum::http::StatusCode;
use deskless_app::Error;
use deskless_auth::Unauthenticated;
use deskless_auth::policy::AccessDenied;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::FieldError;
use serde_json::{Value, json};

use super::{FormattedError, by_field_schema};
use crate::HttpError;

pub(super) fn render(error: &HttpError) -> FormattedError {
    let (status, code) = status_and_code(error);
    let mut body = json!({
        "type": "about:blank",
        "title": status.canonical_reason(),
        "status": status.as_u16(),
        "detail": error.message(),
        "code": code,
    });
    if let Some(errors) = field_errors(error) {
        body["errors"] = errors;
    }
    FormattedError { status, body }
}

fn status_and_code(error: &HttpError) -> (StatusCode, &'static str) {
    let only_taken = !error.has_field_error(|_, error| *error != FieldError::Taken);
    match error {
        HttpError::App(Error::Invalid(_)) if only_taken => (StatusCode::CONFLICT, "already_taken"),
        HttpError::App(Error::Invalid(_)) => (StatusCode::UNPROCESSABLE_ENTITY, "invalid"),
        HttpError::App(Error::Conflict(Conflict::VersionMismatch | Conflict::ArticleChanged)) => {
            (StatusCode::PRECONDITION_FAILED, "outdated")
        }
        HttpError::App(Error::Conflict(conflict)) if invalid_field(*conflict).is_some() => {
            (StatusCode::UNPROCESSABLE_ENTITY, "invalid")
        }
        HttpError::App(Error::Conflict(conflict)) => (StatusCode::CONFLICT, conflict_code(*conflict)),
        _ => (error.status(), code(error)),
    }
}

/// The messages for each invalid field.
fn field_errors(error: &HttpError) -> Option<Value> {
    match error {
        HttpError::App(Error::Invalid(errors)) => Some(json!(errors.by_field())),
        HttpError::App(Error::Conflict(conflict)) => {
            invalid_field(*conflict).map(|field| json!({field: [conflict.to_string()]}))
        }
        _ => None,
    }
}

/// The field that named an ineligible person. v1 reports these conflicts as invalid input.
fn invalid_field(conflict: Conflict) -> Option<&'static str> {
    match conflict {
        Conflict::AssigneeElsewhere | Conflict::AssigneeNotStaff => Some("current_assignee_id"),
        Conflict::InvalidNewOwner => Some("user_id"),
        _ => None,
    }
}

fn code(error: &HttpError) -> &'static str {
    match error {
        HttpError::MalformedBody(_) => "unreadable",
        HttpError::BodyTooLarge(_) => "too_large",
        HttpError::MethodNotAllowed(_) => "method_not_allowed",
        HttpError::App(Error::Unauthenticated(reason)) => match reason {
            Unauthenticated::Missing => "unauthenticated",
            Unauthenticated::Invalid => "token_invalid",
            Unauthenticated::Expired => "token_expired",
            Unauthenticated::Reused => "token_reused",
            Unauthenticated::Ended | Unauthenticated::Gone => "signed_out",
            Unauthenticated::WrongPassword => "invalid_credentials",
            Unauthenticated::CodeRequired => "two_factor_required",
            Unauthenticated::WrongCode => "invalid_otp",
        },
        HttpError::App(Error::Denied(AccessDenied::NotFound | AccessDenied::OtherCompany)) => "not_found",
        HttpError::App(Error::Denied(AccessDenied::Suspended)) => "company_suspended",
        HttpError::App(Error::Denied(AccessDenied::SignUpClosed)) => "sign_up_closed",
        HttpError::App(Error::Denied(AccessDenied::TwoFactorSetupRequired)) => "two_factor_setup_required",
        HttpError::App(Error::Denied(AccessDenied::SsoRequired)) => "sso_required",
        HttpError::App(Error::Denied(AccessDenied::PasswordSessionRequired)) => "password_session_required",
        HttpError::App(Error::SsoFailed(_)) => "sso_failed",
        HttpError::App(Error::Denied(_)) => "forbidden",
        HttpError::App(Error::Throttled { .. }) => "throttled",
        HttpError::App(error) if error.is_transient() => "unavailable",
        HttpError::App(_) => "internal",
    }
}

fn conflict_code(conflict: Conflict) -> &'static str {
    match conflict {
        Conflict::AlreadyOwner => "already_owner",
        Conflict::OwnerRequired => "owner_needed",
        Conflict::CannotBeStaff | Conflict::CannotLeave => "not_a_member",
        Conflict::NoPassword => "not_an_account",
        Conflict::NothingToVerify => "nothing_to_verify",
        Conflict::AddressVerified => "address_verified",
        Conflict::NotLinked => "not_linked",
        Conflict::IdentityTaken => "identity_taken",
        Conflict::AccountExists => "account_exists",
        Conflict::NoTwoFactor => "no_two_factor",
        Conflict::NoTwoFactorSetup => "no_two_factor_setup",
        Conflict::TwoFactorMandatory => "two_factor_mandatory",
        Conflict::InvalidNewOwner | Conflict::AssigneeElsewhere | Conflict::AssigneeNotStaff => "invalid",
        Conflict::AlreadyCollaborator => "already_collaborator",
        Conflict::TicketIsSpam => "ticket_is_spam",
        Conflict::TooManyMerged => "too_many_merged",
        Conflict::RatingsOff => "ratings_off",
        Conflict::NotRatable => "not_ratable",
        Conflict::NotForwarded => "not_forwarded",
        Conflict::VersionMismatch | Conflict::ArticleChanged => "outdated",
        Conflict::ConversationChanged => "conversation_changed",
        Conflict::ImportRunning => "import_running",
        Conflict::ImportNotRunning => "import_not_running",
        Conflict::ImportNotChecked => "import_not_checked",
        Conflict::UploadMissing => "upload_missing",
        Conflict::UploadCancelled => "upload_cancelled",
        Conflict::AlreadyMember => "already_member",
        Conflict::AlreadyAssigned => "already_assigned",
        Conflict::AssignClosed | Conflict::TicketClosed => "ticket_closed",
    }
}

pub(super) fn schema() -> Value {
    let text = json!({"type": "string"});
    json!({
        "type": "object",
        "required": ["type", "title", "status", "detail", "code"],
        "properties": {"type": text, "title": text, "status": {"type": "integer"}, "detail": text, "code": text, "errors": by_field_schema()},
    })
}
