//! Comparing a ticket with what an earlier import stored, and correcting it.

use deskless_auth::policy::AuthorizedTicket;
use deskless_domain::events::{Event, EventKind, NewEvent, TicketPart};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::integrations::import::{Comparison, ImportedTicket};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment, Visibility};
use deskless_store::{keys, lists};

use super::batch::ImportBatch;
use super::contacts::IfMissing;
use super::conversation::StoredComments;
use super::correction::{differing_fields, is_from_other_export, keep_missing_values, with_imported_fields};
use super::derived_id::DerivedId;
use super::exposure::{shows_a_sent_note, would_publish_a_note};
use crate::Result;
use crate::context::retry_on_conflict;
use crate::tickets::write;
use crate::tickets::write::TicketChange;

/// How many comments and files one transaction deletes. Each file has an event too.
const DELETIONS_AT_ONCE: usize = 30;

pub(super) struct ComparisonResult {
    pub comparison: Comparison,
    /// Whether the stored comments agree with those that were sent, so that further ones can follow them.
    pub conversation_matches: bool,
    pub differences: Vec<&'static str>,
    /// Whether customers can read stored text that was now sent as a note.
    pub shows_a_note: bool,
}

/// How the stored comments differ from those that were sent.
#[derive(Default)]
struct WrongComments {
    /// The index of the first stored comment that differs, or that is one too many.
    first: Option<usize>,
    /// Whether a comment that is stored as public was now sent as a note.
    has_public_note: bool,
}

/// A ticket as it is stored.
struct StoredTicket {
    ticket: AuthorizedTicket,
    comments: StoredComments,
}

impl ImportBatch<'_> {
    /// Corrects the ticket only if the batch asks for updates.
    pub(super) async fn compare_and_update(
        &self,
        imported: &ImportedTicket,
        id: TicketId,
    ) -> Result<ComparisonResult> {
        let step = || retry_on_conflict(|| self.update_step(imported, id));
        let mut compared = step().await?;
        // A long conversation is deleted in several steps.
        while compared.comparison == Comparison::Updated && !compared.conversation_matches {
            let next = step().await?;
            compared.conversation_matches = next.conversation_matches;
            if next.comparison != Comparison::Updated {
                break;
            }
        }
        Ok(compared)
    }

    async fn update_step(&self, imported: &ImportedTicket, id: TicketId) -> Result<ComparisonResult> {
        let ticket = self.importer.ticket(id).await?;
        let stored = StoredTicket { comments: self.stored_comments(&ticket).await?, ticket };
        let wanted = self.corrected(imported, &stored.ticket, IfMissing::UsePlaceholderId).await?;
        let wrong = self.wrong_comments(imported, &wanted, &stored.comments).await?;
        let mut differences = differing_fields(stored.ticket.stored(), &wanted);
        differences.extend(wrong.first.map(|_| "comments"));
        let has_public_note = wrong.has_public_note || shows_a_sent_note(imported, &stored.ticket);
        let compared = |comparison| {
            Ok(ComparisonResult {
                comparison,
                conversation_matches: wrong.first.is_none() && comparison != Comparison::Private,
                differences: differences.clone(),
                shows_a_note: has_public_note && comparison != Comparison::Updated,
            })
        };
        if is_from_other_export(imported, &stored.ticket)
            && would_publish_a_note(imported, &stored.ticket, &stored.comments)
        {
            return compared(Comparison::Private);
        }
        if differences.is_empty() {
            return compared(Comparison::Same);
        }
        if self.has_been_worked_on(&stored).await? {
            return compared(Comparison::WorkedOn);
        }
        let mode = self.importer.mode;
        if mode.is_dry_run || !mode.updates {
            return compared(Comparison::Differs);
        }
        self.correct(imported, &stored, wrong.first).await?;
        compared(Comparison::Updated)
    }

    /// The stored ticket with the fields that were sent. The later parts of a long conversation change no field.
    async fn corrected(
        &self,
        imported: &ImportedTicket,
        ticket: &AuthorizedTicket,
        if_missing: IfMissing,
    ) -> Result<Ticket> {
        let stored = ticket.stored();
        if imported.comment_offset > 0 {
            return Ok(stored.clone());
        }
        let mut wanted = with_imported_fields(stored, self.draft(imported, stored.created_at).ticket);
        // Someone who has left the staff since keeps the tickets that were theirs.
        if imported.assignee.as_ref().is_some_and(|name| self.staff_named(name).is_none()) {
            wanted.assignee = stored.assignee;
        }
        let is_known_by_name = imported.requester_email.is_none();
        let requester = self.people(stored.requester.filter(|_| is_known_by_name)).await?.pop();
        self.set_customers(&mut wanted, imported, requester.as_ref(), if_missing).await?;
        if is_from_other_export(imported, stored) {
            keep_missing_values(&mut wanted, stored, imported);
        }
        let new_id = keys::ticket_by_external_id(stored.company, &imported.external_id);
        if wanted.external_id != stored.external_id && self.importer.table.loader().exists(new_id).await? {
            wanted.external_id.clone_from(&stored.external_id);
        }
        Ok(wanted)
    }

    /// Comments that somebody has edited or deleted are not compared.
    async fn wrong_comments(
        &self,
        imported: &ImportedTicket,
        ticket: &Ticket,
        stored: &StoredComments,
    ) -> Result<WrongComments> {
        if stored.is_empty() || imported.comment_offset > ticket.imported_comments {
            return Ok(WrongComments::default());
        }
        let wanted = self.build_comments(imported, ticket, 0, IfMissing::UsePlaceholderId).await?;
        let is_public_note = |(index, wanted): (usize, &Comment)| {
            let is_public =
                stored.get(&index).is_some_and(|comment| comment.visibility == Visibility::Public);
            is_public && wanted.visibility == Visibility::Internal && stored[&index].body == wanted.body
        };
        let has_public_note = (imported.comment_offset..).zip(&wanted).any(is_public_note);
        let differs = |(index, wanted): &(usize, Comment)| {
            let unedited = stored.get(index).filter(|comment| comment.updated_at == comment.created_at);
            unedited.is_some_and(|comment| !is_same_comment(comment, wanted, ticket))
        };
        let first_different = (imported.comment_offset..).zip(wanted).find(differs).map(|(index, _)| index);
        // Another export of the same tickets may simply leave comments out.
        let is_same_row = ticket.import_row.is_some() && ticket.import_row == imported.row_id;
        let knows_count = is_same_row || (ticket.import_row.is_none() && holds_only_a_count(stored));
        let first_extra =
            imported.comment_count.filter(|count| knows_count && *count < ticket.imported_comments);
        Ok(WrongComments { first: first_different.or(first_extra), has_public_note })
    }

    /// Deleting a person who appears on the ticket counts as work, so that no update brings them back.
    async fn has_been_worked_on(&self, StoredTicket { ticket, comments }: &StoredTicket) -> Result<bool> {
        let work =
            |event| ticket.open_event(event, &[]).filter(|event| !is_part_of_import(event, ticket)).map(drop);
        if !self.importer.table.all_mapped(&lists::timeline(ticket.id, true), work).await?.is_empty() {
            return Ok(true);
        }
        let in_comments =
            comments.values().flat_map(|comment| comment.recipients.all().chain([comment.author]));
        let mut ids: Vec<_> =
            ticket.customers().chain(in_comments).filter(|id| *id != PersonId::SYSTEM).collect();
        ids.sort();
        ids.dedup();
        Ok(self.people(ids.iter().copied()).await?.len() < ids.len())
    }

    /// Leaves out those who are deleted.
    pub(super) async fn people(&self, ids: impl IntoIterator<Item = PersonId>) -> Result<Vec<Person>> {
        let people =
            self.importer.table.loader().get_all(ids.into_iter().map(keys::person).collect()).await?;
        Ok(people.into_iter().filter_map(|person| self.importer.access.member(Some(person))).collect())
    }

    /// Stores the corrected fields, and deletes the last comments, back to `first_wrong_comment` at most. The
    /// right ones are then added like any that the ticket lacks.
    async fn correct(
        &self,
        imported: &ImportedTicket,
        stored: &StoredTicket,
        first_wrong_comment: Option<usize>,
    ) -> Result<()> {
        let before = stored.ticket.stored();
        let mut after = self.corrected(imported, &stored.ticket, IfMissing::Create).await?;
        after.import_row = before.import_row.clone().or(imported.row_id.clone());
        if after.requester != before.requester {
            after.replace_public_id();
        }
        let deleted =
            first_wrong_comment.map(|first| last_comments(&stored.comments, first)).unwrap_or_default();
        if !deleted.is_empty() {
            after.imported_comments = before.imported_comments - deleted.len();
            after.import_generation = before.import_generation.wrapping_add(1);
        }
        let event = NewEvent { visibility: Visibility::Internal, ..NewEvent::ticket_imported(&after) };
        let mut events = vec![event.with_diff(before, &after)];
        let mut transaction = self.importer.transaction()?;
        for file in self.files_of(&stored.ticket, &deleted).await? {
            transaction.delete(&file)?;
            let event = NewEvent::for_attachment(EventKind::AttachmentDeleted, before, &file);
            events.push(NewEvent { visibility: Visibility::Internal, ..event });
        }
        let change = TicketChange::import_correction(before, after, events).without_comments(deleted);
        write::commit(&mut self.importer.table.loader(), transaction, change).await.map(drop)
    }

    async fn files_of(&self, ticket: &AuthorizedTicket, comments: &[Comment]) -> Result<Vec<Attachment>> {
        let ids: Vec<_> = comments.iter().flat_map(|comment| comment.attachments.clone()).collect();
        let files = self.importer.table.loader().get_all(keys::possible_attachments(ticket.id, &ids)).await?;
        Ok(files.into_iter().filter_map(|file| ticket.open(Some(file)).ok()).collect())
    }
}

/// Version 0.1 took a column that counts a ticket's comments for a note.
fn holds_only_a_count(stored: &StoredComments) -> bool {
    let is_count =
        |note: &Comment| note.author == PersonId::SYSTEM && note.body.as_str().parse::<u32>().is_ok();
    stored.len() == 1 && stored.values().all(is_count)
}

/// As many of the comments from the index `first` on as one transaction can delete, last first.
fn last_comments(stored: &StoredComments, first: usize) -> Vec<Comment> {
    let mut deletions = 0;
    let fits = |comment: &&Comment| {
        deletions += 1 + comment.attachments.len();
        deletions <= DELETIONS_AT_ONCE
    };
    stored.range(first..).rev().map(|(_, comment)| comment).take_while(fits).cloned().collect()
}

/// A run that is given no files does not make the stored ones wrong.
fn is_same_comment(stored: &Comment, wanted: &Comment, ticket: &Ticket) -> bool {
    let as_stored = Comment {
        id: stored.id,
        version: stored.version,
        source: stored.source.clone(),
        sent_by: stored.sent_by,
        attachments: stored.attachments.clone(),
        ..wanted.clone()
    };
    let has_all_files = stored.attachments.len() >= wanted.attachments.len();
    as_stored == *stored && stored.sender(ticket) == wanted.sender(ticket) && has_all_files
}

fn is_part_of_import(event: &Event, ticket: &Ticket) -> bool {
    match event.details.part {
        Some(TicketPart::Attachment(id)) => DerivedId::of(ticket, id.uuid()).is_some(),
        _ => event.details.kind == EventKind::TicketImported,
    }
}
