//! Who sees a ticket, and what they may do to it.

use std::ops::Deref;

use deskless_domain::conversation::Attachment;
use deskless_domain::event::{self, Event, NewEvent, Subject};
use deskless_domain::id::{DepartmentId, PersonId, PublicId};
use deskless_domain::ticket::{Status, Ticket};

use super::{Access, Action, Denied, Grant, Rank, Sealed, customer_view};

/// Which of a company's tickets a caller sees. Lists use it to choose where to look; each row
/// they find is still put to [`Access::ticket`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TicketReach {
    All,
    /// Those that the agent has, collaborates on or filed, and those of their departments.
    Agent(PersonId, Vec<DepartmentId>),
    Filed(PersonId),
    Nothing,
}

/// The part in which a caller sees a ticket.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Part {
    Staff,
    Requester,
    /// Another customer in the public conversation.
    Participant,
    /// Holds the `public_id`.
    Onlooker,
}

/// A ticket that the caller may see. It derefs to what they may read of it.
#[derive(Debug, Clone)]
pub struct SeenTicket {
    stored: Ticket,
    /// `None` where the caller reads all of it.
    view: Option<Box<Ticket>>,
    part: Part,
    shows_collaborators: bool,
    rank: Rank,
    pub(super) grant: Grant,
}

impl Access {
    pub fn ticket_reach(&self) -> TicketReach {
        match self.person {
            None => TicketReach::Nothing,
            Some(_) if self.may(Action::SeeAllTickets) => TicketReach::All,
            Some(agent) if self.may(Action::WorkTickets) => TicketReach::Agent(
                agent,
                self.departments.iter().map(|membership| membership.department).collect(),
            ),
            Some(requester) => TicketReach::Filed(requester),
        }
    }

    pub fn ticket(&self, ticket: Option<Sealed<Ticket>>) -> Result<SeenTicket, Denied> {
        self.ticket_with_secret(ticket, None)
    }

    /// As [`Access::ticket`], where knowing the ticket's `public_id` is enough to read it.
    pub fn ticket_with_secret(
        &self,
        ticket: Option<Sealed<Ticket>>,
        secret: Option<PublicId>,
    ) -> Result<SeenTicket, Denied> {
        let ticket = ticket.map(Sealed::open).filter(|ticket| ticket.company == self.company_id());
        let ticket = ticket.ok_or(Denied::NotFound)?;
        let part = match self.ticket_reach() {
            TicketReach::All => Part::Staff,
            TicketReach::Agent(agent, _)
                if ticket.assignee == Some(agent) || ticket.collaborator(agent).is_some() =>
            {
                Part::Staff
            }
            TicketReach::Agent(_, departments)
                if ticket.department.is_some_and(|own| departments.contains(&own)) =>
            {
                Part::Staff
            }
            TicketReach::Agent(person, _) | TicketReach::Filed(person)
                if ticket.requester == Some(person) =>
            {
                Part::Requester
            }
            TicketReach::Filed(person) if ticket.participants.contains(&person) => Part::Participant,
            _ if secret == Some(ticket.public_id) => Part::Onlooker,
            _ => return Err(Denied::NotFound),
        };
        Ok(self.seen(ticket, part))
    }

    /// A ticket that the caller has just filed. They read it also if they have no part in it from here on.
    pub fn filed_ticket(&self, ticket: Ticket) -> SeenTicket {
        self.seen(ticket, if self.is_staff() { Part::Staff } else { Part::Onlooker })
    }

    fn seen(&self, ticket: Ticket, part: Part) -> SeenTicket {
        let shows_collaborators = match part {
            Part::Staff => self.may_view_collaborators(&ticket),
            Part::Requester | Part::Participant => true,
            // The link shows the ticket and its conversation, and not who works on it.
            Part::Onlooker => false,
        };
        let view = view_of(&ticket, part, shows_collaborators);
        SeenTicket { stored: ticket, view, part, shows_collaborators, rank: self.rank, grant: self.grant() }
    }
}

fn view_of(stored: &Ticket, part: Part, shows_collaborators: bool) -> Option<Box<Ticket>> {
    let mut view = match part {
        Part::Staff if shows_collaborators => return None,
        Part::Staff => stored.clone(),
        Part::Requester | Part::Participant | Part::Onlooker => customer_view::ticket(stored),
    };
    if !shows_collaborators {
        (view.collaborators, view.collaborator_activity) = Default::default();
    }
    Some(Box::new(view))
}

impl SeenTicket {
    /// What the caller may read.
    pub fn into_view(self) -> Ticket {
        self.view.map_or(self.stored, |view| *view)
    }

    /// The whole ticket, to base a change or an event on. It must not be shown.
    pub fn stored(&self) -> &Ticket {
        &self.stored
    }

    /// The ticket after the caller's own change to it.
    pub fn changed_to(&self, stored: Ticket) -> Self {
        Self { view: view_of(&stored, self.part, self.shows_collaborators), stored, ..*self }
    }

    pub fn as_staff(&self) -> bool {
        self.part == Part::Staff
    }

    pub fn shows_collaborators(&self) -> bool {
        self.shows_collaborators
    }

    /// Whether the caller is told of `what`, which happened to this ticket.
    pub fn shows_event(&self, event: &NewEvent) -> bool {
        let of_collaborator = matches!(event.part, Some(event::TicketPart::Collaborator(_)));
        let is_listed = self.as_staff() || customer_view::shows_event(event);
        event.subject == Subject::Ticket(self.id)
            && is_listed
            && (self.shows_collaborators || !of_collaborator)
    }

    /// As [`SeenTicket::shows_event`], to pick from a list.
    pub fn shows_sealed_event(&self, event: &Sealed<Event>) -> bool {
        self.shows_event(&event.0.details)
    }

    /// What the caller reads of one of the ticket's events. A customer reads a file's name only if it is among `files`.
    pub fn open_event(&self, event: Sealed<Event>, files: &[Attachment]) -> Option<Event> {
        let event = Some(event.open()).filter(|event| self.shows_event(&event.details))?;
        Some(if self.as_staff() { event } else { customer_view::event(event, self, files) })
    }

    /// Leave for a staff action on this ticket.
    pub fn allow(&self, action: Action) -> Result<Grant, Denied> {
        (self.as_staff() && self.rank.may(action)).then_some(self.grant).ok_or(Denied::Forbidden)
    }

    /// Leave to change the title, description, priority and category.
    pub fn allow_edit(&self) -> Result<Grant, Denied> {
        matches!(self.part, Part::Staff | Part::Requester).then_some(self.grant).ok_or(Denied::Forbidden)
    }

    pub(super) fn allow_taking_part(&self) -> Result<Grant, Denied> {
        (self.part != Part::Onlooker).then_some(self.grant).ok_or(Denied::Forbidden)
    }

    /// Staff may make any move. A requester may close the ticket, or reopen it once resolved.
    pub fn allow_move(&self, to: Status) -> Result<(), Denied> {
        let requesters_move =
            matches!((self.status, to), (_, Status::Closed) | (Status::Resolved, Status::Open));
        match self.part {
            Part::Staff => Ok(()),
            Part::Requester if requesters_move => Ok(()),
            _ => Err(Denied::Forbidden),
        }
    }
}

impl Deref for SeenTicket {
    type Target = Ticket;

    fn deref(&self) -> &Ticket {
        self.view.as_deref().unwrap_or(&self.stored)
    }
}
