//! The side effect that keeps a ticket's search document up to date.

use std::collections::{BTreeMap, BTreeSet};

use deskless_aws::Backoff;
use deskless_domain::companies::Company;
use deskless_domain::events::{EventKind, FieldChange, FieldName, NewEvent};
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::Input;
use deskless_domain::search::SearchDocument;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment, CommentBody, Visibility};
use deskless_store::{BatchLoader, IndexUpdate, StoredDocument, keys};
use futures::{StreamExt, TryStreamExt, stream, try_join};

use super::contents::{merged_contents, searched_comments, searched_files};
use super::merging;
use crate::context::{CompanyEvents, EventContext, MAX_EFFECT_RETRIES, TICKETS_AT_ONCE};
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

/// Why a ticket is indexed, which decides what must be read. If a ticket has several of the first three triggers,
/// the greatest is used, because it reads all that the others would.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

/// Indexes each of the events' tickets once.
pub(crate) async fn on_events(batch: CompanyEvents<'_>) -> Result<()> {
    let CompanyEvents { worker, loader, company, events } = batch;
    let mut triggers = BTreeMap::new();
    let mut survivors = BTreeSet::new();
    let mut has_deleted_text = false;
    for (ticket, event) in events {
        let Some(trigger) = IndexTrigger::of(&event.details) else { continue };
        let strongest = triggers.entry(ticket).or_insert(trigger);
        *strongest = trigger.max(*strongest);
        // The event of a merged ticket's deletion names its survivor.
        survivors
            .extend(event.details.change(FieldName::MergedInto).and_then(FieldChange::old_value::<TicketId>));
        has_deleted_text |= deletes_text(&event.details);
    }
    let merged_into = index_tickets(worker, loader, company, &triggers).await?;
    survivors.extend(merged_into);
    for survivor in survivors {
        index_survivors(worker, company, survivor).await?;
    }
    if has_deleted_text {
        merging::apply_removals(worker, company).await?;
    }
    Ok(())
}

/// A merged ticket's words are also in the document of each ticket that it has been merged into, from `first` on.
async fn index_survivors(worker: &Worker, company: CompanyId, first: TicketId) -> Result<()> {
    for survivor in worker.merge_chain(Some(first)).await? {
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

pub(crate) async fn index_ticket(
    worker: &Worker,
    loader: BatchLoader<'_>,
    company: CompanyId,
    id: TicketId,
    trigger: IndexTrigger,
) -> Result<()> {
    index_tickets(worker, loader, company, &[(id, trigger)].into()).await.map(drop)
}

/// Indexes the tickets' current state, and takes those that are deleted out of the index. So a repeated or late event
/// does no harm. Returns the tickets that they have been merged into.
async fn index_tickets(
    worker: &Worker,
    mut loader: BatchLoader<'_>,
    company: CompanyId,
    triggers: &BTreeMap<TicketId, IndexTrigger>,
) -> Result<Vec<TicketId>> {
    if triggers.is_empty() {
        return Ok(Vec::new());
    }
    let mut backoff = Backoff::new(MAX_EFFECT_RETRIES);
    let merged_into = loop {
        triggers.iter().for_each(|(id, trigger)| prefetch_for(&mut loader, company, *id, *trigger));
        match update_documents(worker, &mut loader, company, triggers).await {
            Err(error) if error.is_stale() && backoff.wait().await => loader = worker.table.loader(),
            outcome => break outcome?,
        }
    };
    for (id, trigger) in triggers {
        if trigger.deletes_legacy_terms()
            && let Some(terms) = loader.get(keys::legacy_terms(*id)).await?
        {
            worker.table.delete_legacy_terms(worker.system, &terms).await?;
        }
    }
    Ok(merged_into)
}

/// A ticket and its document, as they were read.
struct TicketToIndex {
    /// `None` if it has been deleted.
    ticket: Option<Ticket>,
    stored: Option<StoredDocument>,
    trigger: IndexTrigger,
}

/// One attempt at [`index_tickets`].
async fn update_documents(
    worker: &Worker,
    loader: &mut BatchLoader<'_>,
    company: CompanyId,
    triggers: &BTreeMap<TicketId, IndexTrigger>,
) -> Result<Vec<TicketId>> {
    // Erasing a company deletes its whole index.
    let Some(company) = loader.get(keys::company(company)).await? else { return Ok(Vec::new()) };
    let company = worker.system.open(company);
    let mut tickets = Vec::new();
    for (&id, &trigger) in triggers {
        let stored = loader.get(keys::search_document(id)).await?;
        let ticket = loader.get(keys::ticket(id)).await?.map(|ticket| worker.system.open(ticket));
        tickets.push(TicketToIndex { ticket, stored, trigger });
    }
    let merged_into: Vec<_> =
        tickets.iter().filter_map(|to_index| to_index.ticket.as_ref()?.merged_into).collect();
    let updates = prepare_updates(worker, &company, tickets).await?;
    // The job comes first. A repeat of these updates would find nothing to remove, and so would not ask for it.
    if updates.iter().any(IndexUpdate::removes_terms) {
        merging::schedule_maintenance(worker, company.id).await?;
    }
    worker.table.update_search_index(worker.system, &updates).await?;
    merging::after_update(worker, company.id, updates.iter().map(IndexUpdate::pending_bytes).sum()).await;
    Ok(merged_into)
}

/// All of this is read after the stored documents. So if it is out of date, the update fails or is overwritten.
async fn prepare_updates(
    worker: &Worker,
    company: &Company,
    tickets: Vec<TicketToIndex>,
) -> Result<Vec<IndexUpdate>> {
    let requesters: BTreeSet<_> =
        tickets.iter().filter_map(|to_index| to_index.ticket.as_ref()?.requester).collect();
    let requesters = &worker.read_people(requesters).await?;
    let prepare = |TicketToIndex { ticket, stored, trigger }| async move {
        let Some(ticket) = ticket else { return Ok(IndexUpdate::removal(stored)) };
        let requester = requesters.iter().find(|person| Some(person.id) == ticket.requester);
        let document = read_document(worker, company, &ticket, requester, stored.as_ref(), trigger).await?;
        Ok(IndexUpdate::new(&ticket, stored, document, trigger == IndexTrigger::Rebuild)?)
    };
    stream::iter(tickets).map(prepare).buffered(TICKETS_AT_ONCE).try_collect().await
}

async fn read_document(
    worker: &Worker,
    company: &Company,
    ticket: &Ticket,
    requester: Option<&Person>,
    stored: Option<&StoredDocument>,
    trigger: IndexTrigger,
) -> Result<SearchDocument> {
    // A new ticket's comments and files need not be read. Each has its own event, which is still to come.
    // During an upgrade, the old version may have handled those events.
    let is_new = trigger == IndexTrigger::Created && stored.is_none() && company.has_search_documents;
    let had_no_files = stored.is_some_and(|stored| stored.document.contents.files.is_empty());
    let has_no_files = is_new || (trigger == IndexTrigger::Edited && had_no_files);
    let table = &worker.table;
    let (comments, files) = try_join!(
        async { if is_new { Ok(Vec::new()) } else { searched_comments(table, ticket.id, true).await } },
        async { if has_no_files { Ok(Vec::new()) } else { searched_files(table, ticket.id, true).await } },
    )?;
    let (merged_comments, merged_files) = read_merged(worker, ticket).await?;
    let comments = comments.into_iter().map(|comment| worker.system.open(comment));
    let comments: Vec<_> = comments.chain(merged_comments).collect();
    let files: Vec<_> = files.into_iter().map(|file| worker.system.open(file)).chain(merged_files).collect();
    Ok(SearchDocument::of(ticket, requester, &comments, &files, company.search_language))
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
