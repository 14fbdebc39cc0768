//! Finding the ticket that a request names, and authorizing the caller to see it.
//!
//! A ticket has three identifiers:
//!
//! - Its *number*, such as 42, is unique within its company.
//! - Its *id* is a UUID that encodes the company and the number, so it needs no lookup.
//! - Its *public id* is a secret UUID, used in the ticket's link. Knowing it can give access to the ticket.
//!
//! A [`TicketLocator`] says which of them the request gave. [`load_ticket`] turns that into an
//! `AuthorizedTicket`.

use std::sync::Arc;

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{AccessDenied, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::{IdRef, PublicId, TicketId, TicketRef};
use deskless_domain::input::Field;
use deskless_store::{BatchLoader, keys};

use super::write;
use crate::Result;
use crate::companies::config::load_config;
use crate::context::UnitOfWork;

#[derive(Debug, Clone)]
pub enum TicketLocator {
    /// By company and number. `secret` gives access to a caller who has no other right to the ticket.
    Numbered { company: Slug, number: u64, secret: Field<PublicId> },
    /// By number, id or public id. A public id gives access to an anonymous caller. A signed-in caller needs
    /// their own right to the ticket.
    Named(TicketRef),
    /// By its secret link, which gives access to anyone. The caller also keeps their own rights.
    Linked(PublicId),
}

impl From<TicketRef> for TicketLocator {
    fn from(name: TicketRef) -> Self {
        Self::Named(name)
    }
}

/// Loads and authorizes a ticket. `also_prefetch` queues anything else to read in the same round trip.
pub(crate) async fn load_ticket(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
    also_prefetch: impl Fn(&mut BatchLoader, TicketId),
) -> Result<(CompanyAccess, AuthorizedTicket)> {
    let (gives_secret, secret) = match locator {
        TicketLocator::Numbered { secret, .. } => (!secret.is_absent(), secret.get().copied()),
        TicketLocator::Named(TicketRef::Public(secret)) if work.context.is_anonymous() => {
            (true, Some(*secret))
        }
        TicketLocator::Linked(secret) => (true, Some(*secret)),
        TicketLocator::Named(_) => (false, None),
    };
    if work.context.is_anonymous() && !gives_secret {
        return Err(Unauthenticated::Missing.into());
    }
    let prefetch = |loader: &mut BatchLoader, id| {
        loader.prefetch(keys::ticket(id));
        loader.prefetch(keys::company(company_of(id)));
        also_prefetch(loader, id);
    };
    if let Some(likely) = likely_ticket_id(work, locator) {
        prefetch(&mut work.loader, likely);
    }
    let (id, access) = find_ticket(work, locator, prefetch).await?;
    let ticket = access.ticket_with_secret(work.loader.get(keys::ticket(id)).await?, secret)?;
    // The table key has only part of the id, so the whole id is compared here.
    if ticket.id == id { Ok((access, ticket)) } else { Err(AccessDenied::NotFound.into()) }
}

/// Loads a second ticket, which must be in the company of `access`. A number is that company's.
pub(crate) async fn load_ticket_in(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    named: TicketRef,
) -> Result<AuthorizedTicket> {
    let company = access.company_id();
    let named = match named {
        TicketRef::Number(number) => {
            TicketRef::Id(TicketId::new(company, number).ok_or(AccessDenied::NotFound)?)
        }
        named => named,
    };
    let (_, ticket) = load_ticket(work, &named.into(), |_, _| {}).await?;
    if ticket.company == company { Ok(ticket) } else { Err(AccessDenied::NotFound.into()) }
}

/// For [`load_ticket`]: queues what the write path reads.
pub(crate) fn prefetch_for_edit(loader: &mut BatchLoader, ticket: TicketId) {
    write::prefetch(loader, company_of(ticket));
}

pub(crate) async fn load_ticket_with_config(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
) -> Result<(CompanyAccess, AuthorizedTicket, Arc<CompanyConfig>)> {
    load_with_config(work, locator, |_, _| {}).await
}

/// As [`load_ticket_with_config`], together with what the write path reads.
pub(super) async fn load_ticket_for_edit(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
) -> Result<(CompanyAccess, AuthorizedTicket, Arc<CompanyConfig>)> {
    load_with_config(work, locator, prefetch_for_edit).await
}

async fn load_with_config(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
    also_prefetch: fn(&mut BatchLoader, TicketId),
) -> Result<(CompanyAccess, AuthorizedTicket, Arc<CompanyConfig>)> {
    let prefetch = |loader: &mut BatchLoader, id| {
        loader.prefetch(keys::company_config(company_of(id)));
        also_prefetch(loader, id);
    };
    let (access, ticket) = load_ticket(work, locator, prefetch).await?;
    let config = load_config(work, &access).await?;
    let (ticket, config) = ticket.with_config(Arc::new(config));
    Ok((access, ticket, config))
}

/// A number most likely belongs to the company in the token's hint. That ticket is prefetched with the
/// caller.
fn likely_ticket_id(work: &UnitOfWork<'_>, locator: &TicketLocator) -> Option<TicketId> {
    let (TicketLocator::Named(TicketRef::Number(number)) | TicketLocator::Numbered { number, .. }) = locator
    else {
        return None;
    };
    TicketId::new(work.context.company_hint()?, *number)
}

/// Returns the ticket's id, and the caller's access to its company. It calls `prefetch` as soon as it has the id.
async fn find_ticket(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
    prefetch: impl Fn(&mut BatchLoader, TicketId),
) -> Result<(TicketId, CompanyAccess)> {
    let id = match locator {
        TicketLocator::Numbered { company, number, .. } => {
            let (_, access) = work.company_access(company).await?;
            let id = TicketId::new(access.company_id(), *number).ok_or(AccessDenied::NotFound)?;
            prefetch(&mut work.loader, id);
            return Ok((id, access));
        }
        TicketLocator::Named(TicketRef::Number(number)) => {
            work.caller().await?.person().company.and_then(|company| TicketId::new(company, *number))
        }
        TicketLocator::Named(TicketRef::Id(id)) => Some(*id),
        TicketLocator::Named(TicketRef::Public(secret)) | TicketLocator::Linked(secret) => {
            work.loader.claim_owner(keys::ticket_by_public_id(*secret)).await?
        }
    };
    if let Some(id) = id {
        prefetch(&mut work.loader, id);
    }
    let caller = work.optional_caller().await?;
    let id = id.ok_or(AccessDenied::NotFound)?;
    Ok((id, work.company_access_by_id(caller.as_ref(), company_of(id)).await?))
}

fn company_of(ticket: TicketId) -> IdRef {
    IdRef::Number(ticket.company_number())
}
