use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, EventId, PersonId};
use deskless_domain::notification::Notification;
use deskless_domain::time::Time;

use super::event::PERSONAL_HISTORY;
use super::person::partition;
use crate::change::Expect;
use crate::item::{List, Listing};
use crate::{Error, Feed, Key, Record, Result, Table};

pub fn notification(person: PersonId, id: EventId) -> Key<Notification> {
    Key::new(partition(person.number()), format!("NOTIFICATION#{id}"))
}

/// A person's notifications, newest first.
pub fn notifications(person: PersonId, only_unread: bool) -> Feed<Notification> {
    if only_unread {
        Feed::of([unread(person)])
    } else {
        Feed::within(partition(person.number()), "NOTIFICATION#")
    }
    .newest_first()
}

fn unread(person: PersonId) -> List {
    List::new(1, format!("{}#UNREAD", partition(person.number())))
}

impl Record for Notification {
    // It holds only ids, and is found only under its person.
    record!("notification", open, version);

    fn key(&self) -> Key<Self> {
        notification(self.person, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn owner(&self) -> Option<PersonId> {
        Some(self.person)
    }

    fn listings(&self) -> Vec<Listing> {
        self.read_at.is_none().then(|| unread(self.person).at(self.id.to_string())).into_iter().collect()
    }

    fn keep_until(&self) -> Option<Time> {
        Some(self.created_at + PERSONAL_HISTORY)
    }
}

impl Table {
    /// False if the person has already been told of this event.
    pub async fn notify(&self, _: SystemAccess, notification: &Notification) -> Result<bool> {
        match self.put(notification, Expect::Absent).await {
            Err(Error::Stale) => Ok(false),
            stored => stored.map(|()| true),
        }
    }
}
