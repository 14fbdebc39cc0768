//! The rights that come with a department, and those over a ticket's collaborators.

use deskless_domain::companies::config::department::Permission;
use deskless_domain::events::Event;
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::mail::QuarantinedMail;
use deskless_domain::tickets::Ticket;

use super::{AccessDenied, Action, AuthorizedTicket, CompanyAccess, Grant, Protected};

impl CompanyAccess {
    /// Admins have every permission everywhere. Anyone else has what their membership gives.
    pub fn has_permission(&self, permission: Permission, department: Option<DepartmentId>) -> bool {
        let membership = self.departments.iter().find(|membership| Some(membership.department) == department);
        self.may(Action::SeeAllTickets)
            || membership.is_some_and(|membership| membership.granted().contains(&permission))
    }

    /// Whether the caller sees all of a department's tickets.
    pub fn works_in(&self, department: DepartmentId) -> bool {
        self.may(Action::SeeAllTickets)
            || self.departments.iter().any(|membership| membership.department == department)
    }

    /// For staff who see `ticket`: they need the department's `view`, or a part of their own in it.
    pub(super) fn may_view_collaborators(&self, ticket: &Ticket) -> bool {
        let has_part = |person| {
            [ticket.assignee, ticket.requester].contains(&Some(person))
                || ticket.collaborator(person).is_some()
        };
        self.has_permission(Permission::View, ticket.department) || self.person.is_some_and(has_part)
    }

    /// Leave to add and remove anyone.
    pub fn allow_managing_collaborators(&self, ticket: &AuthorizedTicket) -> Result<Grant, AccessDenied> {
        let grant = ticket.allow(Action::WorkTickets)?;
        (ticket.assignee == self.person || self.has_permission(Permission::Manage, ticket.department))
            .then_some(grant)
            .ok_or(AccessDenied::Forbidden)
    }

    pub fn allow_adding_collaborator(
        &self,
        ticket: &AuthorizedTicket,
        named: Option<IdRef>,
    ) -> Result<Grant, AccessDenied> {
        if IdRef::same(named, self.person) && self.has_permission(Permission::AddSelf, ticket.department) {
            return ticket.allow(Action::WorkTickets);
        }
        self.allow_managing_collaborators(ticket)
    }

    /// A collaborator may always leave.
    pub fn allow_removing_collaborator(
        &self,
        ticket: &AuthorizedTicket,
        named: IdRef,
    ) -> Result<Grant, AccessDenied> {
        if IdRef::same(Some(named), self.person) {
            ticket.allow(Action::WorkTickets)
        } else {
            self.allow_managing_collaborators(ticket)
        }
    }

    pub fn quarantined_mail(
        &self,
        mail: Option<Protected<QuarantinedMail>>,
    ) -> Result<QuarantinedMail, AccessDenied> {
        self.allow(Action::HandleMail)?;
        mail.map(Protected::into_inner)
            .filter(|mail| mail.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }

    /// Opens an entry of the company's audit log.
    pub fn audit_entry(&self, event: Protected<Event>) -> Option<Event> {
        Some(event.into_inner())
            .filter(|event| self.may(Action::ReadReports) && event.details.company == Some(self.company_id()))
    }
}
