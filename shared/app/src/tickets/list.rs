//! Finding tickets.

use deskless_auth::policy::{Access, SeenTicket, TicketReach};
use deskless_domain::handle::Slug;
use deskless_domain::id::PublicId;
use deskless_domain::ticket::Ticket;
use deskless_store::feeds::{self, Shelves, TicketLane};
use deskless_store::keys;

use crate::{Call, Listed, Paging, Result};

/// The tickets of one company that the caller sees, newest first.
pub async fn list(call: &Call, slug: &Slug, paging: &Paging) -> Result<Listed<Ticket>> {
    let (_, access) = call.attempt().enter(slug).await?;
    let feed = feeds::tickets(access.company_id(), &lanes(&access), Shelves::Any);
    call.list(&feed, paging, |ticket| access.ticket(Some(ticket)).ok().map(SeenTicket::into_inner)).await
}

/// The one ticket of a company that `secret` opens, as a list. `None` opens nothing.
pub async fn find_by_public_id(call: &Call, slug: &Slug, secret: Option<PublicId>) -> Result<Listed<Ticket>> {
    let mut attempt = call.attempt();
    secret.into_iter().for_each(|secret| attempt.reads.want(keys::ticket_by_public_id(secret)));
    let (_, access) = attempt.enter(slug).await?;
    let Some(secret) = secret else { return Ok(Listed::whole([])) };
    let Some(id) = attempt.reads.holder(keys::ticket_by_public_id(secret)).await? else {
        return Ok(Listed::whole([]));
    };
    let ticket = access.ticket_with_secret(attempt.reads.get(keys::ticket(id)).await?, Some(secret));
    Ok(Listed::whole(ticket.ok().map(SeenTicket::into_inner)))
}

/// The lanes that between them hold every ticket within the caller's reach.
pub(crate) fn lanes(access: &Access) -> Vec<TicketLane> {
    match access.ticket_reach() {
        TicketReach::All => vec![TicketLane::All],
        TicketReach::Agent(agent) => vec![TicketLane::AssignedTo(Some(agent)), TicketLane::FiledBy(agent)],
        TicketReach::Filed(requester) => vec![TicketLane::FiledBy(requester)],
        TicketReach::Nothing => Vec::new(),
    }
}
