//! Merging one ticket into another.

use deskless_auth::policy::Action;
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::TicketRef;
use deskless_domain::input::{Field, FieldError, ValidationErrors};

use super::locate::{load_ticket_for_edit, load_ticket_in};
use super::write::TicketChange;
use super::{TicketLocator, TicketView, write};
use crate::context::retry_on_conflict;
use crate::{RequestContext, Result};

/// Closes the ticket, and shows its conversation in `into` from now on. Returns the closed ticket. Repeating a merge
/// changes nothing.
///
/// Both tickets are written in one transaction. So of two opposite merges, the second finds its survivor closed.
pub async fn merge(
    context: &RequestContext,
    locator: &TicketLocator,
    into: &Field<TicketRef>,
) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, ticket, config) = load_ticket_for_edit(&mut work, locator).await?;
        let mut transaction = work.transaction(ticket.allow(Action::WorkTickets)?);
        let survivor = load_ticket_in(&mut work, &access, ValidationErrors::only(into)?).await?;
        survivor.allow(Action::WorkTickets)?;
        if survivor.id == ticket.id {
            let error = FieldError::other("A ticket cannot be merged into itself.");
            return Err(ValidationErrors::one(into.name(), error).into());
        }
        if ticket.merged_into == Some(survivor.id) {
            return TicketView::load(&mut work, ticket, config).await;
        }

        let (mut closed, mut extended) = (ticket.stored().clone(), survivor.stored().clone());
        closed.merge_into(&mut extended, work.now)?;
        let close = TicketChange::triage(ticket.stored(), closed);
        let extend = TicketChange::triage(survivor.stored(), extended).with_merged_ticket(ticket.stored());
        let closed = write::stage(&mut work.loader, &mut transaction, close).await?;
        let extended = write::stage(&mut work.loader, &mut transaction, extend).await?;
        let merged = NewEvent::internal(EventKind::TicketMerged, &extended.ticket).with_change(
            FieldName::MergedFrom,
            (),
            ticket.id,
        );
        work.commit(transaction, [closed.events, extended.events, vec![merged]].concat()).await?;
        TicketView::load(&mut work, ticket.with_stored(closed.ticket), config).await
    })
    .await
}
