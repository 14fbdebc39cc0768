//! What every email about a ticket is drafted from, and the headers that they all get.

use deskless_auth::policy::AuthorizedTicket;
use deskless_auth::reply_token::ReplyToken;
use deskless_domain::companies::Company;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::mail::mailbox::{Mailbox, Mailboxes};
use deskless_domain::mail::{MailThread, MessageRef, TicketEmail, Trigger};
use deskless_domain::tickets::Ticket;
use deskless_i18n::Translator;
use deskless_store::{Pagination, keys, lists};

use crate::mail::outbound::draft::{Draft, Drafted, MailRateLimit};
use crate::mail::outbound::limits::ticket_email_topic;
use crate::mail::outbound::{Mailer, OutgoingMail};
use crate::{Result, Worker};

const MAX_REFERENCES: usize = 10;

/// The records that one email is about, as they are now.
pub(super) struct EmailContext<'a> {
    pub mailer: &'a Mailer,
    pub worker: &'a Worker,
    pub job: TicketEmail,
    pub company: Company,
    pub mailboxes: Mailboxes,
    pub ticket: Ticket,
    pub recipient: Person,
    pub address: Email,
    message_id: &'a str,
}

impl<'a> EmailContext<'a> {
    /// `None` if a record is gone, if the ticket is spam, or if the recipient has no address that may be written to.
    pub async fn load(mailer: &'a Mailer, job: TicketEmail, message_id: &'a str) -> Result<Option<Self>> {
        let worker = &mailer.worker;
        let mut loader = worker.table.loader();
        loader.prefetch(keys::ticket(job.ticket));
        loader.prefetch(keys::person(job.to));
        let company = loader.get(keys::company(IdRef::Number(job.ticket.company_number()))).await?;
        let ticket = loader.get(keys::ticket(job.ticket)).await?;
        let recipient = loader.get(keys::person(job.to)).await?;
        let (Some(company), Some(ticket), Some(recipient)) = (company, ticket, recipient) else {
            return Ok(None);
        };
        let system = worker.system;
        let (company, ticket, recipient) =
            (system.open(company), system.open(ticket), system.open(recipient));
        if ticket.spam.is_some() {
            return Ok(None);
        }
        let mailboxes = Mailboxes(worker.config_items(company.id).await?);
        let Some(address) = outside_address(mailer, &mailboxes, &recipient) else { return Ok(None) };
        Ok(Some(Self { mailer, worker, job, company, mailboxes, ticket, recipient, address, message_id }))
    }

    /// Staff are notified in English, like the console.
    pub fn translator(&self) -> Translator {
        match self.job.thread() {
            MailThread::Staff => Translator::ENGLISH,
            MailThread::Customer | MailThread::Side => {
                Translator::new(self.company.language_for(&self.recipient))
            }
        }
    }

    pub fn portal_url(&self) -> String {
        format!("{}{}", self.mailer.public_url, self.company.slug.portal_path())
    }

    /// The ticket as the recipient may see it.
    pub fn authorized_ticket(&self) -> Option<AuthorizedTicket> {
        self.worker.ticket_seen_by(&self.recipient, &self.company, &self.ticket)
    }

    /// The addresses of `people`, apart from the recipient's, for the `Cc` header.
    pub fn other_addresses(&self, people: &[Person]) -> Vec<Email> {
        let addresses =
            people.iter().filter_map(|person| outside_address(self.mailer, &self.mailboxes, person));
        addresses.filter(|address| !address.matches(&self.address)).collect()
    }

    /// An email without text, with its addresses and its place in the thread.
    pub async fn new_mail(&self, subject: String) -> Result<OutgoingMail> {
        let mut mail = OutgoingMail::new(self.address.clone(), subject, self.message_id);
        mail.translator = self.translator();
        self.set_sender(&mut mail).await?;
        mail.references = self.references().await?;
        Ok(mail)
    }

    pub fn finish(&self, mail: OutgoingMail, limit: Option<MailRateLimit>) -> Drafted {
        let now = self.worker.clock.now();
        // The digest and the message id are known only after the email is sent.
        let message_ref = MessageRef::new(&self.ticket, self.recipient.id, self.job.thread(), now);
        let topic = ticket_email_topic(self.company.id, self.job.trigger);
        Drafted::Ready(Box::new(Draft {
            mail,
            company: Some(self.company.clone()),
            link: None,
            message_ref: Some(message_ref),
            rate_limit: limit.map(|limit| (limit, topic)),
        }))
    }

    /// If the company has no address at the mail domain, replies go to an address of its own.
    async fn set_sender(&self, mail: &mut OutgoingMail) -> Result<()> {
        let mailbox =
            self.mailboxes.answering(&self.ticket).filter(|_| self.job.thread() != MailThread::Staff);
        let mailbox_name =
            mailbox.map(|mailbox| mailbox.name.as_str()).filter(|name| !name.trim().is_empty());
        mail.sender_name = Some(mailbox_name.unwrap_or(self.company.name.as_str()).to_owned());
        match self.company.mailbox.as_ref().zip(self.mailer.settings.mail.domain.as_deref()) {
            Some((hosted, domain)) => {
                let token = ReplyToken::new(&self.ticket, &self.recipient, self.job.thread());
                mail.sender = Some(hosted.address(domain));
                mail.reply_to = Some(hosted.reply_address(&token.sign(hosted), domain));
                mail.return_path.clone_from(&mail.reply_to);
            }
            None => mail.reply_to = Some(mailbox.map_or(&self.company.email, |own| &own.address).to_string()),
        }
        if let Some(Mailbox { address, .. }) = mailbox
            && self.mailer.domains.allows_sender(self.worker, &self.company, address).await?
        {
            mail.company_address = Some(address.to_string());
        }
        Ok(())
    }

    /// The ids for the `References` header, oldest first. They all belong to this recipient's own thread.
    async fn references(&self) -> Result<Vec<String>> {
        let thread = self.job.thread();
        let opening = self.ticket.mail.as_ref().and_then(|origin| origin.message_id.clone());
        let opening = opening.filter(|_| thread == MailThread::Customer);
        // An acknowledgement replies only to the email that created the ticket.
        if self.job.trigger == Trigger::Acknowledgement {
            return Ok(opening.into_iter().collect());
        }
        let list = lists::message_refs(self.ticket.id, self.recipient.id, thread);
        let message_id = |message_ref| self.worker.system.open::<MessageRef>(message_ref).message_id;
        let latest = self.worker.table.page(&list, Pagination::new(None, MAX_REFERENCES), message_id).await?;
        let mut references: Vec<_> = latest.into_items().filter(|id| Some(id) != opening.as_ref()).collect();
        references.extend(opening);
        references.reverse();
        Ok(references)
    }
}

/// The address of an active person, unless mail to it would come back to the help desk.
fn outside_address(mailer: &Mailer, mailboxes: &Mailboxes, person: &Person) -> Option<Email> {
    let address = person.email.clone().filter(|_| person.is_active())?;
    let comes_back = mailer.settings.mail.is_own(address.as_str()) || mailboxes.contains(&address);
    (!comes_back).then_some(address)
}
