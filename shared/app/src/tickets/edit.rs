//! Editing, assigning and deleting a ticket.

use std::sync::Arc;

use deskless_auth::policy::{Action, AuthorizedTicket, Protected};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{CommentId, IdRef};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{Transaction, keys};
use futures::join;

use super::assignee::{assign_to, taken_by_answering};
use super::locate::{load_ticket, load_ticket_for_edit, prefetch_for_edit};
use super::ticket_edit::{EditOutcome, EditTarget};
use super::unseen_messages::has_unseen_messages;
use super::write::TicketChange;
use super::{TicketEdit, TicketLocator, TicketView, Versions, write};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::summaries::load_requester_summary;
use crate::{RequestContext, Result};

/// Only a value that differs from what the caller reads needs a permission. So sending a ticket back as it
/// was read is never an error.
pub async fn edit(
    context: &RequestContext,
    locator: &TicketLocator,
    edit: &TicketEdit,
) -> Result<TicketView> {
    edit_if_all_seen(context, locator, edit, &Field::default()).await
}

/// Like [`edit`], but refuses if someone else has written after the comment `last_seen`.
pub async fn edit_if_all_seen(
    context: &RequestContext,
    locator: &TicketLocator,
    edit: &TicketEdit,
    last_seen: &Field<Option<CommentId>>,
) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        edit.fields.prefetch_people(&mut work.loader);
        let (access, before, config) = load_ticket_for_edit(&mut work, locator).await?;
        let mut transaction = work.transaction(before.allow_edit()?);
        check_version(&before, &edit.expected)?;
        let mut errors = ValidationErrors::default();
        if has_unseen_messages(&work, &before, context.claims()?.person, last_seen, &mut errors).await? {
            return Err(Conflict::ConversationChanged.into());
        }

        let is_answer = edit.resolution.get().is_some_and(|text| before.is_new_resolution(text));
        let taken_by = if is_answer { taken_by_answering(&mut work, &access, &before).await? } else { None };
        let target = EditTarget { access: &access, ticket: &before, config: &config, taken_by };
        let edited = edit.apply(&mut work, &mut transaction, target, errors).await?;
        commit_and_view(&mut work, transaction, &before, edited, config).await
    })
    .await
}

/// Assigns a ticket to an agent, and returns that agent.
pub async fn assign(
    context: &RequestContext,
    locator: &TicketLocator,
    agent: &Field<IdRef>,
) -> Result<Person> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        if let Some(agent) = agent.get() {
            work.loader.prefetch(keys::person(*agent));
        }
        let (access, before) = load_ticket(&mut work, locator, prefetch_for_edit).await?;
        let mut transaction = work.transaction(before.allow(Action::AssignTickets)?);

        let mut after = before.stored().clone();
        let named = ValidationErrors::only(agent)?;
        let agent = assign_to(&mut work, &mut transaction, &access, &mut after, named).await?;
        write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after)).await?;
        Ok(agent)
    })
    .await
}

/// Gives the ticket a new secret. The old one stops working at once, and so do its reply addresses. It takes the
/// same permission as deleting the ticket, since it locks out everyone who has the link.
pub async fn replace_public_id(context: &RequestContext, locator: &TicketLocator) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, before, config) = load_ticket_for_edit(&mut work, locator).await?;
        let transaction = work.transaction(before.allow(Action::DeleteTickets)?);
        let mut after = before.stored().clone();
        after.replace_public_id();
        let edited = EditOutcome { ticket: after, person_events: Vec::new(), new_requester: None };
        commit_and_view(&mut work, transaction, &before, edited, config).await
    })
    .await
}

/// Deletes a ticket. A job then deletes its comments and files. Its events stay in the audit log, without
/// their text.
pub async fn delete(context: &RequestContext, locator: &TicketLocator, expected: &Versions) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
        let transaction = work.transaction(ticket.allow(Action::DeleteTickets)?);
        check_version(&ticket, expected)?;
        write::delete(&work.loader, transaction, ticket.stored()).await
    })
    .await
}

fn check_version(ticket: &AuthorizedTicket, expected: &Versions) -> Result<(), Conflict> {
    match expected {
        Some(versions) if !versions.contains(&ticket.revision()) => Err(Conflict::VersionMismatch),
        _ => Ok(()),
    }
}

/// The requester is read while the edit commits, which saves a round trip.
async fn commit_and_view(
    work: &mut UnitOfWork<'_>,
    mut transaction: Transaction,
    before: &AuthorizedTicket,
    edited: EditOutcome,
    config: Arc<CompanyConfig>,
) -> Result<TicketView> {
    let change =
        TicketChange::edit(before.stored(), edited.ticket).with_new_requester(edited.new_requester.clone());
    let staged = write::stage(&mut work.loader, &mut transaction, change).await?;
    let after = before.with_stored(staged.ticket);
    let mut loader = work.loader.clone();
    let requester = async {
        match edited.new_requester {
            Some(person) => Ok(after.requester_summary(Some(Protected::new(person)))),
            None => load_requester_summary(&mut loader, &after).await,
        }
    };
    let events = [edited.person_events, staged.events].concat();
    let commit = async { if events.is_empty() { Ok(()) } else { work.commit(transaction, events).await } };
    let (committed, requester) = join!(commit, requester);
    committed?;
    Ok(TicketView::new(work, after, config, requester?))
}
