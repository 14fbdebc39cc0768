//! The types of the v1 API that several functions use.

use deskless_app::identity::sessions::SessionTokens;
use deskless_app::tickets::collaborators::Collaboration;
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::identity::organization::OrganizationId;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::identity::profile::Organization;
use deskless_domain::locale::Locale;
use deskless_domain::time::Time;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// A person: an account, a contact or a guest.
#[derive(Serialize, ToSchema)]
pub struct User {
    id: Uuid,
    /// The same person's integer id.
    number: u64,
    kind: PersonKind,
    email: Option<String>,
    /// Whether an account's holder has shown that they read its address.
    email_verified: bool,
    /// A contact's new address, until they follow the link mailed to it.
    pending_email: Option<String>,
    username: Option<String>,
    name: String,
    first_name: String,
    last_name: String,
    phone: String,
    /// The language of the mail that they get as a customer. Null for the company's.
    language: Option<Locale>,
    organization: Option<Organization>,
    /// A customer's organization. Only staff get this, and never for themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Uuid>)]
    organization_id: Option<Option<Uuid>>,
    /// What staff have noted about a customer. Only staff get this, and never for themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    notes: Option<String>,
    role: Role,
    company_id: Option<Uuid>,
    department_ids: Vec<Uuid>,
    /// Whether staff get their notifications by mail too.
    email_notifications: bool,
    /// What goes under a staff member's replies in mail.
    signature: String,
    /// False while they are away, and get no tickets by auto-assignment.
    available: bool,
    two_factor_enabled: bool,
    /// Whether the account is linked to its company's identity provider.
    sso_linked: bool,
    is_active: bool,
    is_superuser: bool,
    created_at: Time,
    updated_at: Time,
}

impl User {
    /// The person with the fields that are for staff only.
    pub fn for_staff(person: Person) -> Self {
        let organization_id = Some(person.organization_id.map(OrganizationId::uuid));
        Self { organization_id, notes: Some(person.notes.to_string()), ..person.into() }
    }
}

impl From<Person> for User {
    fn from(person: Person) -> Self {
        Self {
            id: person.id.uuid(),
            number: person.id.number(),
            kind: person.kind,
            name: person.name(),
            is_active: person.is_active(),
            email_notifications: !person.mutes_mail,
            signature: person.signature.into(),
            available: person.away_since.is_none(),
            email: person.email.map(String::from),
            email_verified: person.email_verified,
            pending_email: person.pending_email.map(String::from),
            username: person.username.map(String::from),
            first_name: person.first_name.into(),
            last_name: person.last_name.into(),
            phone: person.phone.into(),
            language: person.language,
            organization: person.organization,
            organization_id: None,
            notes: None,
            role: person.role,
            company_id: person.company.map(CompanyId::uuid),
            department_ids: person
                .departments
                .iter()
                .map(|membership| membership.department.uuid())
                .collect(),
            two_factor_enabled: person.has_two_factor,
            sso_linked: person.sso_link.is_some(),
            is_superuser: person.superuser,
            created_at: person.created_at,
            updated_at: person.updated_at,
        }
    }
}

/// The person who is signed in, and their new tokens.
#[derive(Serialize, ToSchema)]
pub struct Tokens {
    access_token: String,
    refresh_token: String,
    token_type: &'static str,
    /// The access token's life in seconds.
    expires_in: u64,
    user: User,
}

impl From<SessionTokens> for Tokens {
    fn from(SessionTokens { person, access, refresh, expires_in, .. }: SessionTokens) -> Self {
        Self {
            access_token: access,
            refresh_token: refresh,
            token_type: "Bearer",
            expires_in: expires_in.as_secs(),
            user: person.into(),
        }
    }
}

/// A person's collaboration on a ticket.
#[derive(Serialize, ToSchema)]
pub struct Collaborator {
    id: Uuid,
    ticket_id: Uuid,
    user_id: Uuid,
    added_by_user_id: Uuid,
    created_at: Time,
    updated_at: Time,
}

impl From<Collaboration> for Collaborator {
    fn from(Collaboration { ticket, collaborator }: Collaboration) -> Self {
        Self {
            id: collaborator.id.uuid(),
            ticket_id: ticket.uuid(),
            user_id: collaborator.person.uuid(),
            added_by_user_id: collaborator.added_by.uuid(),
            created_at: collaborator.created_at,
            updated_at: collaborator.created_at,
        }
    }
}

crate::fields! {
    pub struct InCompany {
        /// A company's slug. The caller's own by default.
        company: Slug,
    }
}
