//! The emails to side recipients: forwards, the later messages of a side conversation, and blind copies.
//!
//! They have no link to the ticket and no customer in their headers. So a side recipient can neither read the
//! ticket nor reach a customer by replying to all.

use std::collections::BTreeSet;

use deskless_domain::handle::Handle;
use deskless_domain::id::CommentId;
use deskless_domain::identity::person::Person;
use deskless_domain::mail::recipients::Recipients;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment};
use deskless_store::{keys, lists};

use super::context::EmailContext;
use crate::Result;
use crate::mail::outbound::MessageText;
use crate::mail::outbound::draft::Drafted;

/// How many of the latest public messages a forward includes.
const MESSAGES_FORWARDED: usize = 20;

impl EmailContext<'_> {
    pub async fn draft_side_message(&self, id: CommentId) -> Result<Drafted> {
        let comment =
            self.worker.read_all(keys::possible_comments(self.ticket.id, id).collect()).await?.pop();
        let Some(comment) = comment else { return Ok(Drafted::Never) };
        let Some(mut files) = self.files_of(&comment).await? else { return Ok(Drafted::NotYet) };
        let previous = self.previous_side_message(id).await?;
        let recipients = &comment.recipients;
        let merged = self.merged_ticket_of(recipients).await?;
        let is_forward = recipients.includes_conversation && previous.is_none() && merged.is_none();

        let prefix = if is_forward { "Fwd" } else { "Re" };
        let subject = merged.as_ref().unwrap_or(&self.ticket).subject();
        let mut mail = self.new_mail(format!("{prefix}: {subject}")).await?;
        mail.body = MessageText::of(&comment);
        mail.set_written_by(self.worker.read(keys::person(comment.author)).await?.as_ref());
        if !recipients.bcc.contains(&self.recipient.id) {
            mail.cc = self.other_addresses(&self.worker.read_people(recipients.visible()).await?);
        }
        if is_forward {
            mail.quoted = self.quote_public_messages(id, MESSAGES_FORWARDED).await?;
            files.extend(self.public_files_before(&comment).await?);
        } else if let Some(previous) = previous {
            mail.quoted = vec![self.quote_comment(&previous).await?];
        }
        self.attach(&mut mail, files).await?;
        Ok(self.finish(mail, None))
    }

    /// A merged ticket that one of `recipients` is a customer of, the recipient's own if there is one. The message is
    /// then about that ticket, and shows nothing that the survivor's customers wrote, not even its title.
    async fn merged_ticket_of(&self, recipients: &Recipients) -> Result<Option<Ticket>> {
        if self.ticket.merged.is_empty() {
            return Ok(None);
        }
        let merged =
            self.worker.read_all(self.ticket.merged.iter().copied().map(keys::ticket).collect()).await?;
        let customers: BTreeSet<_> = merged.iter().flat_map(Ticket::customers).collect();
        let customers = self.worker.read_people(customers).await?;
        // A recipient is always a contact, while a customer can be an account at the same address.
        let ticket_of = |recipient: &Person| {
            let address = recipient.email.as_ref()?;
            let is_at_address = |customer: &&Person| customer.email.iter().any(|own| own.matches(address));
            let mut same_people = customers.iter().filter(is_at_address);
            same_people.find_map(|customer| merged.iter().find(|ticket| ticket.has_customer(customer.id)))
        };
        let others = self.worker.read_people(recipients.all()).await?;
        Ok([&self.recipient].into_iter().chain(&others).find_map(ticket_of).cloned())
    }

    /// The latest note that the recipient got or wrote before the comment `id`.
    async fn previous_side_message(&self, id: CommentId) -> Result<Option<Comment>> {
        let is_wanted = |comment: &Comment| comment.is_side_message_with(self.recipient.id);
        let open = |comment| Some(self.worker.system.open(comment)).filter(is_wanted);
        Ok(self.worker.table.find_map(&lists::comments_before(self.ticket.id, true, id), open).await?)
    }

    async fn public_files_before(&self, comment: &Comment) -> Result<Vec<Attachment>> {
        let mut files = self.public_files().await?;
        files.retain(|file| file.created_at <= comment.created_at);
        Ok(files)
    }
}
