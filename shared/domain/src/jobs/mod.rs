//! Background jobs: work that an event causes, and that is too large, slow or unreliable to do at once.
//!
//! - A [`Task`] says what to do: send an email, deliver a webhook, check a sending domain, import files, or
//!   run a [`MaintenanceJob`] on the table.
//! - A [`Job`] is the stored record of a task. It says when the task is next due and how often it has failed.
//! - [`Progress`] says where a long job resumes. Such a job runs in numbered *phases*, and may make a *second
//!   pass* later.
//!
//! [`Job::for_event`] decides which jobs an event causes. For example, deleting a department causes one job
//! that removes it from people and tickets, and one that removes the timers of its SLA policy.

mod for_event;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::articles::ArticleId;
use crate::id::{AttachmentId, CommentId, CompanyId, DepartmentId, EventId, MailId, PersonId, TicketId};
use crate::identity::organization::OrganizationId;
use crate::integrations::import::job::ImportId;
use crate::integrations::webhook::DeliveryId;
use crate::mail::EmailJob;
use crate::mail::sending_domain::DomainJob;
use crate::time::Time;
use crate::{SourceItem, is_default};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub id: JobId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub task: Task,
    /// When the job should next run. `None` once it has finished.
    #[serde(default, skip_serializing_if = "is_default")]
    pub due_at: Option<Time>,
    /// Set while `deliver` makes an attempt. If that never finishes, the next one waits until then. Moving `due_at`
    /// instead would also write to the index of due jobs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub leased_until: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub progress: Progress,
    /// How many consecutive runs have failed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub failures: u32,
    pub updated_at: Time,
}

/// Identifies a job by the event that caused it and by its task. An event that is delivered twice therefore
/// creates each of its jobs only once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobId {
    pub event: EventId,
    /// The first 48 bits of the SHA-256 of the task's JSON.
    #[serde(rename = "index")]
    pub task_digest: u64,
}

impl JobId {
    pub fn new(event: EventId, task: Task) -> Self {
        let digest = Sha256::digest(serde_json::to_vec(&task).unwrap_or_default());
        let task_digest = digest[..6].iter().fold(0, |number, byte| number << 8 | u64::from(*byte));
        Self { event, task_digest }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    /// Work on the table, which the `stream` and `schedule` functions do themselves.
    #[serde(rename = "sweep")]
    Maintenance(MaintenanceJob),
    /// Waits for an external server, so the `deliver` function runs it.
    Mail(EmailJob),
    /// Also waits for an external server, and also runs in `deliver`.
    Webhook(DeliveryId),
    /// Runs in `deliver` too.
    Domain(DomainJob),
    /// One run of an import. It takes minutes and much memory, so it has the `import` function to itself.
    Import { company: CompanyId, import: ImportId, run: u32 },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MaintenanceJob {
    /// Writes the derived rows that this revision of the code needs, for every existing ticket.
    Backfill {
        revision: u32,
    },
    EraseCompany {
        company: CompanyId,
    },
    /// Removes someone who is no longer active staff as assignee and collaborator from the company's tickets
    /// that are not closed.
    #[serde(rename = "release_work")]
    UnassignAgent {
        company: CompanyId,
        person: PersonId,
    },
    /// Withdraws the invitations that a person had sent by `until`, when they lost their access.
    WithdrawInvitations {
        company: CompanyId,
        person: PersonId,
        until: Time,
    },
    /// Removes a deleted department from its members and tickets.
    #[serde(rename = "disband")]
    DeleteDepartment {
        company: CompanyId,
        department: DepartmentId,
    },
    /// Adds the contacts at an organization's domains to it, unless they are in one already.
    JoinOrganization {
        company: CompanyId,
        organization: OrganizationId,
    },
    /// Removes a deleted organization from its members.
    DeleteOrganization {
        company: CompanyId,
        organization: OrganizationId,
    },
    /// Removes the timers of deleted SLA policies from their tickets.
    #[serde(rename = "drop_timers")]
    RemoveSlaTimers {
        company: CompanyId,
    },
    /// Deletes the sessions, emailed links and own events of a deleted person.
    #[serde(rename = "forget_person")]
    PurgePersonHistory {
        person: PersonId,
    },
    /// Removes an erased person's name and addresses from stored emails, notes and fields.
    ErasePerson {
        person: PersonId,
        by_admin: bool,
    },
    /// Removes a deleted comment's text from its events.
    RedactComment {
        ticket: TicketId,
        comment: CommentId,
    },
    /// Deletes everything that is stored under a deleted ticket. Its events are kept, with their text
    /// removed.
    #[serde(rename = "clear_ticket")]
    PurgeTicket {
        ticket: TicketId,
    },
    /// Deletes a deleted attachment's object from the bucket.
    #[serde(rename = "drop_file")]
    DeleteFile {
        ticket: TicketId,
        attachment: AttachmentId,
    },
    /// Deletes a quarantined email and its object in the bucket.
    #[serde(rename = "drop_mail")]
    DeleteQuarantinedMail {
        company: CompanyId,
        mail: MailId,
    },
    /// Deletes an import with its files and its list of problems.
    PurgeImport {
        company: CompanyId,
        import: ImportId,
    },
    /// Indexes the tickets that a person requested again, after their name or address has changed.
    IndexRequestedTickets {
        person: PersonId,
    },
    /// Indexes all of a company's tickets again, after its search language has changed.
    IndexCompany {
        company: CompanyId,
    },
    /// Puts all of a company's tickets on the right days in its reports, after its time zone has changed.
    RecountTickets {
        company: CompanyId,
    },
    /// Takes removed terms out of a company's search index, does the merges that are too large for the stream,
    /// and deletes unused segments. All work that is asked for shortly before `at` shares one job.
    MaintainSearchIndex {
        company: CompanyId,
        at: Time,
    },
    /// Makes the emails that wait for a company's daily limit due, after the limit has changed.
    ResumeDelayedEmails {
        company: CompanyId,
    },
    /// Starts an email to each admin about what was quarantined in the day before `until`.
    SummarizeQuarantine {
        company: CompanyId,
        until: Time,
    },
    /// Works out when each of a company's tickets is due, after its timed rules or its auto-close have changed.
    ScheduleTickets {
        company: CompanyId,
    },
    /// Runs auto-assignment for the tickets that nobody could take, after a member may have become available.
    AssignTickets {
        company: CompanyId,
    },
    /// Copies the files of a message to the ticket that was started from it.
    CopySplitFiles {
        from: TicketId,
        comment: CommentId,
        to: TicketId,
    },
    /// Like `DeleteFile`, but runs long after the upload URL has expired. It also deletes a file whose upload
    /// was never completed.
    ExpireUpload {
        ticket: TicketId,
        attachment: AttachmentId,
    },
    /// Deletes a file of an article, unless the article has it and its upload was completed.
    CleanUpArticleFile {
        company: CompanyId,
        article: ArticleId,
        file: AttachmentId,
    },
}

/// Where a job resumes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// Whether this is the second pass, which catches writes that were in flight during the first.
    #[serde(rename = "second_sweep")]
    pub second_pass: bool,
    /// Which part of its work the job is in, counted from 0.
    #[serde(rename = "stage")]
    pub phase: u8,
    /// Where the phase resumes. An email job stores its `Message-ID` here, so that every attempt uses the
    /// same one.
    pub position: Option<String>,
}

impl Progress {
    /// Saves `position`. `None` means that the phase is finished, and moves to the next phase.
    pub fn advance_to(&mut self, position: Option<String>) {
        self.phase += u8::from(position.is_none());
        self.position = position;
    }
}

impl Job {
    /// Used as the event id of a backfill job, which is caused by an upgrade and not by an event.
    pub const UPGRADE: EventId = EventId::NIL;

    pub fn new(event: EventId, task: Task, now: Time) -> Self {
        Self {
            id: JobId::new(event, task),
            version: 0,
            source: SourceItem::default(),
            task,
            due_at: Some(now),
            leased_until: None,
            progress: Progress::default(),
            failures: 0,
            updated_at: now,
        }
    }

    pub fn is_stored(&self) -> bool {
        self.version > 0
    }

    pub fn is_due(&self, now: Time) -> bool {
        self.due_at.is_some_and(|due| due <= now) && self.leased_until.is_none_or(|until| until <= now)
    }

    /// The wait after a failure: a minute, doubling up to about an hour.
    pub fn retry_delay(&self) -> Duration {
        Duration::from_mins(1 << self.failures.saturating_sub(1).min(6))
    }
}

#[cfg(test)]
mod tests {
    use uuid::Uuid;

    use super::*;

    /// If this changes, an event that is redelivered across an upgrade sends its mail twice.
    #[test]
    fn a_job_id_depends_only_on_the_event_and_the_task() {
        let event = EventId::generate();
        let reset = |person| Task::Mail(EmailJob::PasswordReset { person: Uuid::from_u128(person).into() });
        assert_eq!(JobId::new(event, reset(1)), JobId { event, task_digest: 34928795999930 });
        assert_ne!(JobId::new(event, reset(1)), JobId::new(event, reset(2)));
    }
}
