//! Replies, internal notes and forwards.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::handle::Email;
use deskless_domain::id::{CommentId, PersonId};
use deskless_domain::idempotency::CreatedResource;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::mail::recipients::Recipients;
use deskless_domain::tickets::conversation::{
    BodyFormat, Comment, CommentBody, Sender, Visibility, files_to_expect,
};
use deskless_store::{BatchLoader, keys};

use super::assignee::taken_by_answering;
use super::conversation::{Order, comment_page};
use super::load_comment::{comment_attachments, load_comment, prefetch_comment};
use super::locate::{load_ticket, load_ticket_for_edit, prefetch_for_edit};
use super::ticket_edit::EditTarget;
use super::unseen_messages::has_unseen_messages;
use super::write;
use super::write::TicketChange;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::summaries::load_summaries;
use crate::tickets::{RecipientFields, TicketEdit, TicketLocator, TicketView};
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct CommentFields {
    pub body: Field<CommentBody>,
    pub visibility: Field<Visibility>,
    pub format: Field<BodyFormat>,
    /// How many files will be uploaded for a new reply, so that its email waits for them.
    pub file_count: Field<u64>,
    /// For a new comment by staff.
    pub recipients: RecipientFields,
    /// For a new comment: the last one that its author had read, or `None` if they had read none.
    pub after_comment: Field<Option<CommentId>>,
    /// For a new comment: an edit that commits with it, or not at all.
    pub ticket: Option<TicketEdit>,
    /// The error of an edit that could not be read at all.
    pub unreadable_ticket: Field<()>,
}

pub struct CommentView {
    pub comment: Comment,
    pub author_name: String,
    /// The addresses that it was sent to. They are empty for a customer.
    pub to: Vec<Email>,
    pub cc: Vec<Email>,
    pub bcc: Vec<Email>,
    /// `None` for a customer.
    pub sent_by: Option<Sender>,
}

/// The comments that the caller sees, oldest first. Those of merged tickets are listed as internal, because this
/// ticket's customers do not read them.
pub async fn list(
    context: &RequestContext,
    locator: &TicketLocator,
    page_request: &PageRequest,
) -> Result<Paginated<CommentView>> {
    let mut work = context.begin();
    let (access, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
    let page =
        comment_page(work.table, &ticket, Order::OldestFirst, context.pagination(page_request)?).await?;
    let Paginated { items: comments, next } = context.paginated(page_request, page);
    comments.iter().for_each(|comment| prefetch_people(&mut work, &ticket, comment));
    let mut items = Vec::new();
    for comment in comments {
        let mut view = to_view(&mut work, &access, &ticket, comment).await?;
        if view.comment.ticket != ticket.id {
            view.comment.visibility = Visibility::Internal;
        }
        items.push(view);
    }
    Ok(Paginated { items, next })
}

/// One of the ticket's own comments.
pub async fn read(context: &RequestContext, locator: &TicketLocator, id: CommentId) -> Result<Comment> {
    let mut work = context.begin();
    let (_, ticket) =
        load_ticket(&mut work, locator, |loader, ticket| prefetch_comment(loader, ticket, id)).await?;
    load_comment(&mut work, &ticket, id).await
}

/// Adds a reply or an internal note. Where agents assign, a staff reply takes an unassigned ticket.
pub async fn add(
    context: &RequestContext,
    locator: &TicketLocator,
    fields: &CommentFields,
) -> Result<CommentView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let AddedComment { access, ticket, comment, .. } = commit_comment(&mut work, locator, fields).await?;
        to_view(&mut work, &access, &ticket, comment).await
    })
    .await
}

/// As [`add`], but returns the ticket as the comment and its edit have left it.
pub(crate) async fn add_and_view_ticket(
    context: &RequestContext,
    locator: &TicketLocator,
    fields: &CommentFields,
) -> Result<TicketView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let AddedComment { ticket, config, .. } = commit_comment(&mut work, locator, fields).await?;
        TicketView::load(&mut work, ticket, config).await
    })
    .await
}

struct AddedComment {
    access: CompanyAccess,
    ticket: AuthorizedTicket,
    config: Arc<CompanyConfig>,
    comment: Comment,
}

async fn commit_comment(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
    fields: &CommentFields,
) -> Result<AddedComment> {
    let no_edit = TicketEdit::default();
    let edit = fields.ticket.as_ref().unwrap_or(&no_edit);
    let mut errors = ValidationErrors::default();
    edit.fields.prefetch_people(&mut work.loader);
    let (access, ticket, config) = load_ticket_for_edit(work, locator).await?;
    let visibility = errors.optional(&fields.visibility).unwrap_or_default();
    let (grant, author) = ticket.allow_writing(visibility)?;
    if let Some(CreatedResource::Comment(comment)) = work.cached_response().await? {
        return Ok(AddedComment { access, ticket, config, comment: *comment });
    }
    if fields.ticket.is_some() {
        ticket.allow_edit()?;
    }

    let comment = fields.new_comment(work, &ticket, author, visibility, &mut errors);
    let addresses = fields.recipients.validate(work, &access, &ticket, visibility, &mut errors).await?;
    let is_outdated = has_unseen_messages(work, &ticket, author, &fields.after_comment, &mut errors).await?;
    if errors.is_empty() {
        ticket.require_not_closed()?;
        if is_outdated {
            return Err(Conflict::ConversationChanged.into());
        }
    }
    let mut transaction = work.transaction(grant);
    let is_mailed = visibility == Visibility::Public || !fields.recipients.to.is_absent();
    let taken_by = if is_mailed { taken_by_answering(work, &access, &ticket).await? } else { None };
    let target = EditTarget { access: &access, ticket: &ticket, config: &config, taken_by };
    let mut edited = edit.apply(work, &mut transaction, target, errors.clone()).await?;
    let mut comment = errors.finish_with(comment)?;
    comment.recipients = addresses.into_recipients(work, &access, &mut edited.ticket).await?;

    let change = TicketChange::edit(ticket.stored(), edited.ticket)
        .with_new_requester(edited.new_requester)
        .with_comment(comment.clone());
    let staged = write::stage(&mut work.loader, &mut transaction, change).await?;
    work.cache_response(&mut transaction, CreatedResource::Comment(Box::new(comment.clone()))).await?;
    work.commit(transaction, [edited.person_events, staged.events].concat()).await?;
    Ok(AddedComment { access, ticket: ticket.with_stored(staged.ticket), config, comment })
}

/// Mails a message to third parties. It is kept as a note, and so are their answers.
pub async fn forward(
    context: &RequestContext,
    locator: &TicketLocator,
    mut fields: CommentFields,
) -> Result<CommentView> {
    fields.visibility = Field::given("visibility", Visibility::Internal);
    fields.recipients.to = fields.recipients.to.required();
    add(context, locator, &fields).await
}

impl CommentFields {
    /// `None` if the body is invalid.
    fn new_comment(
        &self,
        work: &UnitOfWork<'_>,
        ticket: &AuthorizedTicket,
        author: PersonId,
        visibility: Visibility,
        errors: &mut ValidationErrors,
    ) -> Option<Comment> {
        let body = errors.required(&self.body);
        let file_count = errors.optional(&self.file_count).unwrap_or(0);
        let format = errors.optional(&self.format).unwrap_or_default();
        errors.optional(&self.unreadable_ticket);
        let files_expected = files_to_expect(file_count);
        Some(Comment { files_expected, format, ..Comment::new(ticket, author, body?, visibility, work.now) })
    }
}

pub async fn edit(
    context: &RequestContext,
    locator: &TicketLocator,
    id: CommentId,
    fields: &CommentFields,
) -> Result<CommentView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let (access, ticket) =
            load_ticket(&mut work, locator, |loader, ticket| prefetch_comment(loader, ticket, id)).await?;
        let before = load_comment(&mut work, &ticket, id).await?;
        let mut transaction = work.transaction(ticket.allow_editing(before.author)?);

        let mut after = before.clone();
        errors.apply(&fields.body, &mut after.body);
        errors.apply(&fields.format, &mut after.format);
        if errors.optional(&fields.visibility).is_some_and(|visibility| visibility != before.visibility) {
            errors.add(
                fields.visibility.name(),
                FieldError::other("A comment keeps the visibility that it was written with."),
            );
        }
        errors.finish()?;
        if after != before {
            after.updated_at = work.now;
            transaction.update(&before, &mut after)?;
            let event = NewEvent::for_comment(EventKind::CommentUpdated, ticket.stored(), &after);
            work.commit(transaction, [event.with_diff(&before, &after)]).await?;
        }
        to_view(&mut work, &access, &ticket, after).await
    })
    .await
}

/// Deletes a comment together with its files.
pub async fn delete(context: &RequestContext, locator: &TicketLocator, id: CommentId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let prefetch = |loader: &mut BatchLoader, ticket| {
            prefetch_comment(loader, ticket, id);
            prefetch_for_edit(loader, ticket);
        };
        let (_, ticket) = load_ticket(&mut work, locator, prefetch).await?;
        let comment = load_comment(&mut work, &ticket, id).await?;
        let mut transaction = work.transaction(ticket.allow_editing(comment.author)?);
        let change = TicketChange::edit(ticket.stored(), ticket.stored().clone())
            .without_comments(vec![comment.clone()]);
        write::stage(&mut work.loader, &mut transaction, change).await?;
        let deleted = NewEvent::for_comment(EventKind::CommentDeleted, ticket.stored(), &comment);
        let mut events = vec![deleted.with_change(FieldName::Body, (), ())];
        for file in comment_attachments(&mut work, &ticket, &comment).await? {
            transaction.delete(&file)?;
            events.push(NewEvent::for_attachment(EventKind::AttachmentDeleted, ticket.stored(), &file));
        }
        work.commit(transaction, events).await
    })
    .await
}

fn prefetch_people(work: &mut UnitOfWork<'_>, ticket: &AuthorizedTicket, comment: &Comment) {
    let recipients = ticket.recipients_of(comment).into_iter().flat_map(Recipients::all);
    recipients.chain([comment.author]).for_each(|person| work.loader.prefetch(keys::person(person)));
}

async fn to_view(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    ticket: &AuthorizedTicket,
    comment: Comment,
) -> Result<CommentView> {
    let recipients = ticket.recipients_of(&comment).cloned().unwrap_or_default();
    let people = load_summaries(work, access, recipients.all().chain([comment.author]).collect()).await?;
    let addresses = |ids: &[PersonId]| ids.iter().filter_map(|id| people.of(*id).email.clone()).collect();
    Ok(CommentView {
        author_name: comment.byline.clone().unwrap_or_else(|| people.of(comment.author).name.clone()),
        to: addresses(&recipients.to),
        cc: addresses(&recipients.cc),
        bcc: addresses(&recipients.bcc),
        sent_by: ticket.is_staff_view().then(|| comment.sender(ticket)),
        comment,
    })
}
