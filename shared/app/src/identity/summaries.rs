//! Loading the summaries of the people who appear on a page, in one batch.

use std::collections::HashMap;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess, PersonSummary};
use deskless_domain::handle::Email;
use deskless_domain::id::PersonId;
use deskless_store::{BatchLoader, keys};

use crate::Result;
use crate::context::UnitOfWork;

#[derive(Debug, Clone, Default)]
pub struct PersonSummaries {
    known: HashMap<PersonId, PersonSummary>,
    unknown: PersonSummary,
}

impl PersonSummaries {
    pub fn of(&self, person: PersonId) -> &PersonSummary {
        self.known.get(&person).unwrap_or(&self.unknown)
    }
}

/// `people` must come from records that `access` has authorized.
pub(crate) async fn load_summaries(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    people: Vec<PersonId>,
) -> Result<PersonSummaries> {
    people.iter().for_each(|person| work.loader.prefetch(keys::person(*person)));
    let mut summaries = PersonSummaries::default();
    for person in people {
        summaries.known.insert(person, access.person_summary(person, work.person(person.into()).await?));
    }
    Ok(summaries)
}

/// Adds the requester's summary, with every detail that the caller may read.
pub(crate) async fn add_requester(
    work: &mut UnitOfWork<'_>,
    summaries: &mut PersonSummaries,
    ticket: &AuthorizedTicket,
) -> Result<()> {
    summaries.known.extend(ticket.requester.zip(load_requester_summary(&mut work.loader, ticket).await?));
    Ok(())
}

/// `None` unless the ticket has a requester, and the caller sees it as staff.
pub(crate) async fn load_requester_summary(
    loader: &mut BatchLoader<'_>,
    ticket: &AuthorizedTicket,
) -> Result<Option<PersonSummary>> {
    let Some(requester) = ticket.readable_requester() else { return Ok(None) };
    Ok(ticket.requester_summary(loader.get(keys::person(requester)).await?))
}

/// The addresses of a ticket's customers, for staff on the ticket.
pub(crate) async fn customer_addresses(
    loader: &mut BatchLoader<'_>,
    access: &CompanyAccess,
    ticket: &AuthorizedTicket,
) -> Result<Vec<Email>> {
    if !ticket.is_staff_view() {
        return Ok(Vec::new());
    }
    ticket.customers().for_each(|customer| loader.prefetch(keys::person(customer)));
    let requester = load_requester_summary(loader, ticket).await?;
    let participants =
        loader.get_all(ticket.participants.iter().copied().map(keys::person).collect()).await?;
    let participants =
        participants.into_iter().map(|person| access.person_summary(person.id(), Some(person)));
    Ok(requester.into_iter().chain(participants).filter_map(|summary| summary.email).collect())
}
