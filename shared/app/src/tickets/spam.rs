//! Marking a ticket as spam, and undoing that.

use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::ConfigResource;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::mail::sender_lists::{BlockedSender, ListedSender, SenderPattern};
use deskless_domain::tickets::{SpamMark, Ticket};
use deskless_store::{Transaction, keys};
use uuid::Uuid;

use super::assignee::is_active_staff;
use super::locate::load_ticket_for_edit;
use super::write::TicketChange;
use super::{TicketLocator, TicketView, write};
use crate::companies::config::{stage_delete_own_item, stage_own_item};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{RequestContext, Result};

/// Blocking the sender takes the right to edit the list of blocked senders. A second call changes nothing, unless it
/// adds the block.
pub async fn mark_spam(
    context: &RequestContext,
    locator: &TicketLocator,
    block_sender: &Field<bool>,
) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before, config) = load_ticket_for_edit(&mut work, locator).await?;
        let mut transaction = work.transaction(before.allow(Action::WorkTickets)?);
        let mut errors = ValidationErrors::default();
        let blocks = errors.optional(block_sender).unwrap_or(false);
        errors.finish()?;

        let mut mark = before.spam.unwrap_or(SpamMark { at: work.now, blocked_sender: None });
        let mut events = Vec::new();
        if blocks && let Some(entry) = new_block(&mut work, &access, &before, block_sender.name()).await? {
            mark.blocked_sender = Some(entry.uuid());
            events.push(NewEvent::for_config(
                BlockedSender::CREATED,
                before.company,
                entry.uuid(),
                None,
                Some(&entry),
            ));
            stage_own_item(&mut work.loader, &mut transaction, &access, entry).await?;
        }
        let after = Ticket { spam: Some(mark), ..before.stored().clone() };
        let after = commit(&mut work, transaction, &before, after, events).await?;
        TicketView::load(&mut work, before.with_stored(after), config).await
    })
    .await
}

/// It also removes the block that came with the mark, if the caller may.
pub async fn unmark_spam(context: &RequestContext, locator: &TicketLocator) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before, _) = load_ticket_for_edit(&mut work, locator).await?;
        let mut transaction = work.transaction(before.allow(Action::WorkTickets)?);
        let Some(mark) = before.spam else { return Ok(()) };
        let mut events = Vec::new();
        if let Some(entry) = mark.blocked_sender.filter(|_| access.may(Action::ManageConfig)) {
            events.extend(stage_unblock(&mut work, &mut transaction, &access, entry).await?);
        }
        let mut after = Ticket { spam: None, ..before.stored().clone() };
        drop_former_assignee(&mut work, &access, &mut after).await?;
        commit(&mut work, transaction, &before, after, events).await.map(drop)
    })
    .await
}

/// The entry that blocks the requester. `None` if they are blocked already.
async fn new_block(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    ticket: &AuthorizedTicket,
    field: &str,
) -> Result<Option<BlockedSender>> {
    ticket.allow(Action::ManageConfig)?;
    let refuse = |message| ValidationErrors::one(field, FieldError::other(message));
    let no_address = || refuse("This ticket's requester has no address to block.");
    let requester = ticket.requester.ok_or_else(no_address)?;
    if access
        .member(work.person(requester.into()).await?)
        .is_some_and(|member| member.is_staff_of(ticket.company))
    {
        return Err(refuse("This ticket's requester is on your staff.").into());
    }
    let email = ticket.requester_address(work.person(requester.into()).await?).ok_or_else(no_address)?;
    let address = SenderPattern::of_address(&email);
    let is_blocked = work
        .loader
        .exists(keys::config_item_by_name::<BlockedSender>(ticket.company, address.as_str()))
        .await?;
    Ok((!is_blocked).then(|| ListedSender { id: Uuid::now_v7(), address, created_at: work.now }.into()))
}

async fn stage_unblock(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    id: Uuid,
) -> Result<Option<NewEvent>> {
    let company = access.company_id();
    let Ok(item) =
        access.config_item(work.loader.get(keys::config_item::<BlockedSender>(company, id)).await?)
    else {
        return Ok(None);
    };
    stage_delete_own_item::<BlockedSender>(work, transaction, access, id).await?;
    Ok(Some(NewEvent::for_config(BlockedSender::DELETED, company, id, Some(&item.resource), None)))
}

/// Unassigns an agent who has left. The job that does so reads the agent's list of tickets, which has no spam.
async fn drop_former_assignee(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    ticket: &mut Ticket,
) -> Result<()> {
    let Some(assignee) = ticket.assignee.filter(|_| !ticket.is_closed()) else { return Ok(()) };
    if !is_active_staff(work, access, assignee).await? {
        ticket.assignee = None;
    }
    Ok(())
}

async fn commit(
    work: &mut UnitOfWork<'_>,
    mut transaction: Transaction,
    before: &AuthorizedTicket,
    after: Ticket,
    mut events: Vec<NewEvent>,
) -> Result<Ticket> {
    if before.spam.is_some() != after.spam.is_some() {
        let kind =
            if after.spam.is_some() { EventKind::TicketMarkedSpam } else { EventKind::TicketUnmarkedSpam };
        events.push(NewEvent::internal(kind, &after));
    }
    if events.is_empty() {
        return Ok(after);
    }
    let staged =
        write::stage(&mut work.loader, &mut transaction, TicketChange::triage(before.stored(), after))
            .await?;
    work.commit(transaction, [events, staged.events].concat()).await?;
    Ok(staged.ticket)
}
