//! The emails to a ticket's requester and participants.

use deskless_domain::handle::Handle;
use deskless_domain::id::CommentId;
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Comment, Visibility};
use deskless_i18n::MessageArguments;
use deskless_store::keys;

use super::context::EmailContext;
use crate::Result;
use crate::mail::outbound::draft::{Drafted, MailRateLimit};
use crate::mail::outbound::{MessageText, OutgoingMail, SenderKind};

impl EmailContext<'_> {
    /// It repeats nothing from the ticket but its title, because anyone can have it sent to any address.
    pub async fn draft_acknowledgement(&self) -> Result<Drafted> {
        let wants_no_answer = self.ticket.mail.as_ref().is_some_and(|origin| origin.wants_no_answer);
        if !self.is_for_customer() || wants_no_answer {
            return Ok(Drafted::Never);
        }
        let mut mail = self.customer_mail().await?;
        mail.lead = self.with_number().message("mail-acknowledgement");
        mail.body = MessageText::plain(self.company.branding.welcome_text.as_str().trim().to_owned());
        mail.sender_kind = SenderKind::AutomaticReply;
        Ok(self.finish(mail, Some(MailRateLimit::Customer)))
    }

    pub async fn draft_first_message(&self) -> Result<Drafted> {
        let ticket = &self.ticket;
        let Some(outbound) = ticket.outbound.filter(|_| self.is_for_customer()) else {
            return Ok(Drafted::Never);
        };
        let mut files = self.public_files().await?;
        files.retain(|file| file.comment.is_none() && file.uploader == outbound.author);
        let Some(files) = self.once_uploaded(files, outbound.files_expected, ticket.created_at) else {
            return Ok(Drafted::NotYet);
        };
        let mut mail = self.mail_to_all_customers().await?;
        mail.subject = ticket.title.to_string();
        mail.body = MessageText::plain(ticket.description.to_string());
        mail.set_written_by(self.worker.read(keys::person(outbound.author)).await?.as_ref());
        self.attach(&mut mail, files).await?;
        Ok(self.finish(mail, None))
    }

    pub async fn draft_resolution(&self) -> Result<Drafted> {
        if !self.is_for_customer() || !self.ticket.status.is_finished() {
            return Ok(Drafted::Never);
        }
        let mut mail = self.mail_to_all_customers().await?;
        mail.lead = self.status_sentence();
        mail.body = MessageText::plain(resolution_text(&self.ticket).unwrap_or_default());
        Ok(self.with_rating_links(self.finish(mail, Some(MailRateLimit::Customer))))
    }

    pub async fn draft_reply(&self, id: CommentId) -> Result<Drafted> {
        let reply = self.worker.read(keys::comment(self.ticket.id, Visibility::Public, id)).await?;
        let Some(reply) = reply.filter(|_| self.is_for_customer()) else { return Ok(Drafted::Never) };
        let author = self.worker.read(keys::person(reply.author)).await?;
        if !self.is_new_to_recipient(&reply, author.as_ref()) {
            return Ok(Drafted::Never);
        }
        let Some(files) = self.files_of(&reply).await? else { return Ok(Drafted::NotYet) };

        let mut mail = self.mail_to_all_customers().await?;
        mail.body = MessageText::of(&reply);
        mail.closing = self.closing_of_reply(&reply);
        self.attach(&mut mail, files).await?;
        // One customer's reply that is relayed to another counts as automatic and is rate limited. Otherwise
        // two auto-responders could answer each other for ever.
        if self.ticket.has_customer(reply.author) {
            mail.set_relayed_from(&author.map(|author| self.name_of(&author)).unwrap_or_default());
            return Ok(self.finish(mail, Some(MailRateLimit::Customer)));
        }
        mail.set_written_by(author.as_ref());
        mail.quoted = self.quote_public_messages(reply.id, 1).await?;
        Ok(self.with_rating_links_if_final(self.finish(mail, None), &reply))
    }

    /// Like the acknowledgement, it quotes nothing and asks for no automatic answer.
    pub async fn draft_rule_reply(&self, id: CommentId) -> Result<Drafted> {
        let reply = self.worker.read(keys::comment(self.ticket.id, Visibility::Public, id)).await?;
        let Some(reply) = reply.filter(|_| self.is_for_customer()) else { return Ok(Drafted::Never) };
        let mut mail = self.mail_to_all_customers().await?;
        mail.body = MessageText::of(&reply);
        mail.closing = self.closing_of_reply(&reply);
        mail.sender_kind = SenderKind::AutomaticReply;
        Ok(self.with_rating_links_if_final(self.finish(mail, Some(MailRateLimit::Customer)), &reply))
    }

    fn is_for_customer(&self) -> bool {
        self.ticket.has_customer(self.recipient.id) && self.authorized_ticket().is_some()
    }

    async fn customer_mail(&self) -> Result<OutgoingMail> {
        let (company, ticket) = (&self.company, &self.ticket);
        let mut mail = self.new_mail(format!("Re: {}", ticket.subject())).await?;
        mail.set_branding(company, &self.mailer.public_url);
        let url = format!("{}/tickets/{}", self.portal_url(), ticket.public_id);
        mail.link = Some((self.translator().message("mail-view-request"), url));
        mail.footer = self.with_number().arg("company", &company.name).message("mail-request-footer");
        Ok(mail)
    }

    /// Each customer gets a copy with their own reply address. It names the others in `Cc`.
    async fn mail_to_all_customers(&self) -> Result<OutgoingMail> {
        let others = self.ticket.customers().filter(|customer| *customer != self.recipient.id);
        let cc = self.other_addresses(&self.worker.read_people(others).await?);
        Ok(OutgoingMail { cc, ..self.customer_mail().await? })
    }

    /// Whether the recipient has not yet seen a reply. A guest on their ticket counts as the recipient, who is
    /// using the browser in which they created the ticket.
    fn is_new_to_recipient(&self, reply: &Comment, author: Option<&Person>) -> bool {
        let was_sent = reply.mail.as_ref().is_some_and(|origin| origin.also_to.contains(&self.recipient.id));
        let is_own = |author: &Person| {
            author.kind == PersonKind::Guest
                || author.email.as_ref().is_some_and(|email| email.matches(&self.address))
        };
        !was_sent && !author.is_some_and(is_own)
    }

    /// For a message that has the ticket's number in it.
    fn with_number(&self) -> MessageArguments {
        self.translator().arg("number", self.ticket.number())
    }

    fn status_sentence(&self) -> String {
        match self.ticket.is_closed() {
            true => self.with_number().message("mail-request-closed"),
            false => self.with_number().message("mail-request-resolved"),
        }
    }

    /// A reply that finished its ticket takes the place of the email about the resolution. The two were one
    /// change if they have the same time.
    fn is_final(&self, reply: &Comment) -> bool {
        self.ticket.finished_at() == Some(reply.created_at)
    }

    fn with_rating_links_if_final(&self, drafted: Drafted, reply: &Comment) -> Drafted {
        if self.is_final(reply) { self.with_rating_links(drafted) } else { drafted }
    }

    fn closing_of_reply(&self, reply: &Comment) -> Vec<String> {
        if !self.is_final(reply) {
            return Vec::new();
        }
        let resolution = resolution_text(&self.ticket).filter(|text| text != reply.body.as_str());
        [self.status_sentence()].into_iter().chain(resolution).collect()
    }
}

fn resolution_text(ticket: &Ticket) -> Option<String> {
    ticket.resolution.as_ref().map(|resolution| resolution.text.to_string())
}
