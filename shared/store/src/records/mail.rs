use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, MailId, PersonId, TicketId};
use deskless_domain::mail::{MailName, MessageKey, MessageRef, QuarantinedMail};
use serde::{Deserialize, Serialize};

use super::tenant;
use super::ticket::partition_of;
use crate::item::{Claim, Holder, Place};
use crate::{Feed, Key, Record};

/// Gives a name at the mail domain to a company. Nothing deletes it, so the name is never given again.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MailClaim {
    pub name: MailName,
    pub company: CompanyId,
}

pub fn mail_claim(name: &MailName) -> Key<MailClaim> {
    Key::at(Place::claim(format!("MAILBOX#{name}")))
}

impl Record for MailClaim {
    record!("mail_claim", open);

    fn key(&self) -> Key<Self> {
        mail_claim(&self.name)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

/// What a [`MessageRef`] is called. A mark is a stranger's text, so it stays out of keys.
pub fn trace_name(mark: MessageKey) -> String {
    fingerprint(&mark.to_string())
}

pub fn trace(company: CompanyId, mark: MessageKey) -> Key<MessageRef> {
    Key::at(by_name(company, &trace_name(mark)))
}

fn by_name(company: CompanyId, name: &str) -> Place {
    Place::claim(format!("{}#MAIL#{name}", tenant(company.number())))
}

/// The mail of one ticket that went to and from one person, newest first.
pub fn traces(ticket: TicketId, party: PersonId, for_staff: bool) -> Feed<MessageRef> {
    Feed::within(partition_of(ticket), &exchange(party, for_staff)).newest_first()
}

fn exchange(party: PersonId, for_staff: bool) -> String {
    format!("MAIL#{}#{}#", if for_staff { "STAFF" } else { "CUSTOMER" }, party.number())
}

impl Record for MessageRef {
    record!("trace", sealed);

    fn key(&self) -> Key<Self> {
        Key::new(
            partition_of(self.ticket),
            format!("{}{}#{}", exchange(self.correspondent, self.for_staff), self.at, self.key_digest),
        )
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim { place: by_name(self.company, &self.key_digest), holder: None }]
    }
}

pub(crate) fn aside_partition(company: CompanyId) -> String {
    format!("{}#ASIDE", tenant(company.number()))
}

pub fn set_aside(company: CompanyId, id: MailId) -> Key<QuarantinedMail> {
    Key::new(aside_partition(company), format!("MAIL#{id}"))
}

pub fn set_aside_by_digest(company: CompanyId, digest: &str) -> Key<Holder<MailId>> {
    Key::at(Place::claim(format!("{}#{digest}", aside_partition(company))))
}

/// Newest first.
pub fn all_set_aside(company: CompanyId) -> Feed<QuarantinedMail> {
    Feed::within(aside_partition(company), "MAIL#").newest_first()
}

impl Record for QuarantinedMail {
    record!("set_aside", sealed, version);

    fn key(&self) -> Key<Self> {
        set_aside(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim { place: set_aside_by_digest(self.company, &self.digest).0, holder: Some(self.id.uuid()) }]
    }
}

impl crate::Table {
    /// Notes a mail that is sent, which is no change to its ticket. Noting it again does nothing.
    pub async fn save_trace(&self, system: SystemAccess, message_ref: &MessageRef) -> crate::Result<()> {
        let mut change = crate::Change::new(system.grant(Some(message_ref.company)), message_ref.at);
        change.create(message_ref)?;
        match self.transact(change).await {
            Err(crate::Error::Stale) => Ok(()),
            saved => saved,
        }
    }
}
