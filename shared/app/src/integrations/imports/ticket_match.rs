//! Whether a stored ticket is the imported one, or only has its id. Two systems may number their tickets alike.

use std::time::Duration;

use deskless_domain::identity::person::Person;
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::tickets::Ticket;

use super::batch::ImportBatch;
use super::contacts::{IfMissing, has_name};
use crate::Result;

/// Two exports may give one time in different zones, or give only its day.
const TIME_TOLERANCE: Duration = Duration::from_hours(48);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TicketMatch {
    SameTicket,
    /// Its requester is someone else, who must not get this ticket's comments.
    OtherRequester,
    OtherTicket,
}

impl ImportBatch<'_> {
    pub(super) async fn ticket_match(
        &self,
        imported: &ImportedTicket,
        stored: &Ticket,
    ) -> Result<TicketMatch> {
        if imported.row_id.is_some() && imported.row_id == stored.import_row {
            return Ok(TicketMatch::SameTicket);
        }
        let requester = self.people(stored.requester).await?.pop();
        let is_same_contact = match &requester {
            Some(person) => self
                .requester(imported, Some(person), IfMissing::UsePlaceholderId)
                .await?
                .map(|id| id == person.id),
            None => None,
        };

        // Version 0.1 misread some files so badly that no field is alike. It found no address in those.
        let has_address = requester.as_ref().is_some_and(|person| person.email.is_some());
        let is_comparable = imported.row_id.is_some() && (stored.import_row.is_some() || has_address);
        let has_only_gained_an_address =
            requester.is_some_and(|person| has_name_without_address(&person, imported));
        let is_same_person = is_same_contact.map(|is_same| is_same || has_only_gained_an_address);
        Ok(if is_comparable && mostly_differs(imported, stored, is_same_person) {
            TicketMatch::OtherTicket
        } else if is_same_contact == Some(false) {
            TicketMatch::OtherRequester
        } else {
            TicketMatch::SameTicket
        })
    }
}

fn has_name_without_address(person: &Person, imported: &ImportedTicket) -> bool {
    person.email.is_none() && imported.requester_name.as_ref().is_some_and(|name| has_name(person, name))
}

/// Compares the requester, the time of creation, the title and the description, as far as both tickets have them.
/// One difference can be an edit, and so can a new title with a new description.
fn mostly_differs(imported: &ImportedTicket, stored: &Ticket, is_same_person: Option<bool>) -> bool {
    let stored_time = stored.created_at - TIME_TOLERANCE..stored.created_at + TIME_TOLERANCE;
    let is_same_time = imported.created_at.map(|time| stored_time.contains(&time));
    let is_same_title = imported.is_given.title.then(|| imported.title == stored.title);
    let both_have_descriptions = imported.description.as_str() != imported.title.as_str()
        && stored.description.as_str() != stored.title.as_str();
    let is_same_description = both_have_descriptions.then(|| imported.description == stored.description);

    let comparisons = [is_same_person, is_same_time, is_same_title, is_same_description];
    let count = |is_same| comparisons.iter().filter(|comparison| **comparison == Some(is_same)).count();
    let has_other_origin = is_same_person == Some(false) || is_same_time == Some(false);
    has_other_origin && count(false) > count(true).max(1)
}
