//! The keys of notifications, and the index of unread ones.

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, EventId, PersonId, TicketId};
use deskless_domain::notifications::Notification;
use deskless_domain::time::Time;
use uuid::Uuid;

use super::event::PERSONAL_HISTORY_TTL;
use super::person::partition;
use crate::condition::Condition;
use crate::error::was_written;
use crate::item::{IndexEntry, IndexPartition};
use crate::{Key, ListQuery, Record, Result, Table};

pub fn notification(person: PersonId, id: EventId) -> Key<Notification> {
    Key::new(partition(person.number()), format!("NOTIFICATION#{id}"))
}

/// A person's notifications, newest first.
pub fn notifications(person: PersonId, only_unread: bool) -> ListQuery<Notification> {
    if only_unread {
        ListQuery::over_indexes([unread(person)])
    } else {
        ListQuery::with_prefix(partition(person.number()), "NOTIFICATION#")
    }
    .newest_first()
}

fn unread(person: PersonId) -> IndexPartition {
    IndexPartition::new(1, format!("{}#UNREAD", partition(person.number())))
}

impl Record for Notification {
    // A notification is not protected. It contains only ids, and can be found only under its person.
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

    fn index_entries(&self) -> Vec<IndexEntry> {
        // The position ends with the ticket, so the index alone tells which notifications are about one.
        let position = format!("{}#{}", self.id, self.ticket);
        self.read_at.is_none().then(|| unread(self.person).at(position)).into_iter().collect()
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.created_at + PERSONAL_HISTORY_TTL)
    }
}

/// An unread notification, as the index has it.
pub struct UnreadNotification {
    pub id: EventId,
    /// `None` for a notification of format 1.
    pub ticket: Option<TicketId>,
}

impl Table {
    /// The newest `limit` of a person's unread notifications, in one round trip.
    pub async fn unread_notifications(
        &self,
        person: PersonId,
        limit: usize,
    ) -> Result<Vec<UnreadNotification>> {
        let (rows, _) = self.candidates(&notifications(person, true).plan, None, limit).await?;
        let parse = |position: &str| {
            let mut ids = position.split('#').filter_map(|id| id.parse::<Uuid>().ok());
            Some(UnreadNotification { id: ids.next()?.into(), ticket: ids.next().map(TicketId::from) })
        };
        Ok(rows.iter().filter_map(|row| parse(&row.position)).collect())
    }

    /// Returns false if the person has already been notified of this event.
    pub async fn save_notification(&self, _: SystemAccess, notification: &Notification) -> Result<bool> {
        was_written(self.put(notification, Condition::Absent).await)
    }
}
