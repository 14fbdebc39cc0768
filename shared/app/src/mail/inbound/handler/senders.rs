//! Who wrote a message, and whom a new ticket is for.

use deskless_domain::companies::Company;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::mail::mailbox::{self, Mailboxes};
use deskless_mail::{Mailbox, ParsedMail, is_no_reply_address};
use deskless_store::keys;

use super::message::InboundMessage;
use crate::runtime::settings::MailSettings;
use crate::{Result, Worker};

/// The addresses that belong to the company or to the help desk. None of them is ever a customer.
pub(super) struct OwnAddresses<'a> {
    pub(super) settings: &'a MailSettings,
    mailboxes: Mailboxes,
    /// The company's `email`, unless it is only the address of the owner who wrote this message.
    company_email: Option<&'a Email>,
}

impl<'a> OwnAddresses<'a> {
    pub(super) async fn load(
        worker: &Worker,
        settings: &'a MailSettings,
        company: &'a Company,
        mail: &ParsedMail,
    ) -> Result<Self> {
        let mailboxes = Mailboxes(worker.config_items(company.id).await?);
        let company_email = (!is_from_owner(worker, company, mail).await?).then_some(&company.email);
        Ok(Self { settings, mailboxes, company_email })
    }

    pub(super) fn contains(&self, address: &Email) -> bool {
        self.settings.is_own(address.as_str())
            || self.mailboxes.contains(address)
            || self.company_email.is_some_and(|own| own.matches(address))
    }
}

/// A company's `email` starts as its owner's address. If a message from it was not also sent to it, the owner wrote
/// it, for example to try the help desk.
async fn is_from_owner(worker: &Worker, company: &Company, mail: &ParsedMail) -> Result<bool> {
    let is_company_email = |mailbox: &Mailbox| mailbox.email.matches(&company.email);
    if !mail.from.iter().any(is_company_email) || mail.to.iter().chain(&mail.cc).any(is_company_email) {
        return Ok(false);
    }
    let owner = worker.read(keys::person(company.owner)).await?;
    Ok(owner.and_then(|owner| owner.email).is_some_and(|address| address.matches(&company.email)))
}

impl InboundMessage<'_> {
    /// The address in `From`. If that is the company's own, a group has put it there in place of the writer's.
    pub(super) fn writer(&self) -> Option<&Mailbox> {
        let from = self.mail.from.as_ref()?;
        let mut candidates = [from].into_iter().chain(&self.mail.original_from);
        candidates.find(|candidate| !self.own_addresses.contains(&candidate.email))
    }

    /// Whom a new ticket is for. A web form sends from its own address, and names the customer in `Reply-To`. Anyone
    /// can write that header, so it never decides who wrote on an existing ticket.
    pub(super) fn requester(&self) -> Option<&Mailbox> {
        let mail = self.mail;
        let is_from_list = mail.from.as_ref().is_some_and(|from| self.is_shared_address(&from.email));
        let mut named = mail.reply_to.iter().chain(mail.original_from.iter().filter(|_| is_from_list));
        let is_personal = |named: &&Mailbox| {
            !self.is_shared_address(&named.email) && !is_no_reply_address(named.email.as_str())
        };
        let named = named.find(is_personal);
        // `From` is the likelier of the two to have a name.
        let is_writer =
            |named: &&Mailbox| self.writer().is_some_and(|writer| writer.email.matches(&named.email));
        named.filter(|named| !is_writer(named)).or(self.writer())
    }

    /// Whether mail to `address` reaches this help desk or a mailing list, and so no single customer.
    pub(super) fn is_shared_address(&self, address: &Email) -> bool {
        let normalized = address.normalized();
        self.own_addresses.contains(address)
            || address.matches(&self.company.email)
            || self.mail.routed_to.contains(&normalized)
            || self.mail.list_addresses.contains(&normalized)
    }

    /// The first of the company's mailboxes that the message was sent to.
    pub(super) fn mailbox(&self) -> Option<&mailbox::Mailbox> {
        let mail = self.mail;
        let named = mail.to.iter().chain(&mail.cc).map(|recipient| recipient.email.as_str());
        let routed = mail.routed_to.iter().chain(&self.envelope.recipients).map(String::as_str);
        named.chain(routed).find_map(|address| self.own_addresses.mailboxes.find(address))
    }
}
