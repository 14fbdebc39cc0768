//! The people who appear on a page, read together.

use std::collections::HashMap;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess, PersonSummary};
use deskless_domain::id::PersonId;
use deskless_store::{BatchLoader, keys};

use crate::Result;
use crate::call::Attempt;

#[derive(Debug, Clone, Default)]
pub struct Cards {
    known: HashMap<PersonId, PersonSummary>,
    unknown: PersonSummary,
}

impl Cards {
    pub fn of(&self, person: PersonId) -> &PersonSummary {
        self.known.get(&person).unwrap_or(&self.unknown)
    }
}

impl Attempt<'_> {
    /// `people` must come from records that `access` has opened.
    pub(crate) async fn cards(&mut self, access: &CompanyAccess, people: Vec<PersonId>) -> Result<Cards> {
        people.iter().for_each(|person| self.reads.prefetch(keys::person(*person)));
        let mut summaries = Cards::default();
        for person in people {
            summaries.known.insert(person, access.person_summary(person, self.person(person.into()).await?));
        }
        Ok(summaries)
    }

    /// Adds all that the caller may read of the ticket's requester.
    pub(crate) async fn add_requester(
        &mut self,
        summaries: &mut Cards,
        ticket: &AuthorizedTicket,
    ) -> Result<()> {
        summaries.known.extend(ticket.requester.zip(requester_card(&mut self.reads, ticket).await?));
        Ok(())
    }
}

/// `None` unless the ticket has a requester, and the caller sees it as staff.
pub(crate) async fn requester_card(
    loader: &mut BatchLoader<'_>,
    ticket: &AuthorizedTicket,
) -> Result<Option<PersonSummary>> {
    let Some(requester) = ticket.readable_requester() else { return Ok(None) };
    Ok(ticket.requester_summary(loader.get(keys::person(requester)).await?))
}
