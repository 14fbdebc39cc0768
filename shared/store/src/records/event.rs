use std::time::Duration;

use deskless_domain::event::{Event, Subject};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::time::Time;

use super::{company, conversation, person, ticket};
use crate::item::decode;
use crate::{Feed, Key, Record, Result};

/// How long a person's own events and sign-ins are kept. A company's log lasts as long as it does.
pub(super) const PERSONAL_HISTORY: Duration = Duration::from_hours(90 * 24);

/// The event in a stream record's new image, if it holds one.
pub fn event_in(image: serde_dynamo::Item) -> Result<Option<Event>> {
    decode(Event::TYPE, image.into())
}

/// A ticket's events, oldest first.
pub fn timeline(ticket: TicketId, with_internal: bool) -> Feed<Event> {
    conversation::under(ticket, "EVENT", with_internal)
}

impl Record for Event {
    record!("event", sealed);

    fn key(&self) -> Key<Self> {
        let pk = match (self.what.subject, self.what.company) {
            (Subject::Ticket(id), _) => ticket::partition_of(id),
            (_, Some(id)) => company::log(id),
            (Subject::Person(id), None) => person::partition(id.number()),
            // Not reached: only a person can be outside a company.
            (_, None) => "LOG".to_owned(),
        };
        Key::new(
            pk,
            format!("{}{}#{}", conversation::prefix("EVENT", self.what.visibility), self.at, self.id),
        )
    }

    fn tenant(&self) -> Option<CompanyId> {
        self.what.company
    }

    fn keep_until(&self) -> Option<Time> {
        self.what.company.is_none().then(|| self.at + PERSONAL_HISTORY)
    }
}
