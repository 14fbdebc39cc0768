//! A person: anyone who signs in, creates tickets or works on them.
//!
//! - An *account* has a password and belongs to at most one company at a time.
//! - A *contact* is one company's customer, and has no password.
//! - A *guest* is a temporary visitor of one company.
//! - *Staff* are a company's agents, admins and owner. Its other people are its *customers*.
//! - A *superuser* is an operator who has access to every company.
//! - A *deleted* person keeps only their name. An *erased* person loses that too.
//! - An *epoch* is a counter that revokes many credentials with one write. `credentials.rs` explains it.

mod credentials;
mod deletion;
mod membership;
mod names;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::erasure::ErasureHints;
use super::organization::{Notes, OrganizationId};
use super::profile::{GuestInfo, NamePart, Organization, PasswordHash, Signature};
use super::session::Credential;
use super::sso::SsoLink;
use crate::companies::config::department::Membership;
use crate::events::Audited;
use crate::handle::{Email, Username};
use crate::id::{CompanyId, PersonId};
use crate::locale::Locale;
use crate::text::Phone;
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use names::DELETED_NAME;

choice! {
    /// A person's role in their company, lowest first.
    Role { User = "user", Agent = "agent", Admin = "admin", Owner = "owner" }
}

choice! {
    PersonKind {
        /// Has a password, and an address that is unique across the system.
        Account = "account",
        /// One company's customer. Has no password, and an address that is unique in that company.
        Contact = "contact",
        /// One company's visitor. Expires after a day.
        Guest = "guest",
    }
}

choice! {
    AccountStatus {
        Active = "active",
        Inactive = "inactive",
        /// Only the name is kept, to show beside what the person wrote.
        Deleted = "deleted",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Person {
    pub id: PersonId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub kind: PersonKind,
    #[serde(rename = "standing")]
    pub status: AccountStatus,
    #[serde(default, skip_serializing_if = "is_default")]
    pub email: Option<Email>,
    /// Whether an account's holder has shown that they read its address.
    #[serde(default, skip_serializing_if = "is_default")]
    pub email_verified: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub username: Option<Username>,
    /// A contact's new address. It takes effect when they follow the link that was sent to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending_email: Option<Email>,
    /// The credential that requested the address change.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending_email_by: Option<Credential>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub first_name: NamePart,
    #[serde(default, skip_serializing_if = "is_default")]
    pub last_name: NamePart,
    #[serde(default, skip_serializing_if = "is_default")]
    pub phone: Phone,
    /// The language of the mail that they get as a customer. Without one, it is the company's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Option<Locale>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub organization: Option<Organization>,
    /// A customer's organization in their company. Like the notes, it is for that company's staff only.
    #[serde(default, skip_serializing_if = "is_default")]
    pub organization_id: Option<OrganizationId>,
    /// Whether staff chose `organization_id`, or chose to leave it empty. No domain overrides that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub organization_is_chosen: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Notes,
    #[serde(rename = "visit", default, skip_serializing_if = "is_default")]
    pub guest_info: Option<GuestInfo>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub guest_until: Option<Time>,
    /// Whether a contact may have sessions that were created by only typing the address, without verifying
    /// it.
    #[serde(rename = "unproven", default, skip_serializing_if = "is_default")]
    pub unverified: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub password: Option<PasswordHash>,
    /// Whether signing in needs a code too. The second factor is a record of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_two_factor: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sso_link: Option<SsoLink>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub company: Option<CompanyId>,
    pub role: Role,
    #[serde(default, skip_serializing_if = "is_default")]
    pub departments: Vec<Membership>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub superuser: bool,
    /// Whether they have turned off notification emails.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mutes_mail: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub signature: Signature,
    /// Set while they are away, and so get no tickets by auto-assignment.
    #[serde(default, skip_serializing_if = "is_default")]
    pub away_since: Option<Time>,
    /// The first two companies with which this person created a ticket. Two are enough to tell whether they
    /// have tickets outside any given company.
    #[serde(rename = "filed_with", default, skip_serializing_if = "is_default")]
    pub has_tickets_with: Vec<CompanyId>,
    /// Sessions from an earlier epoch are invalid, so increasing this ends all of them in one write.
    #[serde(rename = "sign_in_epoch", default, skip_serializing_if = "is_default")]
    pub session_epoch: u32,
    /// The epoch of their API keys. It increases when they leave the company or are deactivated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub key_epoch: u32,
    /// The epoch of the links and reply addresses that were emailed to them. It increases when their address
    /// changes or they are deactivated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mail_epoch: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub erasure_hints: ErasureHints,
    /// For a contact that was imported without an address: the digest of the imported name, from
    /// [`FullName::digest`](super::profile::FullName::digest). Later rows with that name get the same contact,
    /// until the contact has an address.
    #[serde(default, skip_serializing_if = "is_default")]
    pub imported_name: Option<String>,
    pub created_at: Time,
    pub updated_at: Time,
}

impl Person {
    pub fn new(kind: PersonKind, now: Time) -> Self {
        Self {
            id: PersonId::generate(),
            version: 0,
            source: SourceItem::default(),
            kind,
            status: AccountStatus::Active,
            email: None,
            email_verified: false,
            username: None,
            first_name: NamePart::default(),
            last_name: NamePart::default(),
            phone: Phone::default(),
            language: None,
            pending_email: None,
            pending_email_by: None,
            organization: None,
            organization_id: None,
            organization_is_chosen: false,
            notes: Notes::default(),
            guest_info: None,
            guest_until: None,
            unverified: false,
            password: None,
            has_two_factor: false,
            sso_link: None,
            company: None,
            role: Role::User,
            departments: Vec::new(),
            superuser: false,
            mutes_mail: false,
            signature: Signature::default(),
            away_since: None,
            has_tickets_with: Vec::new(),
            session_epoch: 0,
            key_epoch: 0,
            mail_epoch: 0,
            erasure_hints: ErasureHints::default(),
            imported_name: None,
            created_at: now,
            updated_at: now,
        }
    }

    pub fn contact(company: CompanyId, now: Time) -> Self {
        Self { company: Some(company), ..Self::new(PersonKind::Contact, now) }
    }

    pub fn guest(company: CompanyId, guest_info: GuestInfo, now: Time, lifetime: Duration) -> Self {
        Self {
            company: Some(company),
            guest_info: Some(guest_info),
            guest_until: Some(now + lifetime),
            ..Self::new(PersonKind::Guest, now)
        }
    }

    pub fn is_account(&self) -> bool {
        self.kind == PersonKind::Account
    }

    pub fn is_active(&self) -> bool {
        self.status == AccountStatus::Active
    }

    pub fn has_tickets_outside(&self, company: CompanyId) -> bool {
        self.has_tickets_with.iter().any(|other| *other != company)
    }

    pub fn record_ticket_with(&mut self, company: CompanyId) {
        if self.has_tickets_with.len() < 2 && !self.has_tickets_with.contains(&company) {
            self.has_tickets_with.push(company);
        }
    }

    pub fn set_available(&mut self, is_available: bool, now: Time) {
        self.away_since = (!is_available).then(|| self.away_since.unwrap_or(now));
    }
}

impl Audited for Person {
    const REDACTED_FIELDS: &[&str] = &[
        "email",
        "pending_email",
        "username",
        "first_name",
        "last_name",
        "phone",
        "organization",
        "organization_id",
        "notes",
        "signature",
        "password",
    ];
    const IGNORED_FIELDS: &[&str] = &[
        "filed_with",
        "sign_in_epoch",
        "key_epoch",
        "mail_epoch",
        "erasure_hints",
        "imported_name",
        "sso_link",
        "pending_email_by",
        "visit",
        "guest_until",
        "organization_is_chosen",
    ];
}
