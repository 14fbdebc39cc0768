//! The data for the page that previews a merge.

use deskless_auth::policy::{Action, AuthorizedTicket};
use deskless_domain::id::TicketRef;

use crate::identity::summaries::{add_requester, load_summaries};
use crate::tickets::load_ticket;
use crate::{PersonSummaries, RequestContext, Result};

/// A ticket that the caller may merge, with its customers.
pub struct MergeCandidate {
    pub ticket: AuthorizedTicket,
    pub people: PersonSummaries,
}

pub async fn merge_candidate(context: &RequestContext, named: TicketRef) -> Result<MergeCandidate> {
    let mut work = context.begin();
    let (access, ticket) = load_ticket(&mut work, &named.into(), |_, _| {}).await?;
    ticket.allow(Action::WorkTickets)?;
    let mut people = load_summaries(&mut work, &access, ticket.customers().collect()).await?;
    add_requester(&mut work, &mut people, &ticket).await?;
    Ok(MergeCandidate { ticket, people })
}
