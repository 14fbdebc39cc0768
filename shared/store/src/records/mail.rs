//! The keys of mailbox names, message references and quarantined mail.

use deskless_auth::keyring::fingerprint;
use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{CompanyId, MailId, PersonId, TicketId};
use deskless_domain::mail::{MailName, MailThread, MessageKey, MessageRef, QuarantinedMail};
use serde::{Deserialize, Serialize};

use super::tenant;
use super::ticket::partition_of;
use crate::error::was_written;
use crate::item::{Claim, ClaimOwner, PrimaryKey};
use crate::{Key, ListQuery, Record, Result, Table, Transaction};

/// Reserves a name at the mail domain for a company. It is never deleted, so the name is never reused.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MailNameClaim {
    pub name: MailName,
    pub company: CompanyId,
}

pub fn mail_name_claim(name: &MailName) -> Key<MailNameClaim> {
    Key::at(PrimaryKey::claim(format!("MAILBOX#{name}")))
}

impl Record for MailNameClaim {
    record!("mail_claim", open);

    fn key(&self) -> Key<Self> {
        mail_name_claim(&self.name)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

/// The digest that identifies a [`MessageRef`]. A message key is untrusted text, so it is not put in table
/// keys.
pub fn message_key_digest(key: MessageKey) -> String {
    fingerprint(&key.to_string())
}

pub fn message_ref(company: CompanyId, key: MessageKey) -> Key<MessageRef> {
    Key::at(by_digest(company, &message_key_digest(key)))
}

fn by_digest(company: CompanyId, digest: &str) -> PrimaryKey {
    PrimaryKey::claim(format!("{}#MAIL#{digest}", tenant(company.number())))
}

/// The emails of one ticket that were sent to or received from one person, newest first.
pub fn message_refs(ticket: TicketId, correspondent: PersonId, thread: MailThread) -> ListQuery<MessageRef> {
    ListQuery::with_prefix(partition_of(ticket), &correspondent_prefix(correspondent, thread)).newest_first()
}

fn correspondent_prefix(correspondent: PersonId, thread: MailThread) -> String {
    let thread = match thread {
        MailThread::Customer => "CUSTOMER",
        MailThread::Staff => "STAFF",
        MailThread::Side => "SIDE",
    };
    format!("MAIL#{thread}#{}#", correspondent.number())
}

impl Record for MessageRef {
    record!("trace", protected);

    fn key(&self) -> Key<Self> {
        Key::new(
            partition_of(self.ticket),
            format!(
                "{}{}#{}",
                correspondent_prefix(self.correspondent, self.thread()),
                self.at,
                self.key_digest
            ),
        )
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim { key: by_digest(self.company, &self.key_digest), owner: None }]
    }
}

pub(crate) fn quarantine_partition(company: CompanyId) -> String {
    format!("{}#ASIDE", tenant(company.number()))
}

pub fn quarantined_mail(company: CompanyId, id: MailId) -> Key<QuarantinedMail> {
    Key::new(quarantine_partition(company), format!("MAIL#{id}"))
}

pub fn quarantined_mail_by_digest(company: CompanyId, digest: &str) -> Key<ClaimOwner<MailId>> {
    Key::at(PrimaryKey::claim(format!("{}#{digest}", quarantine_partition(company))))
}

/// Newest first.
pub fn quarantine(company: CompanyId) -> ListQuery<QuarantinedMail> {
    ListQuery::with_prefix(quarantine_partition(company), "MAIL#").newest_first()
}

impl Record for QuarantinedMail {
    record!("set_aside", protected, version);

    fn key(&self) -> Key<Self> {
        quarantined_mail(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim {
            key: quarantined_mail_by_digest(self.company, &self.digest).0,
            owner: Some(self.id.uuid()),
        }]
    }
}

impl Table {
    /// Records an outgoing email. This does not change the ticket, so it has no event. Saving it again does
    /// nothing.
    pub async fn save_message_ref(&self, system: SystemAccess, message_ref: &MessageRef) -> Result<()> {
        let mut transaction = Transaction::new(system.grant(Some(message_ref.company)), message_ref.at);
        transaction.create(message_ref)?;
        was_written(self.transact(transaction).await).map(drop)
    }
}
