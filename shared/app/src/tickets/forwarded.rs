//! Giving a forwarded ticket to the customer who wrote the forwarded email.

use deskless_auth::policy::Action;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::PersonId;
use deskless_domain::input::ValidationErrors;

use super::locate::{load_ticket, prefetch_for_edit};
use super::requester::{NewRequester, change_requester};
use super::write::TicketChange;
use super::{TicketLocator, TicketView, read_view, write};
use crate::context::retry_on_conflict;
use crate::identity::contacts::ContactAddress;
use crate::{RequestContext, Result};

/// The forwarded email becomes the description, its sender the requester, and the forwarder's words a note. Inbound
/// mail does the same automatically if it can verify that a staff member sent the forward.
pub async fn use_original_sender(context: &RequestContext, locator: &TicketLocator) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = load_ticket(&mut work, locator, prefetch_for_edit).await?;
        let mut transaction = work.transaction(before.allow(Action::AssignTickets)?);
        let forward = before.unproven_forward().ok_or(Conflict::NotForwarded)?;

        let mut after = before.stored().clone();
        let note = after.unwrap_forward(&forward, before.requester.unwrap_or(PersonId::SYSTEM));
        let sender = NewRequester::Contact(ContactAddress::new(forward.from.clone(), forward.full_name()));
        let changed = change_requester(&mut work, &mut transaction, &access, &mut after, sender).await?;
        let (requester, person_events) =
            changed.map_err(|error| ValidationErrors::one("requester_email", error))?;

        let edit = TicketChange::edit(before.stored(), after).with_new_requester(requester);
        let change = note.into_iter().fold(edit, TicketChange::with_comment);
        let staged = write::stage(&mut work.loader, &mut transaction, change).await?;
        work.commit(transaction, [person_events, staged.events].concat()).await
    })
    .await?;
    read_view(context, locator).await
}
