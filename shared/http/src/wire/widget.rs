//! The types of the widget API that several functions use.

use deskless_app::identity::sessions::SessionTokens;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use serde::Serialize;
use utoipa::ToSchema;

/// A new access token and refresh token.
#[derive(Serialize, ToSchema)]
pub struct WidgetTokens {
    access_token: String,
    refresh_token: String,
    token_type: &'static str,
}

impl From<SessionTokens> for WidgetTokens {
    fn from(session: SessionTokens) -> Self {
        Self { access_token: session.access, refresh_token: session.refresh, token_type: "bearer" }
    }
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum UserType {
    /// A company's owner.
    Company,
    User,
    Guest,
}

impl From<&Person> for UserType {
    fn from(person: &Person) -> Self {
        match (person.kind, person.role) {
            (PersonKind::Guest, _) => Self::Guest,
            (_, Role::Owner) => Self::Company,
            _ => Self::User,
        }
    }
}

/// The service's name and status.
#[derive(Serialize, ToSchema)]
pub struct ServiceHealth {
    status: &'static str,
    service: &'static str,
}

impl ServiceHealth {
    pub fn healthy(service: &'static str) -> Self {
        Self { status: "healthy", service }
    }
}
