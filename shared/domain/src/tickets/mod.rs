//! A ticket: one request for help, and the rules for changing it.
//!
//! - The *requester* is the customer whom the ticket is for.
//! - A *participant* is another customer in the public conversation, such as someone in Cc. The requester and
//!   the participants are the ticket's *customers*.
//! - The *assignee* is the one staff member who is responsible for the ticket.
//! - A *collaborator* is a staff member who helps with it.
//! - The *number* identifies the ticket within its company, and is part of its id.
//! - The `public_id` is a separate, secret id. Anyone who has it can read the public conversation, so it can
//!   be replaced if it leaks.
//!
//! A ticket normally moves from open to in progress, resolved and closed. A customer's reply reopens a
//! resolved ticket. A closed ticket cannot be reopened. See [`Status`].

pub mod collaborators;
pub mod conversation;
pub mod filter;
mod forwarded;
mod merge;
pub mod queue;
pub mod rating;
pub mod sla;
mod spam;
mod split;
mod status;
mod values;
pub mod view;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::automation::AutomationState;
use crate::companies::config::custom_field::CustomValues;
use crate::conflict::Conflict;
use crate::events::Audited;
use crate::id::{CommentId, CompanyId, DepartmentId, IssueTypeId, PersonId, PublicId, TicketId};
use crate::identity::person::Person;
use crate::input::FieldError;
use crate::jobs::JobId;
use crate::mail::MailOrigin;
use crate::mail::mailbox::MailboxId;
use crate::text::LongText;
use crate::time::Time;
use crate::{SourceItem, is_default};
use collaborators::{Activity, Collaborator};
use queue::QueueState;
use rating::Rating;
use sla::Sla;

pub use merge::MAX_MERGED;
pub use queue::WaitingOn;
pub use spam::SpamMark;
pub use status::Status;
pub use values::{
    Category, Channel, Description, ExternalId, MAX_CC_PARTICIPANTS, Participants, Priority, Tag, Tags, Title,
};

/// Stands for the text of an email that has none.
pub const NO_TEXT: &str = "(no text)";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ticket {
    pub id: TicketId,
    pub version: u64,
    /// How many writes changed only `queue` or `automation`. See [`Ticket::revision`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub queue_writes: u64,
    /// How many edits changed nothing that a customer reads. A customer's ETag leaves them out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub staff_edits: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub public_id: PublicId,
    /// How many times `public_id` has been replaced. Reply addresses that were sent before a replacement no
    /// longer let new people join.
    #[serde(default, skip_serializing_if = "is_default")]
    pub link_epoch: u32,
    pub company: CompanyId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub requester: Option<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub assignee: Option<PersonId>,
    /// Other customers who take part in the public conversation.
    #[serde(default, skip_serializing_if = "is_default")]
    pub participants: Vec<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub department: Option<DepartmentId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collaborators: Vec<Collaborator>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collaborator_activity: Vec<Activity>,
    pub title: Title,
    pub description: Description,
    pub status: Status,
    pub priority: Priority,
    #[serde(default, skip_serializing_if = "is_default")]
    pub category: Category,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<Tag>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub issue_type: Option<IssueTypeId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub custom_fields: CustomValues,
    #[serde(default, skip_serializing_if = "is_default")]
    pub channel: Channel,
    #[serde(default, skip_serializing_if = "is_default")]
    pub external_id: Option<ExternalId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mail: Option<MailOrigin>,
    /// Set if staff wrote the description, as their first message to the requester.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outbound: Option<Outbound>,
    /// The company's own address that its first email was sent to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mailbox: Option<MailboxId>,
    /// The jobs of its emails that wait for the company's daily limit.
    #[serde(default, skip_serializing_if = "is_default")]
    pub delayed_emails: Vec<JobId>,
    /// The closed ticket that this one follows up. A reply to a closed ticket creates a new ticket.
    #[serde(default, skip_serializing_if = "is_default")]
    pub follows: Option<TicketId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub followed_by: Option<TicketId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub merged_into: Option<TicketId>,
    /// The tickets that were merged into this one, directly or not. Some may have been deleted since.
    #[serde(default, skip_serializing_if = "is_default")]
    pub merged: Vec<TicketId>,
    /// The ticket that has the message from which this one was started.
    #[serde(default, skip_serializing_if = "is_default")]
    pub split_from: Option<TicketId>,
    /// The latest tickets that were started from this one's messages.
    #[serde(default, skip_serializing_if = "is_default")]
    pub split_into: Vec<TicketId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub spam: Option<SpamMark>,
    /// How many comments have been imported, so that running the import again adds none twice.
    #[serde(default, skip_serializing_if = "is_default")]
    pub imported_comments: usize,
    /// The id of the row that it was imported from. It finds the ticket when the file is mapped differently.
    #[serde(default, skip_serializing_if = "is_default")]
    pub import_row: Option<ExternalId>,
    /// How often an import has replaced comments. New comments and files then get new ids.
    #[serde(default, skip_serializing_if = "is_default")]
    pub import_generation: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub resolution: Option<Resolution>,
    /// It stays when the ticket is reopened, until it is replaced.
    #[serde(default, skip_serializing_if = "is_default")]
    pub satisfaction: Option<Rating>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sla: Option<Sla>,
    /// When someone other than a customer first replied in public, or gave a resolution.
    #[serde(default, skip_serializing_if = "is_default")]
    pub first_response_at: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub waiting_on: Option<WaitingOn>,
    /// It may be in the past. Read it with [`Ticket::active_snooze`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub snoozed_until: Option<Time>,
    /// The write path keeps this up to date. Read it with [`Ticket::queue_state`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub queue: Option<QueueState>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub automation: AutomationState,
    /// When the ticket last became finished. It stays when the ticket is reopened.
    #[serde(default, skip_serializing_if = "is_default")]
    pub resolved_at: Option<Time>,
    /// When an imported ticket was finished before its first reopening. An import writes no event for that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub first_resolved_at: Option<Time>,
    pub created_at: Time,
    pub updated_at: Time,
    /// The `updated_at` that a customer reads, if the latest edits were for staff only.
    #[serde(default, skip_serializing_if = "is_default")]
    pub customer_updated_at: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed_at: Option<Time>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Outbound {
    pub author: PersonId,
    /// How many files the author said they would upload. The email waits for them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub files_expected: u8,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Resolution {
    pub text: LongText,
    pub by: PersonId,
    pub at: Time,
    /// The id of the comment that it becomes if the ticket is reopened. It fixes its place in the conversation.
    #[serde(default, skip_serializing_if = "is_default")]
    pub comment_id: Option<CommentId>,
}

impl Ticket {
    /// A new ticket that has no text and no id yet.
    pub fn draft(company: CompanyId, now: Time) -> Self {
        Self {
            id: Uuid::nil().into(),
            version: 0,
            queue_writes: 0,
            staff_edits: 0,
            source: SourceItem::default(),
            public_id: PublicId::generate(),
            link_epoch: 0,
            company,
            requester: None,
            assignee: None,
            participants: Vec::new(),
            department: None,
            collaborators: Vec::new(),
            collaborator_activity: Vec::new(),
            sla: None,
            first_response_at: None,
            title: Title::default(),
            description: Description::default(),
            status: Status::Open,
            priority: Priority::default(),
            category: Category::default(),
            tags: Vec::new(),
            issue_type: None,
            custom_fields: CustomValues::new(),
            channel: Channel::default(),
            external_id: None,
            mail: None,
            outbound: None,
            mailbox: None,
            delayed_emails: Vec::new(),
            follows: None,
            followed_by: None,
            merged_into: None,
            merged: Vec::new(),
            split_from: None,
            split_into: Vec::new(),
            spam: None,
            imported_comments: 0,
            import_row: None,
            import_generation: 0,
            resolution: None,
            satisfaction: None,
            waiting_on: None,
            snoozed_until: None,
            queue: None,
            automation: AutomationState::default(),
            resolved_at: None,
            first_resolved_at: None,
            created_at: now,
            updated_at: now,
            customer_updated_at: None,
            closed_at: None,
        }
    }

    pub fn number(&self) -> u64 {
        self.id.number()
    }

    /// The number that identifies this state of the ticket to clients, as in its ETag. Unlike `version`, it
    /// stays the same when a note is added or someone reads the ticket.
    pub fn revision(&self) -> u64 {
        self.version - self.queue_writes
    }

    /// Records a change that customers can see.
    pub fn touch(&mut self, now: Time) {
        self.updated_at = now;
        self.customer_updated_at = None;
    }

    /// Records an edit that only staff can see. The ticket's ETag and `updated_at` stay the same for customers.
    pub fn touch_for_staff(&mut self, now: Time) {
        self.staff_edits += 1;
        self.customer_updated_at.get_or_insert(self.updated_at);
        self.updated_at = now;
    }

    /// When the ticket was resolved or closed, whichever came first. `None` while it is unfinished.
    pub fn finished_at(&self) -> Option<Time> {
        let estimate = || self.resolution.as_ref().map(|resolution| resolution.at).or(self.closed_at);
        self.status.is_finished().then(|| self.resolved_at.or_else(estimate).unwrap_or(self.updated_at))
    }

    /// When the next SLA alarm is due. Spam raises none.
    pub fn next_alarm_at(&self) -> Option<Time> {
        self.sla.as_ref().filter(|_| self.spam.is_none())?.next_alarm_at()
    }

    pub fn is_closed(&self) -> bool {
        self.status.is_closed()
    }

    /// Fails if the ticket is closed, because nothing can be added to a closed ticket.
    pub fn require_not_closed(&self) -> Result<(), Conflict> {
        if self.is_closed() { Err(Conflict::TicketClosed) } else { Ok(()) }
    }

    pub fn replace_public_id(&mut self) {
        self.public_id = PublicId::generate();
        self.link_epoch += 1;
    }

    /// The requester and the participants.
    pub fn customers(&self) -> impl Iterator<Item = PersonId> {
        self.requester.into_iter().chain(self.participants.iter().copied())
    }

    pub fn has_customer(&self, person: PersonId) -> bool {
        self.customers().any(|customer| customer == person)
    }

    /// The resolution, but only once the ticket is closed. Until then, reopening could still remove it.
    pub fn final_resolution(&self) -> Option<&Resolution> {
        self.resolution.as_ref().filter(|_| self.is_closed())
    }

    /// Changes the status. Every change is valid except one away from `closed`. The policy decides who may
    /// make it. Reopening removes the resolution, because it did not solve the problem.
    pub fn set_status(&mut self, status: Status, now: Time) -> Result<(), Conflict> {
        if status == self.status {
            return Ok(());
        }
        self.require_not_closed()?;
        if status.is_finished() && !self.status.is_finished() {
            self.resolved_at = Some(now);
            self.end_waiting_and_snooze();
        }
        if !status.is_finished() && self.channel == Channel::Import {
            self.first_resolved_at = self.first_resolved_at.or(self.finished_at());
        }
        self.status = status;
        self.closed_at = self.is_closed().then_some(now);
        if !status.is_finished() {
            self.resolution = None;
        }
        Ok(())
    }

    /// Sets the resolution's text. Blank text removes it.
    pub fn resolve(&mut self, text: LongText, by: PersonId, now: Time) -> Result<(), FieldError> {
        if text.as_str().trim().is_empty() {
            self.resolution = None;
        } else if !self.status.is_finished() {
            return Err(FieldError::other("Only a resolved or closed ticket can have a resolution."));
        } else if self.is_new_resolution(&text) {
            self.resolution = Some(Resolution { text, by, at: now, comment_id: Some(CommentId::generate()) });
        }
        Ok(())
    }

    /// Whether `text` says something, and is not the current resolution.
    pub fn is_new_resolution(&self, text: &LongText) -> bool {
        let is_blank = text.as_str().trim().is_empty();
        !is_blank && self.resolution.as_ref().is_none_or(|current| current.text != *text)
    }

    /// Assigns the ticket to `agent`, who is `None` if the request did not refer to anyone in the ticket's
    /// company.
    pub fn assign(&mut self, agent: Option<&Person>) -> Result<(), Conflict> {
        if self.is_closed() {
            return Err(Conflict::AssignClosed);
        }
        let agent = agent.ok_or(Conflict::AssigneeElsewhere)?;
        if self.assignee == Some(agent.id) {
            return Err(Conflict::AlreadyAssigned);
        }
        if !agent.is_active_staff_of(self.company) {
            return Err(Conflict::AssigneeNotStaff);
        }
        self.assignee = Some(agent.id);
        Ok(())
    }

    pub fn unassign(&mut self) -> Result<(), Conflict> {
        self.require_not_closed()?;
        self.assignee = None;
        Ok(())
    }
}

impl Audited for Ticket {
    const REDACTED_FIELDS: &[&str] = &["public_id"];
    const IGNORED_FIELDS: &[&str] = &[
        "closed_at",
        "resolved_at",
        "first_resolved_at",
        "link_epoch",
        "import_row",
        "import_generation",
        "sla",
        "mail",
        "delayed_emails",
        "queue",
        "automation",
        "merged",
        "split_into",
        "spam",
        "satisfaction",
        "queue_writes",
        "staff_edits",
        "customer_updated_at",
        "collaborators",
        "collaborator_activity",
    ];
}
