//! Starting a new ticket from one message of another.

use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::{CommentId, PersonId};
use deskless_domain::idempotency::CreatedResource;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::Comment;
use deskless_domain::tickets::{Ticket, Title};
use deskless_store::keys;

use super::assignee::is_active_staff;
use super::create::ReservedId;
use super::load_comment::load_comment;
use super::locate::load_ticket_for_edit;
use super::write::TicketChange;
use super::{TicketLocator, TicketView, write};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::summaries::load_summaries;
use crate::{Error, RequestContext, Result};

#[derive(Default)]
pub struct SplitFields {
    pub comment: Field<CommentId>,
    /// The message's first line by default.
    pub title: Field<Title>,
}

/// The message stays where it is, and becomes the new ticket's description too. A job copies its files. Returns the
/// new ticket.
pub async fn split(
    context: &RequestContext,
    locator: &TicketLocator,
    fields: &SplitFields,
) -> Result<TicketView> {
    let reserved_id = ReservedId::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, original, config) = load_ticket_for_edit(&mut work, locator).await?;
        let grant = original.allow(Action::WorkTickets)?;
        if let Some(CreatedResource::Ticket(ticket)) = work.cached_response().await? {
            return TicketView::load(&mut work, access.created_ticket(*ticket), config).await;
        }
        let (comment, mut ticket) = draft(&mut work, &access, &original, fields).await?;
        ticket.department = config.existing_department(ticket.department);
        ticket.assignee = choose_assignee(&mut work, &access, &original, &ticket).await?;
        ticket.id = reserved_id.get(context, grant).await?;

        let mut transaction = work.transaction(grant);
        let mut linked = original.stored().clone();
        linked.record_split(ticket.id);
        let event = NewEvent::for_comment(EventKind::TicketSplit, &linked, &comment).with_change(
            FieldName::SplitInto,
            (),
            ticket.id,
        );
        let link = TicketChange::bookkeeping(original.stored(), linked, vec![event]);
        let created = write::stage(&mut work.loader, &mut transaction, TicketChange::create(ticket)).await?;
        let linked = write::stage(&mut work.loader, &mut transaction, link).await?;
        work.cache_response(&mut transaction, CreatedResource::Ticket(Box::new(created.ticket.clone())))
            .await?;
        work.commit(transaction, [created.events, linked.events].concat()).await?;
        TicketView::load(&mut work, access.created_ticket(created.ticket), config).await
    })
    .await
}

/// The message, and the new ticket without its id and assignee.
async fn draft(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    original: &AuthorizedTicket,
    fields: &SplitFields,
) -> Result<(Comment, Ticket)> {
    let mut errors = ValidationErrors::default();
    let title = errors.optional(&fields.title);
    let id = errors.required(&fields.comment);
    let id = errors.finish_with(id)?;
    let refuse = |error| ValidationErrors::one(fields.comment.name(), error);
    original.require_not_spam()?;
    let comment = match load_comment(work, original, id).await {
        Err(Error::Denied(_)) => Err(refuse(no_such_comment(original)))?,
        comment => comment?,
    };
    original.assignee.into_iter().for_each(|assignee| work.loader.prefetch(keys::person(assignee)));
    let is_by_guest = load_summaries(work, access, vec![comment.author]).await?.of(comment.author).is_guest;
    let mut ticket = original.stored().split_off(&comment, is_by_guest, work.now).map_err(refuse)?;
    ticket.title = title.unwrap_or(ticket.title);
    Ok((comment, ticket))
}

fn no_such_comment(ticket: &Ticket) -> FieldError {
    FieldError::other(match ticket.merged.is_empty() {
        true => "There is no such comment on this ticket.",
        false => "There is no such comment on this ticket. Split a merged ticket's message from that ticket.",
    })
}

/// The original's assignee. The caller is chosen instead if they would otherwise lose access to the new ticket.
async fn choose_assignee(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    original: &Ticket,
    ticket: &Ticket,
) -> Result<Option<PersonId>> {
    let mut assignee = None;
    if let Some(id) = original.assignee {
        assignee = is_active_staff(work, access, id).await?.then_some(id);
    }
    let assigned = access.ticket(Some(Protected::new(Ticket { assignee, ..ticket.clone() })));
    let keeps_access = assigned.is_ok_and(|ticket| ticket.is_staff_view());
    Ok(if keeps_access { assignee } else { Some(work.context.claims()?.person) })
}
