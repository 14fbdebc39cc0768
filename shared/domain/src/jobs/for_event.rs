//! Which jobs an event causes.

use std::time::Duration;

use uuid::Uuid;

use super::{Job, MaintenanceJob, Task};
use crate::articles::ArticleId;
use crate::events::{Actor, Event, EventKind, FieldChange, FieldName, NewEvent, Subject, TicketPart};
use crate::id::{CompanyId, PersonId, TicketId};
use crate::identity::organization::Organization;
use crate::identity::person::{AccountStatus, Role};
use crate::integrations::import::job::KEPT_FOR;
use crate::mail::sending_domain::DomainJob;
use crate::mail::{EmailJob, QUARANTINE_PERIOD, SecurityChange, TicketEmail};
use crate::time::Time;

/// An upload URL is valid for minutes, but a large upload that starts in that time may take hours to finish.
const UPLOAD_EXPIRES_AFTER: Duration = Duration::from_hours(6);

impl Job {
    /// The jobs that `event` causes.
    pub fn for_event(event: &Event, now: Time) -> Vec<Self> {
        let due_at = match event.details.kind {
            EventKind::AttachmentAnnounced | EventKind::ArticleFileAnnounced => {
                event.at + UPLOAD_EXPIRES_AFTER
            }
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
            (EventKind::CompanyUpdated, Subject::Company(company), _) => {
                Self::for_company_edit(details, company)
            }
            (EventKind::InvitationCreated, Subject::Invitation(invitation), Some(company)) => {
                vec![Self::Mail(EmailJob::Invitation { company, invitation })]
            }
            (
                EventKind::MailQuarantined | EventKind::MailReleased | EventKind::MailDeleted,
                Subject::Mail(mail),
                Some(company),
            ) => vec![Self::Maintenance(MaintenanceJob::DeleteQuarantinedMail { company, mail })],
            (_, Subject::Config(id), Some(company)) => Self::for_config_event(details, company, id),
            (_, Subject::Ticket(ticket), _) => Self::for_ticket_event(event, ticket),
            (_, Subject::Person(person), _) => Self::for_person_event(event, person),
            _ => Vec::new(),
        }
    }

    /// `id` is the id of the event's subject, such as a department or an import.
    fn for_config_event(details: &NewEvent, company: CompanyId, id: Uuid) -> Vec<Self> {
        match details.kind {
            EventKind::MailDomainCreated => {
                vec![Self::Domain(DomainJob::Check { company, domain: id, round: 0 })]
            }
            EventKind::MailDomainUpdated => {
                let round = details.change(FieldName::CheckRound).and_then(FieldChange::new_value);
                let check = round.map(|round| DomainJob::Check { company, domain: id, round });
                check.into_iter().map(Self::Domain).collect()
            }
            EventKind::MailDomainDeleted => vec![Self::Domain(DomainJob::Release { company })],
            EventKind::DepartmentUpdated if changes_auto_assignment(details) => {
                vec![Self::Maintenance(MaintenanceJob::AssignTickets { company })]
            }
            EventKind::DepartmentDeleted => vec![
                Self::Maintenance(MaintenanceJob::DeleteDepartment { company, department: id.into() }),
                Self::Maintenance(MaintenanceJob::RemoveSlaTimers { company }),
            ],
            EventKind::SlaPolicyDeleted => {
                vec![Self::Maintenance(MaintenanceJob::RemoveSlaTimers { company })]
            }
            EventKind::OrganizationCreated | EventKind::OrganizationUpdated if changes_domains(details) => {
                vec![Self::Maintenance(MaintenanceJob::JoinOrganization { company, organization: id.into() })]
            }
            EventKind::OrganizationDeleted => {
                let organization = id.into();
                vec![Self::Maintenance(MaintenanceJob::DeleteOrganization { company, organization })]
            }
            EventKind::ImportChecked | EventKind::ImportStarted => {
                let run = details.change(FieldName::Run).and_then(FieldChange::new_value);
                run.map(|run| Self::Import { company, import: id.into(), run }).into_iter().collect()
            }
            EventKind::ImportCreated | EventKind::ImportDeleted => {
                vec![Self::Maintenance(MaintenanceJob::PurgeImport { company, import: id.into() })]
            }
            EventKind::RuleCreated | EventKind::RuleUpdated
                if details.change(FieldName::IsTimed).is_some() =>
            {
                vec![Self::Maintenance(MaintenanceJob::ScheduleTickets { company })]
            }
            EventKind::ArticleFileAnnounced | EventKind::ArticleFileDeleted | EventKind::ArticleDeleted => {
                Self::for_article_files(details, company, id.into())
            }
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
        let recount = details.change(FieldName::TimeZone).map(|_| MaintenanceJob::RecountTickets { company });
        [resume, index, schedule, recount].into_iter().flatten().map(Self::Maintenance).collect()
    }

    fn for_article_files(details: &NewEvent, company: CompanyId, article: ArticleId) -> Vec<Self> {
        let files: Option<Vec<_>> = details.change(FieldName::ArticleFiles).and_then(FieldChange::new_value);
        let clean_up =
            |file| Self::Maintenance(MaintenanceJob::CleanUpArticleFile { company, article, file });
        files.into_iter().flatten().map(clean_up).collect()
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
            EventKind::EmailVerificationRequested => Some(Self::Mail(EmailJob::EmailVerification { person })),
            _ => details
                .change(FieldName::PendingEmail)
                .map(|_| Self::Mail(EmailJob::AddressChange { person })),
        };
        let notice = SecurityChange::of(details.kind)
            .map(|change| Self::Mail(EmailJob::SecurityNotice { person, change }));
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

        [unassign, by_kind, notice, withdraw, erase, index, assign].into_iter().flatten().collect()
    }
}

fn changes_domains(details: &NewEvent) -> bool {
    details.change(Organization::DOMAINS.to_owned().into()).is_some()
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
