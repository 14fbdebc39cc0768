//! Importing a ticket's comments and files.

use std::collections::BTreeMap;

use deskless_auth::policy::AuthorizedTicket;
use deskless_domain::SourceItem;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::integrations::import::{ImportedComment, ImportedFile, ImportedTicket};
use deskless_domain::mail::MailOrigin;
use deskless_domain::mail::recipients::{Addresses, Recipients};
use deskless_domain::tickets::conversation::{Attachment, Comment, FILES_PER_COMMENT, Sender, Visibility};
use deskless_domain::tickets::{Channel, Ticket};
use deskless_store::{keys, lists};

use super::batch::ImportBatch;
use super::contacts::IfMissing;
use super::derived_id::{DerivedId, Kind};
use crate::Result;
use crate::context::retry_on_conflict;
use crate::tickets::write;
use crate::tickets::write::TicketChange;

/// How many comments, and how many files, are written in one transaction.
const COMMENTS_AT_ONCE: usize = 90;
const FILES_AT_ONCE: usize = 45;

/// A ticket's imported comments by their index. One that somebody has deleted is missing.
pub(super) type StoredComments = BTreeMap<usize, Comment>;

impl ImportBatch<'_> {
    /// Adds the comments and files that the ticket lacks. Returns the files that still need an upload, each with
    /// its index among those that were sent.
    pub(super) async fn add_conversation(
        &self,
        imported: &ImportedTicket,
        id: TicketId,
    ) -> Result<Vec<(usize, Attachment)>> {
        if imported.comments.is_empty() && imported.attachments.is_empty() {
            return Ok(Vec::new());
        }
        let mut ticket = self.importer.ticket(id).await?;
        if ticket.channel != Channel::Import {
            return Ok(Vec::new());
        } else if imported.comment_offset > ticket.imported_comments {
            let gap = format!("The ticket has only {} imported comments so far.", ticket.imported_comments);
            return Err(ValidationErrors::one("comment_offset", FieldError::other(gap)).into());
        }
        let first_missing = ticket.imported_comments;
        let comments = self.build_comments(imported, &ticket, first_missing, IfMissing::Create).await?;
        if !comments.is_empty() {
            while retry_on_conflict(|| self.add_comments(id, first_missing, &comments)).await? {}
        }
        if imported.attachments.is_empty()
            && imported.comments.iter().all(|comment| comment.attachments.is_empty())
        {
            return Ok(Vec::new());
        }
        ticket = self.importer.ticket(id).await?;
        let files = build_files(imported, &ticket, &self.stored_comments(&ticket).await?);
        let mut missing = Vec::new();
        for chunk in files.chunks(FILES_AT_ONCE) {
            missing.extend(retry_on_conflict(|| self.create_attachments(id, chunk)).await?);
        }
        Ok(missing)
    }

    pub(super) async fn stored_comments(&self, ticket: &AuthorizedTicket) -> Result<StoredComments> {
        if ticket.imported_comments == 0 {
            return Ok(StoredComments::new());
        }
        let with_index = |comment| {
            let comment: Comment = ticket.open(Some(comment)).ok()?;
            Some((DerivedId::of(ticket, comment.id.uuid())?.index, comment))
        };
        Ok(self
            .importer
            .table
            .all_mapped(&lists::comments(ticket.id, true), with_index)
            .await?
            .into_iter()
            .collect())
    }

    /// Builds the comments that were sent, from the index `first` on. One that has no time gets that of the
    /// comment before it.
    pub(super) async fn build_comments(
        &self,
        imported: &ImportedTicket,
        ticket: &Ticket,
        first: usize,
        if_missing: IfMissing,
    ) -> Result<Vec<Comment>> {
        let mut comments = Vec::new();
        let mut at = ticket.created_at;
        for (index, given) in (imported.comment_offset..).zip(&imported.comments) {
            at = given.created_at.unwrap_or(at);
            if index < first {
                continue;
            }
            let author = self.author(imported, ticket, given, if_missing).await?;
            let byline = given.author_name.as_ref().filter(|_| author == PersonId::SYSTEM);
            let mut comment = Comment::new(ticket, author, given.body.clone(), given.visibility, at);
            comment.id = DerivedId { generation: ticket.import_generation, index }
                .to_uuid(ticket, Kind::Comment, at)
                .into();
            comment.byline = byline.map(ToString::to_string);
            comment.format = given.format;
            comment.sent_by = given.sent_by.or(comment.sent_by);
            comment.mail = given.is_email.then(MailOrigin::default);
            comment.was_resolution = given.was_resolution;
            comment.recipients = self.recipients(given, if_missing).await?;
            comment.attachments = comment_files(ticket, &comment, given).iter().map(|file| file.id).collect();
            comments.push(comment);
        }
        Ok(comments)
    }

    /// If the comment has an address, its author is the member of staff or the contact at that address. If it has
    /// only the requester's name, the author is the requester. Otherwise the author is the system, and the name is
    /// a byline.
    async fn author(
        &self,
        imported: &ImportedTicket,
        ticket: &Ticket,
        comment: &ImportedComment,
        if_missing: IfMissing,
    ) -> Result<PersonId> {
        if let Some(email) = &comment.author_email {
            return match self.staff_author(imported, comment, email) {
                Some(id) => Ok(id),
                None => self.contact(email, comment.author_name.as_ref(), if_missing).await,
            };
        }
        let is_requester = comment.author_name.is_some() && comment.author_name == imported.requester_name;
        Ok(ticket.requester.filter(|_| is_requester).unwrap_or(PersonId::SYSTEM))
    }

    /// A match on the address is safe, because being an author gives no access to a ticket. Someone who wrote as a
    /// customer is always a contact.
    fn staff_author(
        &self,
        imported: &ImportedTicket,
        comment: &ImportedComment,
        email: &Email,
    ) -> Option<PersonId> {
        let has_address = |address: Option<&Email>| address.is_some_and(|address| address.matches(email));
        let is_staffs = comment.sent_by.is_none_or(|sender| sender == Sender::Staff)
            && !has_address(imported.requester_email.as_ref());
        let member = self.staff.iter().find(|person| has_address(person.email.as_ref()));
        member.filter(|_| is_staffs).map(|person| person.id)
    }

    async fn recipients(&self, comment: &ImportedComment, if_missing: IfMissing) -> Result<Recipients> {
        Ok(Recipients {
            to: self.contacts_at(&comment.to, if_missing).await?,
            cc: self.contacts_at(&comment.cc, if_missing).await?,
            bcc: self.contacts_at(&comment.bcc, if_missing).await?,
            includes_conversation: false,
        })
    }

    async fn contacts_at(&self, addresses: &Addresses, if_missing: IfMissing) -> Result<Vec<PersonId>> {
        let mut ids = Vec::new();
        for email in &addresses.0 {
            ids.push(self.contact(email, None, if_missing).await?);
        }
        Ok(ids)
    }

    /// Adds the next comments that the ticket lacks. The first of `comments` has the index `offset`. Returns
    /// whether more are left.
    async fn add_comments(&self, id: TicketId, offset: usize, comments: &[Comment]) -> Result<bool> {
        let before = self.importer.ticket(id).await?.stored().clone();
        let added = before.imported_comments.checked_sub(offset);
        let missing = added.and_then(|added| comments.get(added..)).unwrap_or_default();
        let Some(next) = missing.chunks(COMMENTS_AT_ONCE).next() else { return Ok(false) };
        let after = Ticket { imported_comments: before.imported_comments + next.len(), ..before.clone() };

        // The event is internal because the count includes notes.
        let event = NewEvent { visibility: Visibility::Internal, ..NewEvent::ticket_imported(&after) };
        let events = vec![event.with_diff(&before, &after)];
        let change = TicketChange::bookkeeping(&before, after, events).with_imported_comments(next.to_vec());
        write::commit(&mut self.importer.table.loader(), self.importer.transaction()?, change).await?;
        Ok(next.len() < missing.len())
    }

    /// Creates the attachment records that are missing. Returns those of `files` that still need an upload.
    async fn create_attachments(
        &self,
        id: TicketId,
        files: &[(usize, Attachment)],
    ) -> Result<Vec<(usize, Attachment)>> {
        let ticket = self.importer.ticket(id).await?;
        let ids: Vec<_> = files.iter().map(|(_, file)| file.id).collect();
        let stored = self.importer.table.loader().get_all(keys::possible_attachments(id, &ids)).await?;
        let stored: Vec<Attachment> =
            stored.into_iter().filter_map(|file| ticket.open(Some(file)).ok()).collect();
        let mut transaction = self.importer.transaction()?;
        let mut events = Vec::new();
        let mut incomplete = Vec::new();
        for (index, file) in files {
            match stored.iter().find(|other| other.id == file.id) {
                Some(stored) if stored.complete => {}
                Some(stored) => incomplete.push((*index, stored.clone())),
                None => {
                    transaction.create(file)?;
                    events.push(NewEvent::for_attachment(EventKind::AttachmentAnnounced, &ticket, file));
                    incomplete.push((*index, file.clone()));
                }
            }
        }
        if !events.is_empty() {
            transaction.require_unchanged(ticket.stored());
            self.importer.table.commit(transaction, events).await?;
        }
        Ok(incomplete)
    }
}

/// Numbers the files that were sent: the ticket's own come first, and then each comment's. The files of a comment
/// that was deleted after an earlier run are left out.
fn build_files(
    imported: &ImportedTicket,
    ticket: &Ticket,
    stored: &StoredComments,
) -> Vec<(usize, Attachment)> {
    let own_file =
        |(index, given)| (index, build_file(ticket, None, DerivedId { generation: 0, index }, given));
    let mut files: Vec<_> = imported.attachments.iter().enumerate().map(own_file).collect();
    let mut count = files.len();
    for (index, given) in (imported.comment_offset..).zip(&imported.comments) {
        if let Some(comment) = stored.get(&index) {
            let numbered = (count..).zip(comment_files(ticket, comment, given));
            files.extend(numbered.filter(|(_, file)| comment.attachments.contains(&file.id)));
        }
        count += given.attachments.len();
    }
    files
}

fn comment_files(ticket: &Ticket, comment: &Comment, given: &ImportedComment) -> Vec<Attachment> {
    let Some(id) = DerivedId::of(ticket, comment.id.uuid()) else { return Vec::new() };
    let ids = (id.index * FILES_PER_COMMENT..).map(|index| DerivedId { index, ..id });
    ids.zip(&given.attachments).map(|(id, file)| build_file(ticket, Some(comment), id, file)).collect()
}

fn build_file(ticket: &Ticket, comment: Option<&Comment>, id: DerivedId, given: &ImportedFile) -> Attachment {
    let created_at = comment.map_or(ticket.created_at, |comment| comment.created_at);
    let kind = if comment.is_some() { Kind::CommentFile } else { Kind::TicketFile };
    let is_internal =
        given.is_original || comment.is_some_and(|comment| comment.visibility == Visibility::Internal);
    Attachment {
        id: id.to_uuid(ticket, kind, created_at).into(),
        version: 0,
        source: SourceItem::default(),
        company: ticket.company,
        ticket: ticket.id,
        uploader: comment.map(|comment| comment.author).or(ticket.author()).unwrap_or(PersonId::SYSTEM),
        comment: comment.map(|comment| comment.id),
        visibility: if is_internal { Visibility::Internal } else { Visibility::Public },
        filename: given.filename.clone(),
        mime_type: given.mime_type.clone(),
        size: given.size,
        complete: false,
        announced_with: None,
        is_original: given.is_original,
        created_at,
    }
}
