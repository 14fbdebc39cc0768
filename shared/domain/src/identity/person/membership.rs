//! A person's place in a company: their role, their departments and, for a customer, their organization.

use super::{Person, PersonKind, Role};
use crate::companies::config::department::Membership;
use crate::conflict::Conflict;
use crate::id::{CompanyId, DepartmentId};
use crate::identity::mail_domain::MailDomain;
use crate::identity::organization::Notes;
use crate::identity::profile::Signature;

impl Person {
    pub fn is_staff_of(&self, company: CompanyId) -> bool {
        self.company == Some(company) && self.role >= Role::Agent
    }

    /// Whether they can be given tickets to work on in `company`.
    pub fn is_active_staff_of(&self, company: CompanyId) -> bool {
        self.is_active() && self.is_staff_of(company)
    }

    pub fn is_customer_of(&self, company: CompanyId) -> bool {
        self.company == Some(company) && self.role == Role::User
    }

    pub fn membership(&self, department: DepartmentId) -> Option<&Membership> {
        self.departments.iter().find(|membership| membership.department == department)
    }

    /// The domain that decides a contact's organization. An account has none, because its address need not be
    /// verified.
    pub fn organization_domain(&self) -> Option<MailDomain> {
        let is_automatic = self.kind == PersonKind::Contact && !self.organization_is_chosen;
        MailDomain::of(self.email.as_ref().filter(|_| is_automatic)?).filter(|domain| !domain.is_free_mail())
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

    /// The company's record must name them as its owner in the same transaction.
    pub fn make_owner(&mut self) {
        self.role = Role::Owner;
        self.clear_customer_details();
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

    /// Staff's notes about a customer must not reach that person once they are staff, or reach another company.
    fn clear_customer_details(&mut self) {
        self.organization_id = None;
        self.organization_is_chosen = false;
        self.notes = Notes::default();
    }
}
