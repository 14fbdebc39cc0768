//! Erasing a person from one ticket. The text of messages stays as it was written.

use std::collections::BTreeSet;

use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::idempotency::{CachedResponse, CreatedResource};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::input::Input;
use deskless_domain::notifications::Audience;
use deskless_domain::text::LONG_TEXT_BYTES;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{
    Attachment, Comment, CommentBody, Filename, MimeType, Visibility,
};
use deskless_domain::tickets::rating::{Rating, RatingComment};
use deskless_store::{ObjectKey, TicketContents, Transaction};
use serde_json::Value;

use super::erasure::{Erasure, redact_json};
use crate::background::jobs::redact_log::rewrite_texts;
use crate::context::retry_on_conflict;
use crate::identity::people::identifiers::{ERASED, Identifiers};
use crate::tickets::write;
use crate::tickets::write::TicketChange;
use crate::{Error, Result};

impl Erasure<'_> {
    pub(super) async fn redact_ticket(&self, id: TicketId) -> Result<()> {
        retry_on_conflict(|| async {
            let contents = self.worker.table.ticket_contents(self.worker.system, id).await?;
            let audiences = audiences(&contents);
            let Some(identifiers) = self.identifiers_on(&contents, &audiences) else { return Ok(()) };
            self.erase_guests(&audiences).await?;
            // A deleted ticket has only its events, and they lose all of their text.
            let Some(ticket) = &contents.ticket else { return Ok(()) };
            for file in &contents.files {
                self.redact_file(ticket, file, &identifiers).await?;
            }
            for comment in &contents.system_comments {
                self.redact_comment(ticket, comment, &identifiers).await?;
            }
            self.redact_fields(ticket, &contents.cached_responses, &identifiers).await?;
            for event in contents.events {
                rewrite_texts(self.worker, event, |value| redact_json(value, &identifiers)).await?;
            }
            Ok(())
        })
        .await
    }

    /// The identifiers to look for on this ticket. `None` if the ticket must be left alone.
    fn identifiers_on(&self, contents: &TicketContents, audiences: &[Audience]) -> Option<Identifiers> {
        if audiences.iter().any(|audience| audience.has_customer(self.person)) {
            return Some(self.identifiers.with_name_alone());
        }
        let has_acted = contents.events.iter().any(|event| event.actor.person() == Some(self.person));
        let was_mailed =
            contents.message_refs.iter().any(|message_ref| message_ref.correspondent == self.person);
        (self.is_company_wide || has_acted || was_mailed).then(|| self.identifiers.clone())
    }

    /// Erases the guests on a ticket that the person requested. Creating a ticket in the portal creates a
    /// guest with the name that was typed, and on the person's own ticket that name is theirs.
    async fn erase_guests(&self, audiences: &[Audience]) -> Result<()> {
        if !audiences.iter().any(|audience| audience.requester == Some(self.person)) {
            return Ok(());
        }
        let customers: BTreeSet<PersonId> = audiences.iter().flat_map(Audience::customers).collect();
        let is_guest = |person: &Person| person.kind == PersonKind::Guest && !person.is_erased();
        for guest in self.worker.read_people(customers).await?.into_iter().filter(is_guest) {
            let mut transaction = self.worker.transaction(guest.company);
            let mut erased = Person { updated_at: transaction.now(), ..guest.erased()? };
            transaction.update(&guest, &mut erased)?;
            let event = NewEvent::for_person(EventKind::PersonErased, &erased).with_diff(&guest, &erased);
            self.worker.table.commit(transaction, [event]).await?;
        }
        Ok(())
    }

    /// Deletes the file if it is an original email from the person, or if it is searched and mentions them.
    /// Any other file is kept, and only its filename is redacted.
    async fn redact_file(&self, ticket: &Ticket, file: &Attachment, identifiers: &Identifiers) -> Result<()> {
        let mut transaction = self.worker.transaction(Some(ticket.company));
        let object = ObjectKey::file(file.ticket, file.id);
        let mut renamed = file.clone();
        if identifiers.occur_in(file.filename.as_str()) {
            renamed.filename = Filename::sanitized(&identifiers.redact(file.filename.as_str()));
        }
        let is_their_mail = file.is_original && file.uploader == self.person;
        if is_their_mail
            || (self.is_searched(ticket, file) && self.object_mentions(&object, identifiers).await?)
        {
            transaction.delete(file)?;
            self.commit(transaction, NewEvent::for_attachment(EventKind::AttachmentDeleted, ticket, &renamed))
                .await
        } else if renamed != *file {
            transaction.update(file, &mut renamed)?;
            self.commit(transaction, NewEvent::field_rewritten(ticket, FieldName::Filename)).await
        } else {
            Ok(())
        }
    }

    /// Whether the file's contents are searched. People choose their own name, so someone who erases their
    /// own account must not be able to delete staff's files by choosing a word that occurs in them.
    fn is_searched(&self, ticket: &Ticket, file: &Attachment) -> bool {
        let is_their_ticket = ticket.has_customer(self.person);
        let is_their_upload = is_their_ticket && file.uploader == self.person;
        let is_mail = file.mime_type == MimeType::mail();
        file.is_original || is_their_upload || (self.is_company_wide && (is_their_ticket || is_mail))
    }

    async fn redact_comment(
        &self,
        ticket: &Ticket,
        before: &Comment,
        identifiers: &Identifiers,
    ) -> Result<()> {
        let mut after = before.clone();
        after.byline = before.byline.as_deref().map(|byline| identifiers.redact(byline));
        let is_own_note = before.visibility == Visibility::Internal && before.byline.is_none();
        if is_own_note && identifiers.occur_in(before.body.as_str()) {
            after.body = redact_note(before.body.as_str(), identifiers)?;
        }
        if after == *before {
            return Ok(());
        }
        let mut transaction = self.worker.transaction(Some(ticket.company));
        transaction.update(before, &mut after)?;
        self.commit(transaction, NewEvent::for_comment(EventKind::CommentUpdated, ticket, &after)).await
    }

    /// The responses that are cached for idempotency keys contain copies of the values, so they are deleted
    /// first.
    async fn redact_fields(
        &self,
        before: &Ticket,
        responses: &[CachedResponse],
        identifiers: &Identifiers,
    ) -> Result<()> {
        for response in responses {
            if let CreatedResource::Ticket(copy) = &response.resource
                && copy
                    .custom_fields
                    .values()
                    .filter_map(Value::as_str)
                    .any(|text| identifiers.occur_in(text))
            {
                let mut transaction = self.worker.transaction(Some(before.company));
                transaction.delete(response)?;
                self.worker.table.commit_without_event(transaction).await?;
            }
        }
        let mut after = before.clone();
        after.custom_fields.values_mut().for_each(|value| redact_json(value, identifiers));
        after.custom_fields.retain(|_, value| value != ERASED);
        if let Some(origin) = &mut after.mail {
            origin.from.take_if(|from| identifiers.occur_in(from));
        }
        if let Some(rating) = &mut after.satisfaction {
            rating.comment = self.redacted_comment(rating, identifiers);
        }
        if after == *before {
            return Ok(());
        }
        let field = if after.mail != before.mail {
            "mail".to_owned().into()
        } else if after.satisfaction != before.satisfaction {
            FieldName::Satisfaction
        } else {
            FieldName::CustomFields
        };
        let event = NewEvent::field_rewritten(&after, field);
        let change = TicketChange::bookkeeping(before, after, vec![event]);
        write::commit(&mut self.worker.table.loader(), self.worker.transaction(Some(before.company)), change)
            .await
            .map(drop)
    }

    /// The person's own comment is removed. Its score stays, for the reports.
    fn redacted_comment(&self, rating: &Rating, identifiers: &Identifiers) -> RatingComment {
        if rating.by == self.person {
            return RatingComment::default();
        }
        RatingComment::parse(&identifiers.redact(rating.comment.as_str())).unwrap_or_default()
    }

    async fn commit(&self, transaction: Transaction, event: NewEvent) -> Result<()> {
        Ok(self.worker.table.commit(transaction, [event]).await?)
    }
}

/// The people who take part in the ticket now, and those who did at each of its events.
fn audiences(contents: &TicketContents) -> Vec<Audience> {
    let past = contents.events.iter().map(|event| event.details.audience.clone());
    past.chain(contents.ticket.iter().map(Audience::from)).collect()
}

/// A note about an email starts with "An automatic reply, from Doe, Jane <jane@example.com>: ". If that
/// address is the person's, the name before it is removed too, however their mail program spelled it.
fn redact_note(note: &str, identifiers: &Identifiers) -> Result<CommentBody> {
    let mut text = identifiers.redact(note);
    let first_line = text.lines().next().unwrap_or_default();
    let address = format!(" <{ERASED}>: ");
    if let Some(start) = first_line.find(", from ")
        && let Some(length) = first_line[start..].find(&address)
    {
        text.replace_range(start..start + length + address.len(), &format!(", from {ERASED}: "));
    }
    text.truncate(text.floor_char_boundary(LONG_TEXT_BYTES));
    CommentBody::parse(&text)
        .map_err(|error| Error::Internal(format!("a redacted note does not fit: {error}")))
}
