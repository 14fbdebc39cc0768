//! Making a new ticket outbound: staff write first, and its description is mailed to the requester.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::files_to_expect;
use deskless_domain::tickets::{Outbound, Ticket};

use super::NewTicket;
use super::recipients::own_addresses;
use crate::Result;
use crate::context::UnitOfWork;

/// Does nothing unless the request asks for an outbound ticket.
pub(super) async fn apply(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    input: &NewTicket,
    ticket: &mut Ticket,
    errors: &mut ValidationErrors,
) -> Result<()> {
    if errors.optional(&input.outbound) != Some(true) {
        return Ok(());
    }
    let caller = work.caller().await?;
    access.allow(Action::WorkTickets).map_err(|_| AccessDenied::Forbidden)?;
    let own = own_addresses(work, access, input.requester_email.get().into_iter().collect()).await?;
    let problem = match input.requester_email.get() {
        Some(address) if own.contains(address) => Some("This is the help desk's own address."),
        _ if input.requester_email.is_absent() => Some("Give the address to write to."),
        _ => None,
    };
    if let Some(problem) = problem {
        errors.add(input.requester_email.name(), FieldError::other(problem));
    }

    let author = caller.person();
    let files_expected = files_to_expect(errors.optional(&input.file_count).unwrap_or(0));
    ticket.outbound = Some(Outbound { author: author.id, files_expected });
    ticket.first_response_at = Some(work.now);
    // The customer's answer should reach the author. A caller with an API key must name an assignee itself.
    if caller.api_key().is_none() && author.is_active_staff_of(ticket.company) {
        ticket.assignee.get_or_insert(author.id);
    }
    Ok(())
}
