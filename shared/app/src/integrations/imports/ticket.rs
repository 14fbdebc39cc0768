//! Building and creating one imported ticket.

use deskless_domain::companies::config::Label;
use deskless_domain::companies::config::custom_field::{FieldDefinition, FieldVisibility};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::mail::MailOrigin;
use deskless_domain::tickets::rating::Rating;
use deskless_domain::tickets::{Channel, Outbound, Resolution, Ticket};
use deskless_domain::time::Time;

use super::batch::ImportBatch;
use super::config;
use super::contacts::IfMissing;
use crate::Result;
use crate::tickets::write;
use crate::tickets::write::TicketChange;

/// A ticket that still lacks its id and its customers.
pub(super) struct Draft {
    pub ticket: Ticket,
    pub errors: ValidationErrors,
    pub warnings: Vec<String>,
}

impl ImportBatch<'_> {
    /// `default_time` stands in for the time of creation, if the ticket has no times at all.
    pub(super) fn draft(&self, imported: &ImportedTicket, default_time: Time) -> Draft {
        let ticket = self.plain_fields(imported, default_time);
        let mut draft = Draft { ticket, errors: ValidationErrors::default(), warnings: Vec::new() };
        self.set_config_fields(imported, &mut draft);
        if self.importer.mode.skips_invalid_values {
            let errors = std::mem::take(&mut draft.errors);
            draft
                .warnings
                .extend(errors.iter().map(|(field, error)| format!("{field} is left out: {error}")));
        }
        self.check_staff_fields(imported, &mut draft.errors);
        self.set_staff(imported, &mut draft);
        self.set_resolution(imported, &mut draft);
        draft
    }

    fn plain_fields(&self, imported: &ImportedTicket, default_time: Time) -> Ticket {
        let end = imported.closed_at.or(imported.resolved_at);
        let created_at = imported.created_at.or(end).or(imported.updated_at).unwrap_or(default_time);
        let updated_at = imported.updated_at.or(end).unwrap_or(created_at);
        let ended_at = end.unwrap_or(updated_at);
        let is_finished = imported.status.is_finished();
        Ticket {
            title: imported.title.clone(),
            description: imported.description.clone(),
            status: imported.status,
            priority: imported.priority,
            category: imported.category.clone(),
            tags: imported.tags.clone(),
            channel: Channel::Import,
            external_id: Some(imported.external_id.clone()),
            import_row: imported.row_id.clone(),
            mail: imported.is_email.then(MailOrigin::default),
            waiting_on: imported.waiting_on.filter(|_| !is_finished),
            snoozed_until: imported.snoozed_until.filter(|_| !is_finished),
            updated_at,
            resolved_at: is_finished.then(|| imported.resolved_at.unwrap_or(ended_at)),
            closed_at: imported.status.is_closed().then_some(ended_at),
            ..Ticket::draft(self.importer.access.company_id(), created_at)
        }
    }

    /// Sets the fields that refer to the company's config. A value that is refused stays unset.
    fn set_config_fields(&self, imported: &ImportedTicket, Draft { ticket, errors, .. }: &mut Draft) {
        let no_room = || FieldError::other("The company has no room for another.");
        ticket.issue_type = imported.issue_type.as_ref().and_then(|name| {
            errors.check(
                "issue_type",
                config::issue_type(&self.config, name).map(|kind| kind.id).ok_or_else(no_room),
            )
        });
        ticket.department = imported.department.as_ref().and_then(|name| {
            errors.check(
                "department",
                config::department(&self.config, name).map(|found| found.id).ok_or_else(no_room),
            )
        });
        ticket.mailbox = imported.mailbox.as_ref().and_then(|address| {
            errors.check(
                "mailbox",
                self.mailboxes.find(address.as_str()).map(|found| found.id).ok_or_else(no_room),
            )
        });
        let given = imported.custom_fields.iter().filter(|(_, value)| !value.is_null());
        let typed = given.map(|(key, value)| {
            let field = self.config.field_named(key).zip(value.as_str());
            (key.clone(), field.map_or(value.clone(), |(field, text)| field.datatype.parse_value(text)))
        });
        self.config.apply_values("custom_fields", &typed.collect(), &mut ticket.custom_fields, errors);
        let is_too_large = errors.iter().any(|(field, _)| field == "custom_fields");
        if is_too_large {
            ticket.custom_fields.clear();
        }
    }

    /// A value that was for staff only must not go into a field that customers read.
    fn check_staff_fields(&self, imported: &ImportedTicket, errors: &mut ValidationErrors) {
        let staff_fields =
            imported.field_definitions.iter().filter(|field| field.visibility == FieldVisibility::Staff);
        for field in staff_fields {
            if self.config.field_named(field.key.as_str()).is_some_and(FieldDefinition::is_public) {
                let message = "The file has this as a staff field, but customers see it here. Make it a staff field first.";
                errors.add(&format!("custom_fields.{}", field.key), FieldError::other(message));
            }
        }
    }

    fn set_staff(&self, imported: &ImportedTicket, Draft { ticket, warnings, .. }: &mut Draft) {
        if let Some(name) = &imported.assignee {
            ticket.assignee = self.staff_named(name);
            if ticket.assignee.is_none() {
                warnings.push(format!("{name} is not on the staff, so their tickets are unassigned."));
            }
        }
        if imported.outbound {
            let author = imported.outbound_author.as_ref().and_then(|name| self.staff_named(name));
            ticket.outbound =
                Some(Outbound { author: author.unwrap_or(self.importer.person), files_expected: 0 });
        }
    }

    pub(super) fn staff_named(&self, name: &Label) -> Option<PersonId> {
        let wanted = name.as_str().trim().to_lowercase();
        let mut active = self.staff.iter().filter(|person| person.is_active());
        active.find(|person| person.search_names().contains(&wanted)).map(|person| person.id)
    }

    fn set_resolution(&self, imported: &ImportedTicket, Draft { ticket, warnings, .. }: &mut Draft) {
        let Some(text) = imported.resolution_text.clone() else { return };
        match ticket.resolved_at {
            Some(at) => {
                ticket.resolution = Some(Resolution { text, by: self.importer.person, at, comment_id: None })
            }
            None => warnings.push("A resolution is kept only on a resolved or closed ticket.".to_owned()),
        }
    }

    /// Returns the ticket's id. That is another ticket's id if a concurrent import created it first.
    pub(super) async fn create(&self, imported: &ImportedTicket, draft: &Ticket) -> Result<TicketId> {
        let mut ticket = draft.clone();
        self.set_customers(&mut ticket, imported, None, IfMissing::Create).await?;
        ticket.satisfaction = imported.satisfaction.clone().map(|rating| Rating {
            score: rating.score,
            comment: rating.comment,
            by: ticket.requester.unwrap_or(PersonId::SYSTEM),
            at: rating.rated_at.or(ticket.resolved_at).unwrap_or(ticket.updated_at),
        });
        let mut loader = self.importer.table.loader();
        match write::commit(&mut loader, self.importer.transaction()?, TicketChange::create(ticket)).await {
            Err(error) if error.is_stale() => {
                let existing = self.importer.find_existing(&[imported]).await?.pop().flatten();
                existing.map(|ticket| ticket.id).ok_or(error)
            }
            committed => Ok(committed?.id),
        }
    }
}
