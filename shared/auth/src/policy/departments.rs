//! Department permissions, and who may manage a ticket's collaborators.

use deskless_domain::companies::config::department::Permission;
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::tickets::Ticket;

use super::{AccessDenied, Action, AuthorizedTicket, CompanyAccess, Grant};

impl CompanyAccess {
    /// Admins have every permission in every department, and members have what their membership grants. Any
    /// other agent who sees every ticket may see its collaborators, and join them.
    pub fn has_permission(&self, permission: Permission, department: Option<DepartmentId>) -> bool {
        match self.departments.iter().find(|membership| Some(membership.department) == department) {
            _ if self.rank.may(Action::SeeAllTickets) => true,
            Some(membership) => membership.granted().contains(&permission),
            None => {
                self.may(Action::SeeAllTickets)
                    && matches!(permission, Permission::View | Permission::AddSelf)
            }
        }
    }

    /// Whether the caller sees all of a department's tickets.
    pub fn works_in(&self, department: DepartmentId) -> bool {
        self.may(Action::SeeAllTickets)
            || self.departments.iter().any(|membership| membership.department == department)
    }

    /// Whether a staff member who sees `ticket` also sees its collaborators. They need the department's
    /// `view` permission, or must be the assignee, the requester or a collaborator.
    pub(super) fn may_view_collaborators(&self, ticket: &Ticket) -> bool {
        let is_involved = |person| {
            [ticket.assignee, ticket.requester].contains(&Some(person))
                || ticket.collaborator(person).is_some()
        };
        self.has_permission(Permission::View, ticket.department) || self.person.is_some_and(is_involved)
    }

    /// Permission to add or remove any collaborator.
    pub fn allow_managing_collaborators(&self, ticket: &AuthorizedTicket) -> Result<Grant, AccessDenied> {
        let grant = ticket.allow(Action::WorkTickets)?;
        (ticket.assignee == self.person || self.has_permission(Permission::Manage, ticket.department))
            .then_some(grant)
            .ok_or(AccessDenied::Forbidden)
    }

    pub fn allow_adding_collaborator(
        &self,
        ticket: &AuthorizedTicket,
        collaborator: Option<IdRef>,
    ) -> Result<Grant, AccessDenied> {
        if IdRef::same(collaborator, self.person)
            && self.has_permission(Permission::AddSelf, ticket.department)
        {
            return ticket.allow(Action::WorkTickets);
        }
        self.allow_managing_collaborators(ticket)
    }

    /// Collaborators may always remove themselves.
    pub fn allow_removing_collaborator(
        &self,
        ticket: &AuthorizedTicket,
        collaborator: IdRef,
    ) -> Result<Grant, AccessDenied> {
        if IdRef::same(Some(collaborator), self.person) {
            ticket.allow(Action::WorkTickets)
        } else {
            self.allow_managing_collaborators(ticket)
        }
    }
}
