//! From the way a request names a ticket to the ticket as the caller may see it.

use std::sync::Arc;

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{AccessDenied, AuthorizedTicket, CompanyAccess};
use deskless_domain::directory::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::{IdRef, PublicId, TicketId, TicketRef};
use deskless_domain::input::Field;
use deskless_store::{BatchLoader, keys};

use crate::Result;
use crate::call::Attempt;

#[derive(Debug, Clone)]
pub enum TicketAt {
    /// `secret` opens the ticket to a caller who has no other right to it.
    Numbered { company: Slug, number: u64, secret: Field<PublicId> },
    /// A `public_id` opens the ticket to an anonymous caller. A signed-in one needs their own right.
    Named(TicketRef),
    /// By its link, which opens it to anyone and takes none of the caller's own rights away.
    Linked(PublicId),
}

impl From<TicketRef> for TicketAt {
    fn from(name: TicketRef) -> Self {
        Self::Named(name)
    }
}

impl Attempt<'_> {
    /// `also` queues whatever else should be read together with the ticket.
    pub(crate) async fn ticket(
        &mut self,
        at: &TicketAt,
        also: impl Fn(&mut BatchLoader, TicketId),
    ) -> Result<(CompanyAccess, AuthorizedTicket)> {
        let (shows_secret, secret) = match at {
            TicketAt::Numbered { secret, .. } => (!secret.is_absent(), secret.get().copied()),
            TicketAt::Named(TicketRef::Public(secret)) if self.call.is_anonymous() => (true, Some(*secret)),
            TicketAt::Linked(secret) => (true, Some(*secret)),
            TicketAt::Named(_) => (false, None),
        };
        if self.call.is_anonymous() && !shows_secret {
            return Err(Unauthenticated::Missing.into());
        }
        let want = |loader: &mut BatchLoader, id| {
            loader.prefetch(keys::ticket(id));
            loader.prefetch(keys::company(company_of(id)));
            also(loader, id);
        };
        if let Some(likely) = self.likely_ticket_id(at) {
            want(&mut self.reads, likely);
        }
        let id = self.ticket_id(at).await?;
        if let Some(id) = id {
            want(&mut self.reads, id);
        }
        let caller = self.caller_if_any().await?;
        let id = id.ok_or(AccessDenied::NotFound)?;
        let access = self.access(caller.as_ref(), company_of(id)).await?;
        let ticket = access.ticket_with_secret(self.reads.get(keys::ticket(id)).await?, secret)?;
        // The key takes in only part of the id.
        if ticket.id == id { Ok((access, ticket)) } else { Err(AccessDenied::NotFound.into()) }
    }

    pub(crate) async fn ticket_in_full(
        &mut self,
        at: &TicketAt,
    ) -> Result<(CompanyAccess, AuthorizedTicket, Arc<CompanyConfig>)> {
        let (access, ticket) =
            self.ticket(at, |loader, id| loader.prefetch(keys::company_config(company_of(id)))).await?;
        let config = self.directory(&access).await?;
        Ok((access, ticket, Arc::new(config)))
    }

    /// A number is most likely of the company that the token names, so that ticket is read with the caller.
    fn likely_ticket_id(&self, at: &TicketAt) -> Option<TicketId> {
        let TicketAt::Named(TicketRef::Number(number)) = at else { return None };
        TicketId::new(self.call.company_hint()?, *number)
    }

    async fn ticket_id(&mut self, at: &TicketAt) -> Result<Option<TicketId>> {
        Ok(match at {
            TicketAt::Numbered { company, number, .. } => {
                TicketId::new(self.enter(company).await?.1.company_id(), *number)
            }
            TicketAt::Named(TicketRef::Number(number)) => {
                self.caller().await?.person().company.and_then(|company| TicketId::new(company, *number))
            }
            TicketAt::Named(TicketRef::Id(id)) => Some(*id),
            TicketAt::Named(TicketRef::Public(secret)) | TicketAt::Linked(secret) => {
                self.reads.claim_owner(keys::ticket_by_public_id(*secret)).await?
            }
        })
    }
}

fn company_of(ticket: TicketId) -> IdRef {
    IdRef::Number(ticket.company_number())
}
