//! Building and creating one imported ticket.

use deskless_auth::policy::Action;
use deskless_domain::companies::config::custom_field::{FieldDefinition, FieldVisibility};
use deskless_domain::id::TicketId;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::tickets::{Channel, Resolution, Ticket};
use deskless_store::{Transaction, keys};

use super::batch::ImportBatch;
use super::config;
use crate::Result;
use crate::tickets::write;
use crate::tickets::write::TicketChange;

impl ImportBatch<'_> {
    /// The ticket, still without its id and requester.
    pub(super) fn draft(
        &self,
        imported: &ImportedTicket,
        errors: &mut ValidationErrors,
        warnings: &mut Vec<String>,
    ) -> Ticket {
        let end = imported.closed_at.or(imported.resolved_at);
        let created_at =
            imported.created_at.or(end).or(imported.updated_at).unwrap_or(self.context.app.clock.now());
        let updated_at = imported.updated_at.or(end).unwrap_or(created_at);
        let ended_at = end.unwrap_or(updated_at);
        let mut ticket = Ticket {
            title: imported.title.clone(),
            description: imported.description.clone(),
            status: imported.status,
            priority: imported.priority,
            category: imported.category.clone(),
            tags: imported.tags.clone(),
            channel: Channel::Import,
            external_id: Some(imported.external_id.clone()),
            updated_at,
            resolved_at: imported.status.is_finished().then(|| imported.resolved_at.unwrap_or(ended_at)),
            closed_at: imported.status.is_closed().then_some(ended_at),
            ..Ticket::draft(self.access.company_id(), created_at)
        };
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
        let given = imported.custom_fields.iter().filter(|(_, value)| !value.is_null());
        let typed = given.map(|(key, value)| {
            let field = self.config.field_named(key).zip(value.as_str());
            (key.clone(), field.map_or(value.clone(), |(field, text)| field.datatype.parse_value(text)))
        });
        self.config.apply_values("custom_fields", &typed.collect(), &mut ticket.custom_fields, errors);
        self.check_staff_fields(imported, errors);
        if let Some(named) = &imported.assignee {
            let wanted = named.as_str().trim().to_lowercase();
            let is_named = |person: &&Person| person.is_active() && person.search_names().contains(&wanted);
            ticket.assignee = self.staff.iter().find(is_named).map(|person| person.id);
            if ticket.assignee.is_none() {
                warnings.push(format!("{named} is not on the staff, so their tickets are unassigned."));
            }
        }
        match imported.resolution_text.clone().zip(self.context.claims.as_ref()) {
            Some((text, claims)) if imported.status.is_finished() => {
                ticket.resolution = Some(Resolution {
                    text,
                    by: claims.person,
                    at: imported.resolved_at.unwrap_or(ended_at),
                    comment_id: None,
                });
            }
            Some(_) => warnings.push("A resolution is kept only on a resolved or closed ticket.".to_owned()),
            None => {}
        }
        ticket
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

    /// Returns the ticket's id. That is another ticket's id if a concurrent import created it first.
    pub(super) async fn create(&self, imported: &ImportedTicket, draft: &Ticket) -> Result<TicketId> {
        let app = &self.context.app;
        let mut ticket = draft.clone();
        if let Some(email) = &imported.requester_email {
            ticket.requester = Some(self.contact(email, imported.requester_name.clone()).await?.id);
        }
        let now = app.clock.now();
        let mut transaction = Transaction::new(self.access.allow(Action::ManageIntegrations)?, now);
        // Two people with the same name cannot be distinguished, so each such ticket gets a contact of its
        // own.
        if ticket.requester.is_none() && imported.requester_name.is_some() {
            let contact = Person::contact(ticket.company, now).named(imported.requester_name.clone());
            transaction.create(&contact)?;
            ticket.requester = Some(contact.id);
        }
        let mut loader = app.table.loader();
        match write::commit(&mut loader, transaction, TicketChange::create(ticket)).await {
            Err(error) if error.is_stale() => {
                let key = keys::ticket_by_external_id(draft.company, &imported.external_id);
                loader.claim_owner(key).await?.ok_or(error)
            }
            committed => Ok(committed?.id),
        }
    }
}
