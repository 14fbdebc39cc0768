//! The side effect that keeps a ticket's search document up to date.

use deskless_domain::companies::Company;
use deskless_domain::events::{EventKind, FieldChange, FieldName, NewEvent};
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::input::Input;
use deskless_domain::search::SearchDocument;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment, CommentBody, Visibility};
use deskless_store::{Backoff, BatchLoader, IndexUpdate, StoredDocument, keys};
use futures::try_join;

use super::contents::{merged_contents, searched_comments, searched_files};
use super::merging;
use crate::context::{EventContext, MAX_EFFECT_RETRIES};
use crate::{Result, Worker};

const SEARCHED_FIELDS: [FieldName; 7] = [
    FieldName::Title,
    FieldName::Description,
    FieldName::Resolution,
    FieldName::Requester,
    FieldName::Tags,
    FieldName::CustomFields,
    FieldName::Filename,
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IndexTrigger {
    Created,
    /// A change that gave the ticket no file.
    Edited,
    /// Any change.
    Changed,
    /// The backfill's first pass. It leaves the index of version 0.1, which searches still read.
    Upgrade,
    /// Also lists the terms that should be in the index already.
    Rebuild,
}

impl IndexTrigger {
    fn of(details: &NewEvent) -> Option<Self> {
        match details.kind {
            EventKind::TicketCreated => Some(Self::Created),
            EventKind::TicketImported | EventKind::AttachmentAdded => Some(Self::Changed),
            EventKind::TicketReplied
            | EventKind::TicketNoteAdded
            | EventKind::MailNoted
            | EventKind::TicketMerged
            | EventKind::CommentUpdated
            | EventKind::CommentDeleted => Some(Self::Edited),
            EventKind::AttachmentAnnounced => None,
            _ => SEARCHED_FIELDS.into_iter().find_map(|field| details.change(field)).map(|_| Self::Edited),
        }
    }

    fn deletes_legacy_terms(self) -> bool {
        !matches!(self, Self::Created | Self::Upgrade)
    }
}

pub(crate) fn prefetch(context: &mut EventContext) {
    if let Some(trigger) = IndexTrigger::of(&context.event.details) {
        prefetch_for(&mut context.loader, context.company, context.ticket, trigger);
    }
}

pub(crate) fn prefetch_for(
    loader: &mut BatchLoader,
    company: CompanyId,
    id: TicketId,
    trigger: IndexTrigger,
) {
    loader.prefetch(keys::company(company));
    loader.prefetch(keys::ticket(id));
    loader.prefetch(keys::search_document(id));
    if trigger.deletes_legacy_terms() {
        loader.prefetch(keys::legacy_terms(id));
    }
}

pub(crate) async fn on_event(context: EventContext<'_>) -> Result<()> {
    let EventContext { worker, mut loader, event, company, ticket, .. } = context;
    let Some(trigger) = IndexTrigger::of(&event.details) else { return Ok(()) };
    let stored = loader.get(keys::ticket(ticket)).await?.map(|ticket| worker.system.open(ticket));
    // The event of a merged ticket's deletion names its survivor.
    let former_survivor = event.details.change(FieldName::MergedInto).and_then(FieldChange::old_value);
    index_ticket(worker, loader, company, ticket, trigger).await?;
    index_survivors(worker, company, stored.and_then(|ticket| ticket.merged_into).or(former_survivor))
        .await?;
    if deletes_text(&event.details) {
        merging::apply_removals(worker, company).await?;
    }
    Ok(())
}

/// A merged ticket's words are also in the document of each ticket that it has been merged into, from `first` on.
async fn index_survivors(worker: &Worker, company: CompanyId, first: Option<TicketId>) -> Result<()> {
    for survivor in worker.merge_chain(first).await? {
        index_ticket(worker, worker.table.loader(), company, survivor.id, IndexTrigger::Edited).await?;
    }
    Ok(())
}

/// Whether the event may be of text that someone wants gone. An erasure's changes to fields have no values.
fn deletes_text(details: &NewEvent) -> bool {
    let kinds = [EventKind::CommentUpdated, EventKind::CommentDeleted, EventKind::AttachmentDeleted];
    let has_no_values = |change: &FieldChange| change.from.is_null() && change.to.is_null();
    let is_erasure = details.kind == EventKind::TicketUpdated && details.changes.iter().any(has_no_values);
    let is_merged_deleted =
        details.kind == EventKind::TicketDeleted && details.change(FieldName::MergedInto).is_some();
    kinds.contains(&details.kind) || is_erasure || is_merged_deleted
}

/// Indexes the ticket's current state, or takes it out of the index if it is deleted. So a repeated or late event
/// does no harm.
pub(crate) async fn index_ticket(
    worker: &Worker,
    mut loader: BatchLoader<'_>,
    company: CompanyId,
    id: TicketId,
    trigger: IndexTrigger,
) -> Result<()> {
    let mut backoff = Backoff::new(MAX_EFFECT_RETRIES);
    loop {
        prefetch_for(&mut loader, company, id, trigger);
        match update_document(worker, &mut loader, company, id, trigger).await {
            Err(error) if error.is_stale() && backoff.wait().await => loader = worker.table.loader(),
            outcome => break outcome?,
        }
    }
    if trigger.deletes_legacy_terms()
        && let Some(terms) = loader.get(keys::legacy_terms(id)).await?
    {
        worker.table.delete_legacy_terms(worker.system, &terms).await?;
    }
    Ok(())
}

async fn update_document(
    worker: &Worker,
    loader: &mut BatchLoader<'_>,
    company: CompanyId,
    id: TicketId,
    trigger: IndexTrigger,
) -> Result<()> {
    // Erasing a company deletes its whole index.
    let Some(company) = loader.get(keys::company(company)).await? else { return Ok(()) };
    let company = worker.system.open(company);
    let stored = loader.get(keys::search_document(id)).await?;
    let update = match loader.get(keys::ticket(id)).await?.map(|ticket| worker.system.open(ticket)) {
        Some(ticket) => {
            let document = read_document(worker, &company, &ticket, stored.as_ref(), trigger).await?;
            IndexUpdate::new(&ticket, stored, document, trigger == IndexTrigger::Rebuild)?
        }
        None => IndexUpdate::removal(stored),
    };
    // The job comes first. A repeat of this update would find nothing to remove, and so would not ask for it.
    if update.removes_terms() {
        merging::schedule_maintenance(worker, company.id).await?;
    }
    worker.table.update_search_index(worker.system, &update).await?;
    merging::after_update(worker, company.id, update.pending_bytes()).await;
    Ok(())
}

/// All of this is read after `stored`. So if it is out of date, the update that follows fails or is overwritten.
async fn read_document(
    worker: &Worker,
    company: &Company,
    ticket: &Ticket,
    stored: Option<&StoredDocument>,
    trigger: IndexTrigger,
) -> Result<SearchDocument> {
    // A new ticket's comments and files need not be read. Each has its own event, which is still to come.
    // During an upgrade, the old version may have handled those events.
    let is_new = trigger == IndexTrigger::Created && stored.is_none() && company.has_search_documents;
    let had_no_files = stored.is_some_and(|stored| stored.document.contents.files.is_empty());
    let has_no_files = is_new || (trigger == IndexTrigger::Edited && had_no_files);
    let table = &worker.table;
    let (requester, comments, files) = try_join!(
        worker.read_people(ticket.requester),
        async { if is_new { Ok(Vec::new()) } else { searched_comments(table, ticket.id, true).await } },
        async { if has_no_files { Ok(Vec::new()) } else { searched_files(table, ticket.id, true).await } },
    )?;
    let (merged_comments, merged_files) = read_merged(worker, ticket).await?;
    let comments = comments.into_iter().map(|comment| worker.system.open(comment));
    let comments: Vec<_> = comments.chain(merged_comments).collect();
    let files: Vec<_> = files.into_iter().map(|file| worker.system.open(file)).chain(merged_files).collect();
    Ok(SearchDocument::of(ticket, requester.first(), &comments, &files, company.search_language))
}

/// The texts of the merged tickets, as notes and internal files. So only staff find the survivor by them.
async fn read_merged(worker: &Worker, survivor: &Ticket) -> Result<(Vec<Comment>, Vec<Attachment>)> {
    let system = worker.system;
    let contents = merged_contents(&worker.table, &survivor.merged).await?;
    let tickets: Vec<_> = contents.tickets.into_iter().map(|ticket| system.open(ticket)).collect();
    let exists = |id| tickets.iter().any(|ticket| ticket.id == id);
    let title = |ticket: &Ticket| {
        let body = CommentBody::parse(ticket.title.as_str()).ok()?;
        Some(Comment::new(ticket, PersonId::SYSTEM, body, Visibility::Internal, ticket.created_at))
    };
    let own_texts = tickets.iter().flat_map(|ticket| title(ticket).into_iter().chain(ticket.own_messages()));
    let comments = own_texts.chain(contents.comments.into_iter().map(|comment| system.open(comment)));
    let comments = comments.filter(|comment| exists(comment.ticket));
    let files = contents.files.into_iter().map(|file| system.open(file)).filter(|file| exists(file.ticket));
    Ok((
        comments.map(|comment| Comment { visibility: Visibility::Internal, ..comment }).collect(),
        files.map(|file| Attachment { visibility: Visibility::Internal, ..file }).collect(),
    ))
}
