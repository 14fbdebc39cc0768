//! Importing a ticket's comments and files.

use std::collections::HashMap;

use deskless_auth::policy::{Action, AuthorizedTicket, Protected, TicketChild};
use deskless_domain::SourceItem;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Handle;
use deskless_domain::id::{AttachmentId, PersonId, TicketId};
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::integrations::import::{ImportedComment, ImportedFile, ImportedTicket};
use deskless_domain::tickets::conversation::{Attachment, Comment, FILES_PER_COMMENT, Visibility};
use deskless_domain::tickets::{Channel, Ticket};
use deskless_domain::time::Time;
use deskless_store::{Key, Record, Transaction, Upload, keys};
use uuid::Uuid;

use super::batch::ImportBatch;
use crate::Result;
use crate::context::retry_on_conflict;
use crate::tickets::attachments::SIGNED_URL_LIFETIME;
use crate::tickets::write;
use crate::tickets::write::TicketChange;

/// How many comments, and how many files, are written in one transaction.
const COMMENTS_AT_ONCE: usize = 90;
const FILES_AT_ONCE: usize = 45;

/// Derives the id of a comment or file, so that every run of an import gives it the same id. The ids sort by
/// time and then by `index`. `kind` keeps the ids of files and comments apart.
fn part_id(ticket: &Ticket, kind: u8, at: Time, index: usize) -> Uuid {
    let mut rest = [0; 10];
    rest[1] = kind;
    rest[3..6].copy_from_slice(&(index as u32).to_be_bytes()[1..]);
    rest[6..].copy_from_slice(&(ticket.number() as u32 ^ ticket.company.number() as u32).to_be_bytes());
    uuid::Builder::from_unix_timestamp_millis((at.micros() / 1000).try_into().unwrap_or(0), &rest).into_uuid()
}

impl ImportBatch<'_> {
    pub(super) async fn add_conversation(
        &self,
        imported: &ImportedTicket,
        id: TicketId,
    ) -> Result<Vec<(usize, AttachmentId, Upload)>> {
        if imported.comments.is_empty() && imported.attachments.is_empty() {
            return Ok(Vec::new());
        }
        let app = &self.context.app;
        let ticket = self.ticket(id).await?;
        if ticket.channel != Channel::Import {
            return Ok(Vec::new());
        } else if imported.comment_offset > ticket.imported_comments {
            let gap = format!("The ticket has only {} imported comments so far.", ticket.imported_comments);
            return Err(ValidationErrors::one("comment_offset", FieldError::other(gap)).into());
        }
        let (comments, files) = self.build_conversation(imported, &ticket).await?;
        while retry_on_conflict(|| self.add_comments(id, imported.comment_offset, &comments)).await? {}
        let mut uploads = Vec::new();
        for (chunk, batch) in files.chunks(FILES_AT_ONCE).enumerate() {
            let waiting = retry_on_conflict(|| self.create_attachments(&ticket, batch)).await?;
            for (index, file) in batch.iter().enumerate() {
                if waiting.contains(&file.id) {
                    let upload = app.bucket()?.upload(file, app.clock.now(), SIGNED_URL_LIFETIME).await?;
                    uploads.push((chunk * FILES_AT_ONCE + index, file.id, upload));
                }
            }
        }
        Ok(uploads)
    }

    async fn ticket(&self, id: TicketId) -> Result<AuthorizedTicket> {
        Ok(self.access.ticket(self.context.app.table.loader().get(keys::ticket(id)).await?)?)
    }

    /// Reads those of the ticket's comments or files that exist, in one round trip.
    async fn existing<T: TicketChild + Record<Read = Protected<T>>>(
        &self,
        ticket: &AuthorizedTicket,
        keys: Vec<Key<T>>,
    ) -> Result<Vec<T>> {
        let stored = self.context.app.table.loader().get_all(keys).await?;
        Ok(stored.into_iter().filter_map(|record| ticket.open(Some(record)).ok()).collect())
    }

    /// The ticket's own files come first, and then each comment's.
    async fn build_conversation(
        &self,
        imported: &ImportedTicket,
        ticket: &Ticket,
    ) -> Result<(Vec<Comment>, Vec<Attachment>)> {
        let mut authors = HashMap::new();
        let mut comments = Vec::new();
        let mut at = ticket.created_at;
        let file = |comment: Option<&Comment>, index, imported: &ImportedFile| {
            let created_at = comment.map_or(ticket.created_at, |comment| comment.created_at);
            let is_internal = imported.is_original
                || comment.is_some_and(|comment| comment.visibility == Visibility::Internal);
            Attachment {
                id: part_id(ticket, 1 + u8::from(comment.is_some()), created_at, index).into(),
                version: 0,
                source: SourceItem::default(),
                company: ticket.company,
                ticket: ticket.id,
                uploader: comment
                    .map(|comment| comment.author)
                    .or(ticket.requester)
                    .unwrap_or(PersonId::SYSTEM),
                comment: comment.map(|comment| comment.id),
                visibility: if is_internal { Visibility::Internal } else { Visibility::Public },
                filename: imported.filename.clone(),
                mime_type: imported.mime_type.clone(),
                size: imported.size,
                complete: false,
                announced_with: None,
                is_original: imported.is_original,
                created_at,
            }
        };
        let mut files: Vec<_> = imported
            .attachments
            .iter()
            .enumerate()
            .map(|(index, imported)| file(None, index, imported))
            .collect();
        for (index, imported_comment) in (imported.comment_offset..).zip(&imported.comments) {
            at = imported_comment.created_at.unwrap_or(at);
            let author = self.author(imported, ticket, imported_comment, &mut authors).await?;
            let byline = imported_comment
                .author_name
                .as_ref()
                .filter(|_| author == PersonId::SYSTEM)
                .map(ToString::to_string);
            let mut comment = Comment {
                id: part_id(ticket, 0, at, index).into(),
                byline,
                format: imported_comment.format,
                ..Comment::new(ticket, author, imported_comment.body.clone(), imported_comment.visibility, at)
            };
            let own: Vec<_> = imported_comment
                .attachments
                .iter()
                .enumerate()
                .map(|(nth, imported)| file(Some(&comment), index * FILES_PER_COMMENT + nth, imported))
                .collect();
            comment.attachments = own.iter().map(|file| file.id).collect();
            files.extend(own);
            comments.push(comment);
        }
        Ok((comments, files))
    }

    /// If the comment has an address, its author is the company's contact at that address. If it has only the
    /// requester's name, the author is the requester. Otherwise the author is the system, and the name is a
    /// byline.
    async fn author(
        &self,
        imported: &ImportedTicket,
        ticket: &Ticket,
        imported_comment: &ImportedComment,
        known: &mut HashMap<String, PersonId>,
    ) -> Result<PersonId> {
        let Some(email) = &imported_comment.author_email else {
            let is_requester = imported_comment.author_name.is_some()
                && imported_comment.author_name == imported.requester_name;
            return Ok(ticket.requester.filter(|_| is_requester).unwrap_or(PersonId::SYSTEM));
        };
        if let Some(author) = known.get(&email.normalized()) {
            return Ok(*author);
        }
        let contact = self.contact(email, imported_comment.author_name.clone()).await?;
        Ok(*known.entry(email.normalized()).or_insert(contact.id))
    }

    /// Adds the next batch of comments that the ticket lacks. Returns whether there were any.
    async fn add_comments(&self, id: TicketId, offset: usize, comments: &[Comment]) -> Result<bool> {
        let before = self.ticket(id).await?.stored().clone();
        let missing = comments.get(before.imported_comments.saturating_sub(offset)..).unwrap_or_default();
        let Some(next) = missing.chunks(COMMENTS_AT_ONCE).next() else { return Ok(false) };
        let transaction =
            Transaction::new(self.access.allow(Action::ManageIntegrations)?, self.context.app.clock.now());
        let after = Ticket { imported_comments: before.imported_comments + next.len(), ..before.clone() };

        // The event is internal because the count includes notes.
        let event = NewEvent { visibility: Visibility::Internal, ..NewEvent::ticket_imported(&after) };
        let events = vec![event.with_diff(&before, &after)];
        let change = TicketChange::bookkeeping(&before, after, events).with_imported_comments(next.to_vec());
        write::commit(&mut self.context.app.table.loader(), transaction, change).await?;
        Ok(true)
    }

    /// Creates the attachment records that are missing. Returns the ids of all files that still need an
    /// upload.
    async fn create_attachments(
        &self,
        ticket: &AuthorizedTicket,
        files: &[Attachment],
    ) -> Result<Vec<AttachmentId>> {
        // If a comment was deleted after an earlier run, its files are not created again.
        let parents = files
            .iter()
            .filter_map(|file| file.comment)
            .flat_map(|id| keys::possible_comments(ticket.id, id));
        let parents = self.existing(ticket, parents.collect()).await?;
        let is_wanted = |file: &&Attachment| {
            file.comment.is_none() || parents.iter().any(|comment| comment.attachments.contains(&file.id))
        };
        let files: Vec<_> = files.iter().filter(is_wanted).collect();
        let ids: Vec<_> = files.iter().map(|file| file.id).collect();
        let stored = self.existing(ticket, keys::possible_attachments(ticket.id, &ids)).await?;
        let mut transaction =
            Transaction::new(self.access.allow(Action::ManageIntegrations)?, self.context.app.clock.now());
        let mut events = Vec::new();
        for file in files.iter().filter(|file| stored.iter().all(|other| other.id != file.id)) {
            transaction.create(*file)?;
            events.push(NewEvent::for_attachment(EventKind::AttachmentAnnounced, ticket, file));
        }
        if !events.is_empty() {
            transaction.require_unchanged(self.ticket(ticket.id).await?.stored());
            self.context.app.table.commit(transaction, events).await?;
        }
        Ok(ids.into_iter().filter(|id| !stored.iter().any(|file| file.id == *id && file.complete)).collect())
    }
}
