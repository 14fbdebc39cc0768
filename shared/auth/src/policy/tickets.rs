//! Who sees a ticket, and what they may do to it.

use std::ops::Deref;
use std::sync::Arc;

use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::events;
use deskless_domain::events::{Event, NewEvent, Subject};
use deskless_domain::id::{DepartmentId, PersonId, PublicId};
use deskless_domain::tickets::conversation::Attachment;
use deskless_domain::tickets::{Status, Ticket};

use super::{AccessDenied, Action, CompanyAccess, Grant, Protected, Rank, customer_view};

/// Which of a company's tickets a caller sees. Lists use it to choose the partitions to query. Each row that
/// they find must still pass [`CompanyAccess::ticket`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TicketScope {
    All,
    /// The tickets that the agent is assigned to, collaborates on or requested, and those of their
    /// departments.
    Agent(PersonId, Vec<DepartmentId>),
    Customer(PersonId),
    Nothing,
}

/// The role in which a caller sees a ticket.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum TicketRole {
    Staff,
    Requester,
    /// Another customer in the public conversation.
    Participant,
    /// Someone who has the ticket's `public_id`.
    LinkViewer,
}

/// A ticket that the caller may see. It derefs to the part that they may read.
#[derive(Debug, Clone)]
pub struct AuthorizedTicket {
    /// Boxed, because a list moves each of its tickets several times.
    stored: Box<Ticket>,
    /// `None` if the caller may read the whole ticket.
    view: Option<Box<Ticket>>,
    /// Empty until [`AuthorizedTicket::with_config`] is called.
    public_fields: PublicFields,
    role: TicketRole,
    shows_collaborators: bool,
    rank: Rank,
    may_assign: bool,
    pub(super) grant: Grant,
}

impl CompanyAccess {
    pub fn ticket_scope(&self) -> TicketScope {
        match self.person {
            None => TicketScope::Nothing,
            Some(_) if self.may(Action::SeeAllTickets) => TicketScope::All,
            Some(agent) if self.may(Action::WorkTickets) => TicketScope::Agent(
                agent,
                self.departments.iter().map(|membership| membership.department).collect(),
            ),
            Some(requester) => TicketScope::Customer(requester),
        }
    }

    pub fn ticket(&self, ticket: Option<Protected<Ticket>>) -> Result<AuthorizedTicket, AccessDenied> {
        self.ticket_with_secret(ticket, None)
    }

    /// Like [`CompanyAccess::ticket`], but a caller who gives the ticket's `public_id` as `secret` may read
    /// it too.
    pub fn ticket_with_secret(
        &self,
        ticket: Option<Protected<Ticket>>,
        secret: Option<PublicId>,
    ) -> Result<AuthorizedTicket, AccessDenied> {
        let ticket = ticket.map(Protected::into_inner).filter(|ticket| ticket.company == self.company_id());
        let ticket = ticket.ok_or(AccessDenied::NotFound)?;
        let collaborators = ticket.collaborators.iter().map(|collaborator| collaborator.person);
        let role = match self.ticket_scope() {
            _ if self.works_on(ticket.assignee, collaborators, ticket.department) => TicketRole::Staff,
            TicketScope::Agent(person, _) | TicketScope::Customer(person)
                if ticket.requester == Some(person) =>
            {
                TicketRole::Requester
            }
            TicketScope::Customer(person) if ticket.participants.contains(&person) => TicketRole::Participant,
            _ if secret == Some(ticket.public_id) => TicketRole::LinkViewer,
            _ => return Err(AccessDenied::NotFound),
        };
        Ok(self.authorize_ticket(ticket, role))
    }

    /// Whether the caller sees a ticket with these people and this department as staff.
    pub(super) fn works_on(
        &self,
        assignee: Option<PersonId>,
        collaborators: impl Iterator<Item = PersonId>,
        department: Option<DepartmentId>,
    ) -> bool {
        let Some(caller) = self.person.filter(|_| self.is_staff()) else { return false };
        self.may(Action::SeeAllTickets)
            || assignee.into_iter().chain(collaborators).any(|person| person == caller)
            || department.is_some_and(|department| self.works_in(department))
    }

    /// Authorizes a ticket that the caller has just created. They may read it now, even if they have no
    /// access to it later.
    pub fn created_ticket(&self, ticket: Ticket) -> AuthorizedTicket {
        self.authorize_ticket(
            ticket,
            if self.is_staff() { TicketRole::Staff } else { TicketRole::LinkViewer },
        )
    }

    fn authorize_ticket(&self, ticket: Ticket, role: TicketRole) -> AuthorizedTicket {
        let shows_collaborators = match role {
            TicketRole::Staff => self.may_view_collaborators(&ticket),
            TicketRole::Requester | TicketRole::Participant => true,
            // The link shows the ticket and its conversation, and not who works on it.
            TicketRole::LinkViewer => false,
        };
        let public_fields = PublicFields::default();
        let view = view_of(&ticket, role, shows_collaborators, &public_fields);
        AuthorizedTicket {
            stored: Box::new(ticket),
            view,
            public_fields,
            role,
            shows_collaborators,
            rank: self.rank,
            may_assign: self.may(Action::AssignTickets),
            grant: self.grant(),
        }
    }
}

fn view_of(
    stored: &Ticket,
    role: TicketRole,
    shows_collaborators: bool,
    public_fields: &PublicFields,
) -> Option<Box<Ticket>> {
    let mut view = match role {
        TicketRole::Staff if shows_collaborators => return None,
        TicketRole::Staff => stored.clone(),
        TicketRole::Requester => customer_view::ticket(stored, public_fields),
        // A rating is between the requester and the staff.
        TicketRole::Participant | TicketRole::LinkViewer => {
            Ticket { satisfaction: None, ..customer_view::ticket(stored, public_fields) }
        }
    };
    if !shows_collaborators {
        view.collaborators.clear();
        view.collaborator_activity.clear();
    }
    Some(Box::new(view))
}

impl AuthorizedTicket {
    /// What the caller may read.
    pub fn into_view(self) -> Ticket {
        *self.view.unwrap_or(self.stored)
    }

    /// The whole ticket, for building a change or an event. It must not be shown to the caller.
    pub fn stored(&self) -> &Ticket {
        &self.stored
    }

    /// The same authorization for the ticket as it is after the caller's own change.
    pub fn with_stored(&self, stored: Ticket) -> Self {
        let view = view_of(&stored, self.role, self.shows_collaborators, &self.public_fields);
        Self { view, stored: Box::new(stored), public_fields: self.public_fields.clone(), ..*self }
    }

    /// Adds the public custom fields to a customer's view, which has none until then. Also returns the part of
    /// `config` that goes with the view: an agent who is only the requester gets no staff fields.
    pub fn with_config(mut self, config: Arc<CompanyConfig>) -> (Self, Arc<CompanyConfig>) {
        if self.is_staff_view() {
            return (self, config);
        }
        self.public_fields = config.public_fields();
        self.view = view_of(&self.stored, self.role, self.shows_collaborators, &self.public_fields);
        (self, Arc::new(Arc::unwrap_or_clone(config).for_customers()))
    }

    pub fn is_staff_view(&self) -> bool {
        self.role == TicketRole::Staff
    }

    pub fn shows_collaborators(&self) -> bool {
        self.shows_collaborators
    }

    /// Whether the caller may see `event`. It must be an event of this ticket.
    pub fn shows_event(&self, event: &NewEvent) -> bool {
        let is_about_collaborator = matches!(event.part, Some(events::TicketPart::Collaborator(_)));
        let is_listed = self.is_staff_view() || customer_view::shows_event(event);
        event.subject == Subject::Ticket(self.id)
            && is_listed
            && (self.shows_collaborators || !is_about_collaborator)
    }

    /// Like [`AuthorizedTicket::shows_event`], for filtering a list.
    pub fn shows_protected_event(&self, event: &Protected<Event>) -> bool {
        self.shows_event(&event.0.details)
    }

    /// Returns what the caller may read of one of the ticket's events. A customer sees a file's name only if
    /// the file is in `files`.
    pub fn open_event(&self, event: Protected<Event>, files: &[Attachment]) -> Option<Event> {
        let event = Some(event.into_inner()).filter(|event| self.shows_event(&event.details))?;
        if self.is_staff_view() {
            Some(event)
        } else {
            customer_view::event(event, self, files, &self.public_fields)
        }
    }

    /// Permission for a staff action on this ticket.
    pub fn allow(&self, action: Action) -> Result<Grant, AccessDenied> {
        let may = if action == Action::AssignTickets { self.may_assign } else { self.rank.may(action) };
        (self.is_staff_view() && may).then_some(self.grant).ok_or(AccessDenied::Forbidden)
    }

    /// Permission to change the title, description, priority and category.
    pub fn allow_edit(&self) -> Result<Grant, AccessDenied> {
        matches!(self.role, TicketRole::Staff | TicketRole::Requester)
            .then_some(self.grant)
            .ok_or(AccessDenied::Forbidden)
    }

    /// Only the requester rates a ticket. Also returns their id.
    pub fn allow_rating(&self) -> Result<(Grant, PersonId), AccessDenied> {
        let requester = self.grant.actor().person().filter(|caller| Some(*caller) == self.requester);
        requester.map(|requester| (self.grant, requester)).ok_or(AccessDenied::Forbidden)
    }

    pub(super) fn allow_commenting(&self) -> Result<Grant, AccessDenied> {
        (self.role != TicketRole::LinkViewer).then_some(self.grant).ok_or(AccessDenied::Forbidden)
    }

    /// Staff may set any status. A requester may close the ticket, or reopen it if it is resolved.
    pub fn allow_status_change(&self, to: Status) -> Result<(), AccessDenied> {
        let requester_may = to.is_closed() || (self.status.can_be_reopened() && to == Status::Open);
        match self.role {
            TicketRole::Staff => Ok(()),
            TicketRole::Requester if requester_may => Ok(()),
            _ => Err(AccessDenied::Forbidden),
        }
    }
}

impl Deref for AuthorizedTicket {
    type Target = Ticket;

    fn deref(&self) -> &Ticket {
        self.view.as_deref().unwrap_or(&self.stored)
    }
}
