//! Links between the inbox and its tickets.

use deskless_domain::id::{CompanyId, TicketId};

use super::{PageContext, filters};
use crate::browser::{BrowserRequest, Params};

/// Every row's link repeats the list state, so a longer one is dropped to keep the page small.
const MAX_LIST_STATE_BYTES: usize = 250;

/// The URL of a ticket's page. It uses the number in the caller's own company, and the UUID in any other.
pub fn ticket_url(page: &PageContext, company: CompanyId, ticket: TicketId) -> String {
    match page.layout.me().company == Some(company) {
        true => own_ticket_url(ticket.number()),
        false => format!("/app/tickets/{ticket}"),
    }
}

/// The URL of a ticket of the caller's own company.
pub fn own_ticket_url(number: u64) -> String {
    format!("/app/tickets/{number}")
}

/// The filter and cursor. Ticket links carry them, so that the list stays the same when a ticket is opened.
pub fn list_state(request: &BrowserRequest) -> Params {
    let filter = filters::from_request(request);
    let list_state =
        request.query.non_blank("cursor").map_or(filter.clone(), |cursor| filter.with("cursor", cursor));
    if list_state.to_url("").len() <= MAX_LIST_STATE_BYTES { list_state } else { Params::default() }
}
