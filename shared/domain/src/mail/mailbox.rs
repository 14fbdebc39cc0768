//! Mailboxes: a company's own addresses, such as `billing@acme.example`, which forward to the help desk.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::companies::config::{CompanyConfig, ConfigInput, ConfigResource, Readers, Storage};
use crate::events::EventKind;
use crate::handle::{Email, Handle};
use crate::id::DepartmentId;
use crate::input::{Field, ValidationErrors};
use crate::is_default;
use crate::text::TextRule;
use crate::tickets::Ticket;
use crate::time::Time;

uuid_type!(MailboxId = now_v7);

text!(
    /// The name that goes with a mailbox's address in `From`. If it is blank, the company's name is used.
    #[derive(Default)]
    MailboxName,
    TextRule::chars(100).or_blank()
);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mailbox {
    pub id: MailboxId,
    pub address: Email,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: MailboxName,
    /// Where new mail to this address goes. The department may have been deleted since.
    #[serde(default, skip_serializing_if = "is_default")]
    pub department: Option<DepartmentId>,
    pub created_at: Time,
}

/// All mailboxes of one company, oldest first.
#[derive(Debug, Clone, Default)]
pub struct Mailboxes(pub Vec<Mailbox>);

impl Mailboxes {
    /// The mailbox at `address`. A `+tag` in the address is ignored.
    pub fn find(&self, address: &str) -> Option<&Mailbox> {
        let address = address.to_lowercase();
        let (local_part, domain) = address.rsplit_once('@')?;
        let untagged = format!("{}@{domain}", local_part.split('+').next()?);
        let at = |address: &str| self.0.iter().find(|mailbox| mailbox.address.normalized() == address);
        at(&address).or_else(|| at(&untagged))
    }

    pub fn contains(&self, address: &Email) -> bool {
        self.find(address.as_str()).is_some()
    }

    /// The mailbox that answers `ticket`: the one that it came to, or else that of its department, or else one
    /// that has no department.
    pub fn answering(&self, ticket: &Ticket) -> Option<&Mailbox> {
        let of_department = |department| self.0.iter().find(|mailbox| mailbox.department == department);
        let received_by = self.0.iter().find(|mailbox| Some(mailbox.id) == ticket.mailbox);
        received_by.or_else(|| of_department(ticket.department)).or_else(|| of_department(None))
    }
}

#[derive(Default)]
pub struct MailboxInput {
    pub address: Field<Email>,
    pub name: Field<MailboxName>,
    pub department: Field<Option<DepartmentId>>,
}

impl ConfigResource for Mailbox {
    const PLURAL: &str = "mailboxes";
    const MAX: usize = 50;
    const STORAGE: Storage<Self> = Storage::OwnItem("mailbox");
    const READERS: Readers = Readers::Staff;
    const CREATED: EventKind = EventKind::MailboxCreated;
    const UPDATED: EventKind = EventKind::MailboxUpdated;
    const DELETED: EventKind = EventKind::MailboxDeleted;

    fn uuid(&self) -> Uuid {
        self.id.uuid()
    }

    fn unique_name(&self) -> Option<(&'static str, &str)> {
        Some(("address", self.address.as_str()))
    }
}

impl ConfigInput for MailboxInput {
    type Resource = Mailbox;

    fn blank(&self, now: Time) -> Mailbox {
        Mailbox {
            id: MailboxId::generate(),
            address: Email::blank(),
            name: MailboxName::default(),
            department: None,
            created_at: now,
        }
    }

    fn apply(&self, mailbox: &mut Mailbox, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.address, &mut mailbox.address);
        errors.apply(&self.name, &mut mailbox.name);
        if self.department.get() != Some(&mailbox.department) {
            errors.apply(&config.check_department(&self.department), &mut mailbox.department);
        }
    }
}
