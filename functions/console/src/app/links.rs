use deskless_domain::id::{CompanyId, TicketId};

use super::{PageContext, filters};
use crate::browser::{BrowserRequest, Params};

const MAX_LIST_STATE_BYTES: usize = 250;

/// A ticket's page: by number in the caller's own company, and elsewhere by id.
pub fn ticket_url(page: &PageContext, company: CompanyId, ticket: TicketId) -> String {
    match page.layout.me().company == Some(company) {
        true => format!("/app/tickets/{}", ticket.number()),
        false => format!("/app/tickets/{ticket}"),
    }
}

/// The part of the query that keeps the list as it is from one ticket to the next.
pub fn list_state(request: &BrowserRequest) -> Params {
    let filter = filters::from_request(request);
    let list_state =
        request.query.non_blank("cursor").map_or(filter.clone(), |cursor| filter.with("cursor", cursor));
    if list_state.to_url("").len() <= MAX_LIST_STATE_BYTES { list_state } else { Params::default() }
}
