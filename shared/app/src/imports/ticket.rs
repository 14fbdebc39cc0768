//! Making one past ticket.

use deskless_auth::policy::Action;
use deskless_domain::event::Happening;
use deskless_domain::id::TicketId;
use deskless_domain::import::PastTicket;
use deskless_domain::input::{Problem, Problems};
use deskless_domain::person::Person;
use deskless_domain::ticket::{Channel, Resolution, Status, Ticket};
use deskless_store::{Change, keys};

use super::{Batch, directory};
use crate::Result;

impl Batch<'_> {
    /// The ticket, still without its id and requester.
    pub(super) fn draft(
        &self,
        past: &PastTicket,
        problems: &mut Problems,
        warnings: &mut Vec<String>,
    ) -> Ticket {
        let end = past.closed_at.or(past.resolved_at);
        let created_at = past.created_at.or(end).or(past.updated_at).unwrap_or(self.call.app.clock.now());
        let updated_at = past.updated_at.or(end).unwrap_or(created_at);
        let ended_at = end.unwrap_or(updated_at);
        let mut ticket = Ticket {
            title: past.title.clone(),
            description: past.description.clone(),
            status: past.status,
            priority: past.priority,
            category: past.category.clone(),
            tags: past.tags.clone(),
            channel: Channel::Import,
            external_id: Some(past.external_id.clone()),
            updated_at,
            closed_at: (past.status == Status::Closed).then_some(ended_at),
            ..Ticket::draft(self.access.company_id(), created_at)
        };
        let no_room = || Problem::other("The company has no room for another.");
        ticket.issue_type = past.issue_type.as_ref().and_then(|name| {
            problems.check(
                "issue_type",
                directory::issue_type(&self.directory, name).map(|kind| kind.id).ok_or_else(no_room),
            )
        });
        ticket.department = past.department.as_ref().and_then(|name| {
            problems.check(
                "department",
                directory::department(&self.directory, name).map(|found| found.id).ok_or_else(no_room),
            )
        });
        let given = past.custom_fields.iter().filter(|(_, value)| !value.is_null());
        let typed = given.map(|(key, value)| {
            let field = self.directory.field_named(key).zip(value.as_str());
            (key.clone(), field.map_or(value.clone(), |(field, text)| field.datatype.value_of(text)))
        });
        self.directory.apply_values("custom_fields", &typed.collect(), &mut ticket.custom_fields, problems);
        if let Some(named) = &past.assignee {
            let wanted = named.as_str().trim().to_lowercase();
            let is_named = |person: &&Person| person.is_active() && person.known_by().contains(&wanted);
            ticket.assignee = self.staff.iter().find(is_named).map(|person| person.id);
            warnings.extend(
                ticket
                    .assignee
                    .is_none()
                    .then(|| format!("{named} is not on the staff, so their tickets are unassigned.")),
            );
        }
        match past.resolution_text.clone().zip(self.call.claims.as_ref()) {
            Some((text, claims)) if past.status >= Status::Resolved => {
                ticket.resolution =
                    Some(Resolution { text, by: claims.person, at: past.resolved_at.unwrap_or(ended_at) });
            }
            Some(_) => warnings.push("A resolution is kept only on a resolved or closed ticket.".to_owned()),
            None => {}
        }
        ticket
    }

    /// Gives the ticket's id, which is another's if a second run got there first.
    pub(super) async fn create(&self, past: &PastTicket, draft: &Ticket) -> Result<TicketId> {
        let (app, company, grant) = (&self.call.app, draft.company, self.access.allow(Action::Integrate)?);
        let contact = match &past.requester_email {
            Some(email) => Some(self.contact(email, past.requester_name.clone()).await?),
            None => None,
        };
        let commit = async {
            let (now, mut ticket) = (
                app.clock.now(),
                Ticket { requester: contact.as_ref().map(|contact| contact.id), ..draft.clone() },
            );
            let mut change = Change::new(grant, now);
            // Nothing tells two people of one name apart, so each such ticket gets a contact of its own.
            if contact.is_none() && past.requester_name.is_some() {
                let named = Person::contact(company, now).named(past.requester_name.clone());
                change.create(&named)?;
                ticket.requester = Some(named.id);
            }
            change.create(&ticket)?;
            app.table.commit(change, [Happening::ticket_imported(&ticket)]).await
        };
        match commit.await {
            Err(stale @ deskless_store::Error::Stale) => Ok(app
                .table
                .reads()
                .holder(keys::ticket_by_external_id(company, &past.external_id))
                .await?
                .ok_or(stale)?),
            committed => Ok(committed.map(|()| draft.id)?),
        }
    }
}
