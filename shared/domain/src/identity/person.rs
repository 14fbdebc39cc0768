//! A person: anyone who signs in, creates tickets or works on them.
//!
//! - An *account* has a password and belongs to at most one company at a time.
//! - A *contact* is one company's customer, and has no password.
//! - A *guest* is a temporary visitor of one company.
//! - *Staff* are a company's agents, admins and owner. Its other people are its *customers*.
//! - A *superuser* is an operator who has access to every company.
//! - A *deleted* person keeps only their name. An *erased* person loses that too.
//!
//! An *epoch* is a counter on the person that revokes many credentials with one write. A credential copies
//! the epoch when it is issued, and is valid only while the two match. There is one epoch for sessions, one
//! for API keys and one for emailed links. For example, changing the password increases `session_epoch`,
//! which ends every session.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::erasure::ErasureHints;
use super::mail_domain::MailDomain;
use super::organization::{Notes, OrganizationId};
use super::profile::{FullName, GuestInfo, NamePart, Organization, PasswordHash, Signature};
use super::session::Credential;
use super::sso::SsoLink;
use crate::companies::config::department::Membership;
use crate::conflict::Conflict;
use crate::events::Audited;
use crate::handle::{Email, Handle, Username};
use crate::id::{CompanyId, DepartmentId, PersonId};
use crate::input::Input;
use crate::locale::Locale;
use crate::text::Phone;
use crate::time::Time;
use crate::{SourceItem, is_default};

/// The name that is shown for a deleted person who has no name left.
pub const DELETED_NAME: &str = "Deleted user";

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
    /// For a contact that was imported without an address: [`FullName::digest`] of the imported name. Later rows
    /// with that name get the same contact, until the contact has an address.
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

    pub fn named(self, name: Option<FullName>) -> Self {
        match name {
            Some(FullName { first, last }) => Self { first_name: first, last_name: last, ..self },
            None => self,
        }
    }

    pub fn is_account(&self) -> bool {
        self.kind == PersonKind::Account
    }

    /// First and last name, joined by a space.
    pub fn name(&self) -> String {
        FullName { first: self.first_name.clone(), last: self.last_name.clone() }.to_string()
    }

    /// Their name, or else their username.
    pub fn own_name(&self) -> Option<String> {
        let known = [Some(self.name()), self.username.clone().map(String::from)];
        known.into_iter().flatten().find(|name| !name.trim().is_empty())
    }

    /// The name to show beside what this person wrote. It never falls back to their email address.
    pub fn display_name(&self) -> String {
        let placeholder = match self.kind {
            _ if self.is_deleted() => DELETED_NAME,
            PersonKind::Guest => "Guest",
            PersonKind::Account | PersonKind::Contact => "Customer",
        };
        self.own_name().unwrap_or_else(|| placeholder.to_owned())
    }

    pub fn is_active(&self) -> bool {
        self.status == AccountStatus::Active
    }

    pub fn is_deleted(&self) -> bool {
        self.status == AccountStatus::Deleted
    }

    /// Whether they are deleted and have no name left.
    pub fn is_erased(&self) -> bool {
        self.is_deleted() && self.own_name().is_none()
    }

    pub fn is_staff_of(&self, company: CompanyId) -> bool {
        self.company == Some(company) && self.role >= Role::Agent
    }

    pub fn is_customer_of(&self, company: CompanyId) -> bool {
        self.company == Some(company) && self.role == Role::User
    }

    /// The domain that decides a contact's organization. An account has none, because its address need not be
    /// verified.
    pub fn organization_domain(&self) -> Option<MailDomain> {
        let is_automatic = self.kind == PersonKind::Contact && !self.organization_is_chosen;
        MailDomain::of(self.email.as_ref().filter(|_| is_automatic)?).filter(|domain| !domain.is_free_mail())
    }

    /// Whether they can be given tickets to work on in `company`.
    pub fn is_active_staff_of(&self, company: CompanyId) -> bool {
        self.is_active() && self.is_staff_of(company)
    }

    /// Their name, handle and address, in lower case.
    pub fn search_names(&self) -> [String; 3] {
        [self.name(), self.handle(), self.email.clone().map(String::from).unwrap_or_default()]
            .map(|text| text.to_lowercase())
    }

    pub fn membership(&self, department: DepartmentId) -> Option<&Membership> {
        self.departments.iter().find(|membership| membership.department == department)
    }

    /// The username, or a placeholder such as `contact-42` for someone who has none.
    pub fn handle(&self) -> String {
        self.username
            .as_ref()
            .map_or_else(|| format!("{}-{}", self.kind, self.id.number()), ToString::to_string)
    }

    pub fn has_tickets_outside(&self, company: CompanyId) -> bool {
        self.has_tickets_with.iter().any(|other| *other != company)
    }

    pub fn record_ticket_with(&mut self, company: CompanyId) {
        if self.has_tickets_with.len() < 2 && !self.has_tickets_with.contains(&company) {
            self.has_tickets_with.push(company);
        }
    }

    /// Sets the person's company and role. This cannot give or remove ownership, because that must change
    /// together with the company's record.
    pub fn set_membership(&mut self, company: Option<CompanyId>, role: Role) -> Result<(), Conflict> {
        if (company, role) == (self.company, self.role) {
            return Ok(());
        }
        if self.role == Role::Owner || role == Role::Owner {
            return Err(Conflict::OwnerRequired);
        }
        if !self.is_account() && role == Role::User {
            return Err(Conflict::CannotLeave);
        }
        if !self.is_account() || (company.is_none() && role != Role::User) {
            return Err(Conflict::CannotBeStaff);
        }
        if company != self.company {
            self.leave_company();
        } else if role == Role::User {
            self.departments.clear();
            self.sso_link = None;
        } else {
            self.clear_customer_details();
        }
        self.company = company;
        self.role = role;
        Ok(())
    }

    /// Removes an account from its company. It loses its role, its departments, its signature, its API keys and
    /// its link to the company's identity provider.
    pub fn leave_company(&mut self) {
        if let Some(company) = self.company {
            self.key_epoch += 1;
            self.erasure_hints.add_company(company);
        }
        self.company = None;
        self.role = Role::User;
        self.departments = Vec::new();
        self.sso_link = None;
        self.signature = Signature::default();
        self.away_since = None;
        self.clear_customer_details();
    }

    /// What staff kept about a customer must not reach the person as staff, or another company.
    fn clear_customer_details(&mut self) {
        self.organization_id = None;
        self.organization_is_chosen = false;
        self.notes = Notes::default();
    }

    /// Ends all of the person's sessions, and cancels any pending address change.
    pub fn revoke_sessions(&mut self) {
        self.session_epoch += 1;
        self.cancel_address_change();
    }

    pub fn cancel_address_change(&mut self) {
        self.pending_email = None;
        self.pending_email_by = None;
    }

    /// Turns a guest into a contact with the same id, and ends the guest's sessions.
    pub fn convert_to_contact(&mut self) {
        self.kind = PersonKind::Contact;
        self.guest_info = None;
        self.guest_until = None;
        self.unverified = true;
        self.revoke_sessions();
    }

    /// Ends the sessions that were created without verifying the address. Call this before the contact gets
    /// anything that is meant for the real owner of the address.
    pub fn revoke_unverified_sessions(&mut self) {
        if std::mem::take(&mut self.unverified) {
            self.revoke_sessions();
        }
    }

    pub fn set_email(&mut self, email: Email) {
        if self.email.as_ref().is_some_and(|former| !former.matches(&email)) {
            self.mail_epoch += 1;
            self.email_verified = false;
        }
        self.email = Some(email);
    }

    /// Whether someone who proves that they read this account's address may have it for a new account. An operator
    /// vouches for a superuser's.
    pub fn may_lose_email(&self) -> bool {
        !self.email_verified && !self.superuser
    }

    /// Returns the account without its address. It can no longer sign in, but its open sessions can set another.
    pub fn without_email(&self, now: Time) -> Self {
        Self { email: None, mail_epoch: self.mail_epoch + 1, updated_at: now, ..self.clone() }
    }

    pub fn set_available(&mut self, is_available: bool, now: Time) {
        self.away_since = (!is_available).then(|| self.away_since.unwrap_or(now));
    }

    pub fn set_password(&mut self, hash: PasswordHash) {
        self.password = Some(hash);
        self.revoke_sessions();
    }

    /// Records that the second factor was set up, replaced or removed. That ends all sessions.
    pub fn set_two_factor(&mut self, has_two_factor: bool, now: Time) {
        self.has_two_factor = has_two_factor;
        self.updated_at = now;
        self.revoke_sessions();
    }

    /// Deactivation also revokes sessions, API keys and emailed links, so that reactivation does not make
    /// them valid again.
    pub fn set_active(&mut self, active: bool) {
        if self.is_active() && !active {
            self.key_epoch += 1;
            self.mail_epoch += 1;
            self.revoke_sessions();
        }
        self.status = if active { AccountStatus::Active } else { AccountStatus::Inactive };
    }

    /// Returns what remains of the person after deletion: the name, the erasure hints and the company. The
    /// company is kept so that erasing the company also finds this record.
    pub fn deleted(&self) -> Result<Self, Conflict> {
        if self.role == Role::Owner {
            return Err(Conflict::OwnerRequired);
        }
        let username = self.username.as_ref().filter(|_| self.name().is_empty());
        let username_as_name = username.and_then(|username| NamePart::parse(username.as_str()).ok());
        Ok(Self {
            id: self.id,
            version: self.version,
            status: AccountStatus::Deleted,
            first_name: username_as_name.unwrap_or_else(|| self.first_name.clone()),
            last_name: self.last_name.clone(),
            company: self.company,
            erasure_hints: ErasureHints {
                organization: self.organization_id.or(self.erasure_hints.organization),
                ..self.erasure_hints.clone()
            },
            ..Self::new(self.kind, self.created_at)
        })
    }

    /// Returns what remains of the person after erasure, which also removes the name.
    pub fn erased(&self) -> Result<Self, Conflict> {
        Ok(Self { first_name: NamePart::default(), last_name: NamePart::default(), ..self.deleted()? })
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
