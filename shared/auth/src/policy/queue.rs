//! Who sees the queue's rows, and saved views.

use deskless_domain::events::Event;
use deskless_domain::id::PersonId;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Comment;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_domain::tickets::queue::{Message, QueueRow};
use deskless_domain::tickets::view::View;
use deskless_domain::time::Time;

use super::{AccessDenied, Action, AuthorizedTicket, CompanyAccess, Grant, Protected, customer_view};

/// The part of a queue row that the caller may read.
#[derive(Debug, Clone)]
pub struct AuthorizedRow {
    row: QueueRow,
    is_staff_view: bool,
}

impl AuthorizedRow {
    pub fn row(&self) -> &QueueRow {
        &self.row
    }

    pub fn matches(&self, filter: &TicketFilter) -> bool {
        if self.is_staff_view { filter.matches(&self.row) } else { filter.matches_for_customer(&self.row) }
    }
}

impl AuthorizedTicket {
    pub fn to_row(&self) -> AuthorizedRow {
        AuthorizedRow { row: QueueRow::of(self), is_staff_view: self.is_staff_view() }
    }
}

impl CompanyAccess {
    /// Only staff read the queue. An agent who is only a ticket's requester gets what a customer would.
    pub fn queue_row(&self, row: Protected<QueueRow>) -> Option<AuthorizedRow> {
        let row = Some(row.into_inner()).filter(|row| self.is_staff() && row.company == self.company_id())?;
        if self.works_on(row.assignee, row.collaborators.iter().copied(), row.department) {
            return Some(AuthorizedRow { row, is_staff_view: true });
        }
        let is_requester = row.requester.is_some() && row.requester == self.person;
        is_requester.then(|| AuthorizedRow { row: customer_view::queue_row(&row), is_staff_view: false })
    }

    /// Staff see the shared views and their own. Not even an admin sees another person's.
    pub fn view(&self, view: Option<Protected<View>>) -> Result<View, AccessDenied> {
        self.allow(Action::WorkTickets)?;
        let is_shown = |view: &View| {
            view.company == self.company_id() && (view.shared || Some(view.created_by) == self.person)
        };
        view.map(Protected::into_inner).filter(is_shown).ok_or(AccessDenied::NotFound)
    }

    /// Permission to edit or delete a view or a macro that the caller sees.
    pub fn allow_editing_shared(&self, created_by: PersonId) -> Result<Grant, AccessDenied> {
        self.allow(if Some(created_by) == self.person { Action::WorkTickets } else { Action::Moderate })
    }
}

// Whoever writes a ticket may have to compute its queue state. These methods give what that needs, and no text.

impl Protected<Comment> {
    pub fn to_message(&self, ticket: &Ticket) -> Option<Message> {
        Message::of_comment(&self.0, ticket)
    }
}

impl Protected<Event> {
    /// The event's time, if it finished its ticket.
    pub fn finished_ticket_at(&self) -> Option<Time> {
        self.0.details.finishes_ticket().then_some(self.0.at)
    }
}
