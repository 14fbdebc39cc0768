//! Adding, removing and listing a ticket's collaborators.

use deskless_auth::policy::AccessDenied;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{IdRef, TicketId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::collaborators::{Collaborator, CollaboratorIds};
use deskless_store::keys;

use super::locate::{load_ticket, prefetch_for_edit};
use super::write;
use super::write::TicketChange;
use crate::context::retry_on_conflict;
use crate::tickets::TicketLocator;
use crate::{PageRequest, Paginated, RequestContext, Result};

pub struct Collaboration {
    pub ticket: TicketId,
    pub collaborator: Collaborator,
}

pub async fn list(
    context: &RequestContext,
    locator: &TicketLocator,
    page_request: &PageRequest,
) -> Result<Paginated<Collaboration>> {
    context.claims()?;
    let (_, ticket) = load_ticket(&mut context.begin(), locator, |_, _| {}).await?;
    if !ticket.shows_collaborators() {
        return Err(AccessDenied::Forbidden.into());
    }
    context.page_of(collaborations(&ticket), |row| row.collaborator.id.uuid(), page_request)
}

pub async fn add(
    context: &RequestContext,
    locator: &TicketLocator,
    person: &Field<IdRef>,
) -> Result<Collaboration> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        if let Some(named) = person.get() {
            work.loader.prefetch(keys::person(*named));
        }
        let (access, before) = load_ticket(&mut work, locator, prefetch_for_edit).await?;
        let transaction = work.transaction(access.allow_adding_collaborator(&before, person.get().copied())?);
        let named = ValidationErrors::only(person)?;
        if before.stored().collaborator(named).is_some() {
            return Err(Conflict::AlreadyCollaborator.into());
        }
        let eligible = before.stored().check_collaborator(access.member(work.person(named).await?).as_ref());
        let eligible = eligible.map_err(|error| ValidationErrors::one(person.name(), error))?;

        let mut after = before.stored().clone();
        let collaborator = after.add_collaborator(eligible, context.claims()?.person, work.now)?;
        write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after)).await?;
        Ok(Collaboration { ticket: before.id, collaborator })
    })
    .await
}

pub async fn remove(context: &RequestContext, locator: &TicketLocator, named: IdRef) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = load_ticket(&mut work, locator, prefetch_for_edit).await?;
        let transaction = work.transaction(access.allow_removing_collaborator(&before, named)?);
        let mut after = before.stored().clone();
        let person = before.stored().collaborator(named).ok_or(AccessDenied::NotFound)?.person;
        after.remove_collaborator(person, Some(context.claims()?.person), work.now);
        write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after))
            .await
            .map(drop)
    })
    .await
}

/// Replaces the collaborators with those in `ids`, in one transaction. The eligibility of those who stay is
/// not checked again.
pub async fn sync(
    context: &RequestContext,
    locator: &TicketLocator,
    ids: &Field<CollaboratorIds>,
) -> Result<Paginated<Collaboration>> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        if let Some(CollaboratorIds(ids)) = ids.get() {
            ids.iter().for_each(|named| work.loader.prefetch(keys::person(*named)));
        }
        let (access, before) = load_ticket(&mut work, locator, prefetch_for_edit).await?;
        let transaction = work.transaction(access.allow_managing_collaborators(&before)?);
        let CollaboratorIds(wanted) = ValidationErrors::only(ids)?;
        let by = context.claims()?.person;

        let mut after = before.stored().clone();
        for collaborator in &before.stored().collaborators {
            if !wanted.iter().any(|named| named.matches(collaborator.person)) {
                after.remove_collaborator(collaborator.person, Some(by), work.now);
            }
        }
        for (index, named) in wanted.into_iter().enumerate() {
            if after.collaborator(named).is_none() {
                match after.check_collaborator(access.member(work.person(named).await?).as_ref()) {
                    Ok(person) => _ = after.add_collaborator(person, by, work.now)?,
                    Err(error) => {
                        errors.add(ids.name(), FieldError::other(format!("Item {}: {error}", index + 1)))
                    }
                }
            }
        }
        errors.finish()?;
        let stored =
            write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after)).await?;
        Ok(Paginated::single_page(collaborations(&stored)))
    })
    .await
}

fn collaborations(ticket: &Ticket) -> Vec<Collaboration> {
    ticket
        .collaborators
        .iter()
        .map(|collaborator| Collaboration { ticket: ticket.id, collaborator: collaborator.clone() })
        .collect()
}
