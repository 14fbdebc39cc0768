//! A person: anyone who signs in, files tickets or works them.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::erasure::ErasureHints;
use super::profile::{FullName, GuestInfo, NamePart, Organization, PasswordHash};
use super::session::Credential;
use crate::companies::config::department::Membership;
use crate::conflict::Conflict;
use crate::events::Audited;
use crate::handle::{Email, Handle, Username};
use crate::id::{CompanyId, DepartmentId, PersonId};
use crate::input::Input;
use crate::text::Phone;
use crate::time::Time;
use crate::{SourceItem, is_default};

/// Stands for someone of whom not even the name is left.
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
        /// One company's visitor, for a day.
        Guest = "guest",
    }
}

choice! {
    AccountStatus {
        Active = "active",
        Inactive = "inactive",
        /// Only the name remains, for what the person wrote.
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
    #[serde(default, skip_serializing_if = "is_default")]
    pub username: Option<Username>,
    /// The address that a contact moves to once they follow the link mailed to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending_email: Option<Email>,
    /// What that change was asked for with.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending_email_by: Option<Credential>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub first_name: NamePart,
    #[serde(default, skip_serializing_if = "is_default")]
    pub last_name: NamePart,
    #[serde(default, skip_serializing_if = "is_default")]
    pub phone: Phone,
    #[serde(default, skip_serializing_if = "is_default")]
    pub organization: Option<Organization>,
    #[serde(rename = "visit", default, skip_serializing_if = "is_default")]
    pub guest_info: Option<GuestInfo>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub guest_until: Option<Time>,
    /// Whether a contact may hold sign-ins that it got by merely typing its address.
    #[serde(rename = "unproven", default, skip_serializing_if = "is_default")]
    pub unverified: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub password: Option<PasswordHash>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub company: Option<CompanyId>,
    pub role: Role,
    #[serde(default, skip_serializing_if = "is_default")]
    pub departments: Vec<Membership>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub superuser: bool,
    /// Whether they have turned off the mail that comes with a notification.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mutes_mail: bool,
    /// The first two companies this person filed a ticket with, which is enough to tell whether
    /// there is one besides any given company.
    #[serde(rename = "filed_with", default, skip_serializing_if = "is_default")]
    pub has_tickets_with: Vec<CompanyId>,
    /// Sign-ins made under an earlier epoch are over, so one write ends them all.
    #[serde(rename = "sign_in_epoch", default, skip_serializing_if = "is_default")]
    pub session_epoch: u32,
    /// The same for their API keys, which end when they leave or are deactivated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub key_epoch: u32,
    /// The same for the links and reply addresses that were mailed to them, which end when their address
    /// changes or they are deactivated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mail_epoch: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub erasure_hints: ErasureHints,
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
            username: None,
            first_name: NamePart::default(),
            last_name: NamePart::default(),
            phone: Phone::default(),
            pending_email: None,
            pending_email_by: None,
            organization: None,
            guest_info: None,
            guest_until: None,
            unverified: false,
            password: None,
            company: None,
            role: Role::User,
            departments: Vec::new(),
            superuser: false,
            mutes_mail: false,
            has_tickets_with: Vec::new(),
            session_epoch: 0,
            key_epoch: 0,
            mail_epoch: 0,
            erasure_hints: ErasureHints::default(),
            created_at: now,
            updated_at: now,
        }
    }

    pub fn contact(company: CompanyId, now: Time) -> Self {
        Self { company: Some(company), ..Self::new(PersonKind::Contact, now) }
    }

    pub fn guest(company: CompanyId, visit: GuestInfo, now: Time, stay: Duration) -> Self {
        Self {
            company: Some(company),
            guest_info: Some(visit),
            guest_until: Some(now + stay),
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

    /// What to call this person beside what they wrote. It is never their address.
    pub fn display_name(&self) -> String {
        let unknown = match self.kind {
            _ if self.is_deleted() => DELETED_NAME,
            PersonKind::Guest => "Guest",
            PersonKind::Account | PersonKind::Contact => "Customer",
        };
        self.own_name().unwrap_or_else(|| unknown.to_owned())
    }

    pub fn is_active(&self) -> bool {
        self.status == AccountStatus::Active
    }

    pub fn is_deleted(&self) -> bool {
        self.status == AccountStatus::Deleted
    }

    /// Deleted, with no name left.
    pub fn is_erased(&self) -> bool {
        self.is_deleted() && self.own_name().is_none()
    }

    pub fn is_staff_of(&self, company: CompanyId) -> bool {
        self.company == Some(company) && self.role >= Role::Agent
    }

    /// Whether they can be given work there.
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

    /// The username, or a stand-in for someone who has none.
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

    /// Gives the person a place in `company`, or in none. Ownership moves only with the company's
    /// own record, so it is neither given nor taken here.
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
        }
        (self.company, self.role) = (company, role);
        Ok(())
    }

    /// Releases an account from its company, with all that it had there.
    pub fn leave_company(&mut self) {
        if let Some(company) = self.company {
            self.key_epoch += 1;
            self.erasure_hints.add_company(company);
        }
        (self.company, self.role, self.departments) = (None, Role::User, Vec::new());
    }

    /// A change of address that is waiting for its link ends with them.
    pub fn revoke_sessions(&mut self) {
        self.session_epoch += 1;
        self.cancel_address_change();
    }

    pub fn cancel_address_change(&mut self) {
        (self.pending_email, self.pending_email_by) = (None, None);
    }

    /// Makes a guest a contact with the same id, and ends the guest's tokens.
    pub fn convert_to_contact(&mut self) {
        (self.kind, self.guest_info, self.guest_until, self.unverified) =
            (PersonKind::Contact, None, None, true);
        self.revoke_sessions();
    }

    /// Ends the sign-ins that rest on a typed address, before the contact gets anything that is
    /// meant for the address's true owner.
    pub fn revoke_unverified_sessions(&mut self) {
        if std::mem::take(&mut self.unverified) {
            self.revoke_sessions();
        }
    }

    pub fn set_email(&mut self, email: Email) {
        if self.email.as_ref().is_some_and(|former| !former.matches(&email)) {
            self.mail_epoch += 1;
        }
        self.email = Some(email);
    }

    pub fn set_password(&mut self, hash: PasswordHash) {
        self.password = Some(hash);
        self.revoke_sessions();
    }

    /// Deactivation also ends the sign-ins, so that reactivation does not revive old tokens.
    pub fn set_active(&mut self, active: bool) {
        if self.is_active() && !active {
            self.key_epoch += 1;
            self.mail_epoch += 1;
            self.revoke_sessions();
        }
        self.status = if active { AccountStatus::Active } else { AccountStatus::Inactive };
    }

    /// What remains after deletion: the name, what erasure will need, and the company so that erasing it reaches this too.
    pub fn deleted(&self) -> Result<Self, Conflict> {
        if self.role == Role::Owner {
            return Err(Conflict::OwnerRequired);
        }
        let username = self.username.as_ref().filter(|_| self.name().is_empty());
        let known_as = username.and_then(|username| NamePart::parse(username.as_str()).ok());
        Ok(Self {
            id: self.id,
            version: self.version,
            status: AccountStatus::Deleted,
            first_name: known_as.unwrap_or_else(|| self.first_name.clone()),
            last_name: self.last_name.clone(),
            company: self.company,
            erasure_hints: self.erasure_hints.clone(),
            ..Self::new(self.kind, self.created_at)
        })
    }

    /// What remains after erasure: not even the name.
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
        "password",
    ];
    const IGNORED_FIELDS: &[&str] = &[
        "filed_with",
        "sign_in_epoch",
        "key_epoch",
        "mail_epoch",
        "erasure_hints",
        "pending_email_by",
        "visit",
        "guest_until",
    ];
}
