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

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::events::{Actor, Event, EventKind, FieldChange, FieldName, NewEvent, Subject, TicketPart};
use crate::id::{AttachmentId, CommentId, CompanyId, DepartmentId, EventId, MailId, PersonId, TicketId};
use crate::identity::organization::{Organization, OrganizationId};
use crate::identity::person::{AccountStatus, Role};
use crate::integrations::import::job::{ImportId, KEPT_FOR};
use crate::integrations::webhook::DeliveryId;
use crate::mail::sending_domain::DomainJob;
use crate::mail::{EmailJob, QUARANTINE_PERIOD, TicketEmail};
use crate::time::Time;
use crate::{SourceItem, is_default};

/// An upload URL is valid for minutes, but a large upload that starts in that time may take hours to finish.
const UPLOAD_EXPIRES_AFTER: Duration = Duration::from_hours(6);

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
    /// Gives out the tickets that nobody could take, after someone may have become able to.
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

    /// The jobs that `event` causes.
    pub fn for_event(event: &Event, now: Time) -> Vec<Self> {
        let due_at = match event.details.kind {
            EventKind::AttachmentAnnounced => event.at + UPLOAD_EXPIRES_AFTER,
            EventKind::MailQuarantined => event.at + QUARANTINE_PERIOD,
            EventKind::ImportCreated => event.at + KEPT_FOR,
            _ => now,
        };
        let job = |task| Self { due_at: Some(due_at), ..Self::new(event.id, task, now) };
        Task::for_event(event).into_iter().map(job).chain(Self::quarantine_summary(event, now)).collect()
    }

    /// The job has the company's id in place of the event's, so all of a day's events cause the same job.
    fn quarantine_summary(event: &Event, now: Time) -> Option<Self> {
        let company = event.details.company.filter(|_| event.details.kind == EventKind::MailQuarantined)?;
        let until = event.at.next_midnight();
        let task = Task::Maintenance(MaintenanceJob::SummarizeQuarantine { company, until });
        Some(Self { due_at: Some(until), ..Self::new(company.uuid().into(), task, now) })
    }

    pub fn new(event: EventId, task: Task, now: Time) -> Self {
        Self {
            id: JobId::new(event, task),
            version: 0,
            source: SourceItem::default(),
            task,
            due_at: Some(now),
            progress: Progress::default(),
            failures: 0,
            updated_at: now,
        }
    }

    pub fn is_stored(&self) -> bool {
        self.version > 0
    }

    pub fn is_due(&self, now: Time) -> bool {
        self.due_at.is_some_and(|due| due <= now)
    }

    /// The wait after a failure: a minute, doubling up to about an hour.
    pub fn retry_delay(&self) -> Duration {
        Duration::from_mins(1 << self.failures.saturating_sub(1).min(6))
    }
}

impl Task {
    fn for_event(event: &Event) -> Vec<Self> {
        let details = &event.details;
        match (details.kind, details.subject, details.company) {
            (EventKind::CompanyDeleted, Subject::Company(company), _) => {
                vec![
                    Self::Maintenance(MaintenanceJob::EraseCompany { company }),
                    Self::Domain(DomainJob::Release { company }),
                ]
            }
            (EventKind::MailDomainCreated, Subject::Config(domain), Some(company)) => {
                vec![Self::Domain(DomainJob::Check { company, domain, round: 0 })]
            }
            (EventKind::MailDomainUpdated, Subject::Config(domain), Some(company)) => {
                let round = details.change(FieldName::CheckRound).and_then(FieldChange::new_value);
                round
                    .map(|round| Self::Domain(DomainJob::Check { company, domain, round }))
                    .into_iter()
                    .collect()
            }
            (EventKind::MailDomainDeleted, _, Some(company)) => {
                vec![Self::Domain(DomainJob::Release { company })]
            }
            (EventKind::CompanyUpdated, Subject::Company(company), _) => {
                Self::for_company_edit(details, company)
            }
            (EventKind::InvitationCreated, Subject::Invitation(invitation), Some(company)) => {
                vec![Self::Mail(EmailJob::Invitation { company, invitation })]
            }
            (EventKind::DepartmentDeleted, Subject::Config(department), Some(company)) => {
                vec![
                    Self::Maintenance(MaintenanceJob::DeleteDepartment {
                        company,
                        department: department.into(),
                    }),
                    Self::Maintenance(MaintenanceJob::RemoveSlaTimers { company }),
                ]
            }
            (
                EventKind::OrganizationCreated | EventKind::OrganizationUpdated,
                Subject::Config(id),
                Some(company),
            ) if details.change(Organization::DOMAINS.to_owned().into()).is_some() => {
                vec![Self::Maintenance(MaintenanceJob::JoinOrganization { company, organization: id.into() })]
            }
            (EventKind::OrganizationDeleted, Subject::Config(id), Some(company)) => {
                vec![Self::Maintenance(MaintenanceJob::DeleteOrganization {
                    company,
                    organization: id.into(),
                })]
            }
            (EventKind::ImportChecked | EventKind::ImportStarted, Subject::Config(id), Some(company)) => {
                let run = details.change(FieldName::Run).and_then(FieldChange::new_value);
                run.map(|run| Self::Import { company, import: id.into(), run }).into_iter().collect()
            }
            (EventKind::ImportCreated | EventKind::ImportDeleted, Subject::Config(id), Some(company)) => {
                vec![Self::Maintenance(MaintenanceJob::PurgeImport { company, import: id.into() })]
            }
            (EventKind::DepartmentUpdated, _, Some(company)) if changes_auto_assignment(details) => {
                vec![Self::Maintenance(MaintenanceJob::AssignTickets { company })]
            }
            (EventKind::RuleCreated | EventKind::RuleUpdated, _, Some(company))
                if details.change(FieldName::IsTimed).is_some() =>
            {
                vec![Self::Maintenance(MaintenanceJob::ScheduleTickets { company })]
            }
            (EventKind::SlaPolicyDeleted, _, Some(company)) => {
                vec![Self::Maintenance(MaintenanceJob::RemoveSlaTimers { company })]
            }
            (
                EventKind::MailQuarantined | EventKind::MailReleased | EventKind::MailDeleted,
                Subject::Mail(mail),
                Some(company),
            ) => vec![Self::Maintenance(MaintenanceJob::DeleteQuarantinedMail { company, mail })],
            (_, Subject::Ticket(ticket), _) => Self::for_ticket_event(event, ticket),
            (_, Subject::Person(person), _) => Self::for_person_event(event, person),
            _ => Vec::new(),
        }
    }

    fn for_company_edit(details: &NewEvent, company: CompanyId) -> Vec<Self> {
        let limit = details.change(FieldName::DailyMailLimit).filter(|limit| !limit.from.is_null());
        let resume = limit.map(|_| MaintenanceJob::ResumeDelayedEmails { company });
        let index =
            details.change(FieldName::SearchLanguage).map(|_| MaintenanceJob::IndexCompany { company });
        let auto_close = details.change(FieldName::AutoCloseDays).filter(|days| !days.to.is_null());
        let schedule = auto_close.map(|_| MaintenanceJob::ScheduleTickets { company });
        resume.into_iter().chain(index).chain(schedule).map(Self::Maintenance).collect()
    }

    fn for_ticket_event(event: &Event, ticket: TicketId) -> Vec<Self> {
        let job = match (event.details.kind, event.details.part) {
            (EventKind::TicketDeleted, _) => MaintenanceJob::PurgeTicket { ticket },
            (EventKind::CommentDeleted, Some(TicketPart::Comment(comment))) => {
                MaintenanceJob::RedactComment { ticket, comment }
            }
            (EventKind::TicketSplit, Some(TicketPart::Comment(comment))) => {
                let to = event.details.change(FieldName::SplitInto).and_then(FieldChange::new_value);
                let job = to.map(|to| MaintenanceJob::CopySplitFiles { from: ticket, comment, to });
                return job.into_iter().map(Self::Maintenance).collect();
            }
            (EventKind::AttachmentAnnounced, Some(TicketPart::Attachment(attachment))) => {
                MaintenanceJob::ExpireUpload { ticket, attachment }
            }
            (EventKind::AttachmentDeleted, Some(TicketPart::Attachment(attachment))) => {
                MaintenanceJob::DeleteFile { ticket, attachment }
            }
            _ => {
                let emails = TicketEmail::for_event(event, ticket);
                return emails.into_iter().map(EmailJob::Ticket).map(Self::Mail).collect();
            }
        };
        vec![Self::Maintenance(job)]
    }

    fn for_person_event(event: &Event, person: PersonId) -> Vec<Self> {
        let details = &event.details;
        let new_role = details.change(FieldName::Role).and_then(FieldChange::new_value);
        let is_no_longer_staff = new_role == Some(Role::User) || is_deactivated(details);
        let unassign = details
            .company
            .filter(|_| is_no_longer_staff)
            .map(|company| Self::Maintenance(MaintenanceJob::UnassignAgent { company, person }));
        let by_another = event.actor.person() != Some(person);
        let by_kind = match details.kind {
            EventKind::PersonDeleted | EventKind::PersonErased => {
                Some(Self::Maintenance(MaintenanceJob::PurgePersonHistory { person }))
            }
            EventKind::PersonJoined if by_another => {
                details.company.map(|company| Self::Mail(EmailJob::AddedToCompany { company, person }))
            }
            EventKind::PasswordResetRequested => Some(Self::Mail(EmailJob::PasswordReset { person })),
            EventKind::SignInLinkRequested => Some(Self::Mail(EmailJob::SignInLink { person })),
            _ => details
                .change(FieldName::PendingEmail)
                .map(|_| Self::Mail(EmailJob::AddressChange { person })),
        };
        let withdraw = details.company.filter(|_| loses_access(details)).map(|company| {
            Self::Maintenance(MaintenanceJob::WithdrawInvitations { company, person, until: event.at })
        });
        // The erasure job also erases related guests, with the system as actor. They need no job of their
        // own.
        let erase = (details.kind == EventKind::PersonErased && event.actor != Actor::System)
            .then_some(Self::Maintenance(MaintenanceJob::ErasePerson { person, by_admin: by_another }));

        let index = changes_name_or_address(details)
            .then_some(Self::Maintenance(MaintenanceJob::IndexRequestedTickets { person }));

        let assign = details.company.filter(|_| may_take_more_tickets(details));
        let assign = assign.map(|company| Self::Maintenance(MaintenanceJob::AssignTickets { company }));

        [unassign, by_kind, withdraw, erase, index, assign].into_iter().flatten().collect()
    }
}

fn changes_auto_assignment(details: &NewEvent) -> bool {
    details.change(FieldName::AutoAssign).or(details.change(FieldName::MaxOpenTickets)).is_some()
}

/// Whether the person is back, is reactivated, or may have joined a department.
fn may_take_more_tickets(details: &NewEvent) -> bool {
    let is_back = details.change(FieldName::AwaySince).is_some_and(|away| away.to.is_null());
    let status = details.change(FieldName::AccountStatus).and_then(FieldChange::new_value);
    let has_departments = details.change(FieldName::Departments).is_some_and(|change| !change.to.is_null());
    details.kind == EventKind::PersonUpdated
        && (is_back || status == Some(AccountStatus::Active) || has_departments)
}

fn changes_name_or_address(details: &NewEvent) -> bool {
    let fields = [FieldName::FirstName, FieldName::LastName, FieldName::Username, FieldName::Email];
    details.kind != EventKind::PersonCreated
        && fields.into_iter().any(|field| details.change(field).is_some())
}

/// Whether the person leaves the company, or is demoted, deactivated or deleted.
fn loses_access(details: &NewEvent) -> bool {
    let role_change = details.change(FieldName::Role);
    let is_demoted = role_change.is_some_and(|role| role.new_value::<Role>() < role.old_value());
    let is_gone =
        matches!(details.kind, EventKind::PersonLeft | EventKind::PersonDeleted | EventKind::PersonErased);
    is_demoted || is_deactivated(details) || is_gone
}

fn is_deactivated(details: &NewEvent) -> bool {
    details.change(FieldName::AccountStatus).and_then(FieldChange::new_value) == Some(AccountStatus::Inactive)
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
