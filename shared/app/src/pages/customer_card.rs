//! The data for the card that describes a ticket's requester.

use deskless_auth::policy::{AuthorizedTicket, PersonSummary};
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, keys, lists};
use futures::{TryFutureExt, try_join};

use crate::identity::customers::CustomerView;
use crate::identity::summaries::load_requester_summary;
use crate::tickets::{TicketLocator, load_ticket};
use crate::{RequestContext, Result};

/// How many of the requester's latest tickets are read. The caller may not see them all.
const TICKETS_READ: usize = 12;
const TICKETS_LISTED: usize = 5;

pub struct CustomerCardData {
    pub ticket: AuthorizedTicket,
    pub requester: Option<PersonSummary>,
    /// `None` unless the requester is one of the company's own customers.
    pub customer: Option<CustomerView>,
    /// The requester's other tickets, newest first.
    pub other_tickets: Vec<AuthorizedTicket>,
}

/// `None` unless the caller sees the ticket as staff. It takes two round trips more than reading the ticket.
pub async fn customer_card(
    context: &RequestContext,
    locator: &TicketLocator,
) -> Result<Option<CustomerCardData>> {
    let mut work = context.begin();
    let (access, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
    let Some(id) = ticket.readable_requester() else {
        let empty =
            |ticket| CustomerCardData { ticket, requester: None, customer: None, other_tickets: Vec::new() };
        return Ok(Some(ticket).filter(AuthorizedTicket::is_staff_view).map(empty));
    };
    let table = work.table;
    let details = async {
        let requester = load_requester_summary(&mut work.loader, &ticket).await?;
        let customer = match access.customer(work.loader.get(keys::person(id)).await?, [&ticket]) {
            Some(person) => Some(CustomerView::load(&mut work, &access, person).await?),
            None => None,
        };
        Ok::<_, crate::Error>((requester, customer))
    };
    let list = lists::tickets(ticket.company, &[TicketList::RequestedBy(id.into())], StatusPartitions::All);
    let latest = Pagination::new(None, TICKETS_READ).single_pass(true);
    let authorize = |other| access.ticket(Some(other)).ok().filter(|other| other.id != ticket.id);
    let ((requester, customer), others) =
        try_join!(details, table.page(&list, latest, authorize).err_into())?;
    let other_tickets = others.into_items().take(TICKETS_LISTED).collect();
    Ok(Some(CustomerCardData { ticket, requester, customer, other_tickets }))
}
