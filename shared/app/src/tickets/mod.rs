//! Tickets: filing, finding, editing, assigning and deleting.

mod edit;
mod file;
mod list;

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{Access, Action, SeenTicket};
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::handle::Slug;
use deskless_domain::id::{PublicId, Ref, TicketId};
use deskless_domain::input::{Field, Problems};
use deskless_domain::ticket::{Category, Description, Priority, Ticket, Title};
use deskless_store::keys;
pub use edit::{TicketEdit, assign, edit};
pub use file::file;
pub(crate) use list::lanes;
pub use list::{find_by_public_id, list};

use crate::call::{Attempt, retrying};
use crate::{Call, Result};

/// How a request names a ticket.
#[derive(Debug, Clone)]
pub struct TicketAt {
    pub company: Slug,
    pub number: u64,
}

/// What can be said of a ticket both when filing and when editing it.
#[derive(Default)]
pub struct TicketFields {
    pub title: Field<Title>,
    pub description: Field<Description>,
    pub priority: Field<Priority>,
    pub category: Field<Category>,
    pub assignee: Field<Option<Ref>>,
}

/// `secret` opens the ticket to a caller who has no other right to it.
pub async fn read(call: &Call, at: &TicketAt, secret: &Field<PublicId>) -> Result<Ticket> {
    if call.is_anonymous() && secret.is_absent() {
        return Err(Unauthenticated::Missing.into());
    }
    Ok(call.attempt().ticket(at, secret.get().copied()).await?.1.into_inner())
}

pub async fn delete(call: &Call, at: &TicketAt) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (_, ticket) = attempt.ticket(at, None).await?;
        let mut change = attempt.change(ticket.allow(Action::DeleteTickets)?);
        change.delete::<Ticket>(&ticket)?;
        attempt.commit(change, [Happening::to_ticket(EventKind::TicketDeleted, &ticket)]).await
    })
    .await
}

impl Attempt<'_> {
    async fn ticket(&mut self, at: &TicketAt, secret: Option<PublicId>) -> Result<(Access, SeenTicket)> {
        let (_, access) = self.enter(&at.company).await?;
        let ticket = match TicketId::new(access.company_id(), at.number) {
            Some(id) => self.reads.get(keys::ticket(id)).await?,
            None => None,
        };
        let ticket = access.ticket_with_secret(ticket, secret)?;
        Ok((access, ticket))
    }
}

impl TicketFields {
    fn want(&self, attempt: &mut Attempt) {
        self.assignee.get().into_iter().flatten().for_each(|agent| attempt.reads.want(keys::person(*agent)));
    }

    /// Writes the fields that a requester may set onto `ticket`.
    fn apply(&self, ticket: &mut Ticket, problems: &mut Problems) {
        problems.apply(&self.title, &mut ticket.title);
        problems.apply(&self.description, &mut ticket.description);
        problems.apply(&self.priority, &mut ticket.priority);
        problems.apply(&self.category, &mut ticket.category);
    }
}
