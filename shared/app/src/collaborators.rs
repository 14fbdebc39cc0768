//! Adding, removing and listing a ticket's collaborators.

use deskless_auth::policy::AccessDenied;
use deskless_domain::collaboration::{Collaborator, CollaboratorIds};
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{IdRef, TicketId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::ticket::Ticket;
use deskless_store::keys;

use crate::call::retrying;
use crate::tickets::TicketAt;
use crate::{Call, Listed, Paging, Result};

pub struct Collaboration {
    pub ticket: TicketId,
    pub collaborator: Collaborator,
}

pub async fn list(call: &Call, at: &TicketAt, paging: &Paging) -> Result<Listed<Collaboration>> {
    call.claims()?;
    let (_, ticket) = call.attempt().ticket(at, |_, _| {}).await?;
    if !ticket.shows_collaborators() {
        return Err(AccessDenied::Forbidden.into());
    }
    call.list_of(collaborations(&ticket), |row| row.collaborator.id.uuid(), paging)
}

pub async fn add(call: &Call, at: &TicketAt, person: &Field<IdRef>) -> Result<Collaboration> {
    retrying(|| async {
        let mut attempt = call.attempt();
        person.get().into_iter().for_each(|named| attempt.reads.prefetch(keys::person(*named)));
        let (access, before) = attempt.ticket(at, |_, _| {}).await?;
        let transaction = attempt.change(access.allow_adding_collaborator(&before, person.get().copied())?);
        let named = ValidationErrors::only(person)?;
        if before.stored().collaborator(named).is_some() {
            return Err(Conflict::AlreadyCollaborator.into());
        }
        let eligible =
            before.stored().check_collaborator(access.member(attempt.person(named).await?).as_ref());
        let eligible = eligible.map_err(|error| ValidationErrors::one(person.name(), error))?;

        let mut after = before.stored().clone();
        let collaborator = after.add_collaborator(eligible, call.claims()?.person, attempt.now)?;
        attempt.save_ticket(transaction, &before, after).await?;
        Ok(Collaboration { ticket: before.id, collaborator })
    })
    .await
}

pub async fn remove(call: &Call, at: &TicketAt, named: IdRef) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (access, before) = attempt.ticket(at, |_, _| {}).await?;
        let transaction = attempt.change(access.allow_removing_collaborator(&before, named)?);
        let mut after = before.stored().clone();
        after.remove_collaborator(
            before.stored().collaborator(named).ok_or(AccessDenied::NotFound)?.person,
            Some(call.claims()?.person),
            attempt.now,
        );
        attempt.save_ticket(transaction, &before, after).await.map(drop)
    })
    .await
}

/// Makes the collaborators exactly those named, in one transaction. Those who stay are not judged again.
pub async fn sync(
    call: &Call,
    at: &TicketAt,
    roster: &Field<CollaboratorIds>,
) -> Result<Listed<Collaboration>> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        roster
            .get()
            .into_iter()
            .flat_map(|roster| &roster.0)
            .for_each(|named| attempt.reads.prefetch(keys::person(*named)));
        let (access, before) = attempt.ticket(at, |_, _| {}).await?;
        let transaction = attempt.change(access.allow_managing_collaborators(&before)?);
        let (CollaboratorIds(wanted), by) = (ValidationErrors::only(roster)?, call.claims()?.person);

        let mut after = before.stored().clone();
        for leaving in before
            .stored()
            .collaborators
            .iter()
            .filter(|held| !wanted.iter().any(|named| named.matches(held.person)))
        {
            after.remove_collaborator(leaving.person, Some(by), attempt.now);
        }
        for (index, named) in wanted.into_iter().enumerate() {
            if after.collaborator(named).is_none() {
                match after.check_collaborator(access.member(attempt.person(named).await?).as_ref()) {
                    Ok(person) => _ = after.add_collaborator(person, by, attempt.now)?,
                    Err(error) => {
                        errors.add(roster.name(), FieldError::other(format!("Item {}: {error}", index + 1)))
                    }
                }
            }
        }
        errors.finish()?;
        Ok(Listed::whole(collaborations(attempt.save_ticket(transaction, &before, after).await?.stored())))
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
