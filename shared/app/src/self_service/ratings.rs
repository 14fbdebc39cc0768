//! Rating a ticket. Only its requester may, signed in or by the link in the email about its resolution.

use deskless_auth::policy::{AccessDenied, AuthorizedTicket, CompanyAccess};
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{IdRef, TicketRef};
use deskless_domain::identity::email_link::LinkPurpose;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::rating::{Rating, RatingComment, Score};
use deskless_store::keys;

use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::sessions::verify_link;
use crate::tickets::write::{self, TicketChange};
use crate::tickets::{TicketLocator, load_ticket, prefetch_for_edit};
use crate::{RequestContext, Result};

pub struct RatingFields {
    pub score: Field<Score>,
    pub comment: Field<RatingComment>,
}

/// How the requester proves who they are.
pub enum Rater<'a> {
    /// They are the caller.
    SignedIn(TicketLocator),
    /// The token of a rating link. If the request names a ticket too, it must be the link's.
    Link(&'a Field<String>, Option<TicketRef>),
}

/// The ticket that a rating link is for. Opening the link changes nothing, since mail scanners open links too.
pub async fn read_linked_ticket(context: &RequestContext, token: &Field<String>) -> Result<Ticket> {
    let (access, ticket) = load_by_link(&mut context.begin(), token).await?;
    require_ratings(&access)?;
    Ok(ticket.into_view())
}

pub async fn rate(context: &RequestContext, rater: &Rater<'_>, fields: &RatingFields) -> Result<Rating> {
    if matches!(rater, Rater::Link(..)) {
        context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    }
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = authorize(&mut work, rater).await?;
        let (grant, by) = before.allow_rating()?;
        let mut errors = ValidationErrors::default();
        let score = errors.required(&fields.score);
        let comment = errors.optional(&fields.comment).unwrap_or_default();
        let rating = Rating { score: errors.finish_with(score)?, comment, by, at: work.now };
        require_ratings(&access)?;
        before.stored().require_ratable(work.now)?;

        let mut after = before.stored().clone();
        after.rate(rating.clone());
        let transaction = work.transaction(grant);
        let stored =
            write::commit(&mut work.loader, transaction, TicketChange::edit(before.stored(), after)).await?;
        Ok(stored.satisfaction.unwrap_or(rating))
    })
    .await
}

async fn authorize(
    work: &mut UnitOfWork<'_>,
    rater: &Rater<'_>,
) -> Result<(CompanyAccess, AuthorizedTicket)> {
    let (token, named) = match rater {
        Rater::SignedIn(locator) => return load_ticket(work, locator, prefetch_for_edit).await,
        Rater::Link(token, named) => (token, named),
    };
    let (access, ticket) = load_by_link(work, token).await?;
    let is_named = |named| match named {
        TicketRef::Number(number) => number == ticket.number(),
        TicketRef::Id(id) => id == ticket.id,
        TicketRef::Public(secret) => secret == ticket.public_id,
    };
    if named.is_none_or(is_named) { Ok((access, ticket)) } else { Err(AccessDenied::NotFound.into()) }
}

async fn load_by_link(
    work: &mut UnitOfWork<'_>,
    token: &Field<String>,
) -> Result<(CompanyAccess, AuthorizedTicket)> {
    let invalid = || ValidationErrors::one(token.name(), FieldError::InvalidLink);
    let mut errors = ValidationErrors::default();
    let verified = verify_link(work, token, |_| true, &mut errors).await?;
    let (link, requester) = errors.finish_with(verified)?;
    let LinkPurpose::Rating { ticket: id, .. } = link.purpose else { return Err(invalid().into()) };

    prefetch_for_edit(&mut work.loader, id);
    let stored = work.loader.get(keys::ticket(id)).await?;
    let access = requester
        .company_access(work.loader.get(keys::company(IdRef::Number(id.company_number()))).await?)?;
    let is_for_this_resolution = |ticket: &AuthorizedTicket| {
        ticket.allow_rating().is_ok() && ticket.stored().rating_deadline() == Some(link.expires_at)
    };
    let ticket = access.ticket(stored).ok().filter(is_for_this_resolution).ok_or_else(invalid)?;
    Ok((access, ticket))
}

fn require_ratings(access: &CompanyAccess) -> Result<(), Conflict> {
    access.public_company().satisfaction_enabled.then_some(()).ok_or(Conflict::RatingsOff)
}
