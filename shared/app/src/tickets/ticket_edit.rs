//! The input of an edit, and applying it to a ticket. An edit comes by itself or with a comment.

use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::NewEvent;
use deskless_domain::handle::Email;
use deskless_domain::id::{IdRef, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::text::LongText;
use deskless_domain::tickets::{Participants, Status, Tags, Ticket, WaitingOn};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Transaction};

use super::TicketFields;
use super::assignee::assign_to;
use super::requester::{change_requester, new_requester};
use crate::Result;
use crate::context::UnitOfWork;

#[derive(Default)]
pub struct TicketEdit {
    pub fields: TicketFields,
    /// These two apply after `fields.tags`, and leave the other tags alone.
    pub add_tags: Field<Tags>,
    pub remove_tags: Field<Tags>,
    pub status: Field<Status>,
    pub resolution: Field<LongText>,
    pub waiting_on: Field<Option<WaitingOn>>,
    pub snoozed_until: Field<Option<Time>>,
    pub requester: Field<Option<IdRef>>,
    /// Makes the company's contact with this address the requester. The contact is created if need be.
    pub requester_email: Field<Email>,
    /// The name for a contact who is created.
    pub requester_name: Field<FullName>,
    /// The participants to keep. Inbound mail, the portal and a reply's Cc add participants.
    pub participants: Field<Participants>,
    pub expected: Versions,
}

/// The versions that the caller expects the ticket to have. `None` accepts any version.
pub type Versions = Option<Vec<u64>>;

/// The ticket that an edit is for.
pub(super) struct EditTarget<'a> {
    pub access: &'a CompanyAccess,
    pub ticket: &'a AuthorizedTicket,
    pub config: &'a CompanyConfig,
    /// Who becomes the assignee, unless the edit says otherwise.
    pub taken_by: Option<PersonId>,
}

/// The outcome of an edit, for the write path.
pub(super) struct EditOutcome {
    pub ticket: Ticket,
    /// The event of a contact who is created to be the requester.
    pub person_events: Vec<NewEvent>,
    pub new_requester: Option<Person>,
}

impl TicketEdit {
    /// Authorizes and validates the edit, and stages what it changes about people. Its errors are reported
    /// together with `errors`.
    pub(super) async fn apply(
        &self,
        work: &mut UnitOfWork<'_>,
        transaction: &mut Transaction,
        target: EditTarget<'_>,
        mut errors: ValidationErrors,
    ) -> Result<EditOutcome> {
        let EditTarget { access, ticket: before, config, taken_by } = target;
        let ticket = self.apply_fields(&mut work.loader, config, before, &mut errors).await?;
        let mut edited = EditOutcome { ticket, person_events: Vec::new(), new_requester: None };
        let after = &mut edited.ticket;

        if let Some(requester) = new_requester(work, access, self, before, &mut errors).await? {
            let changed = change_requester(work, transaction, access, after, requester).await?;
            if let Some((person, events)) = errors.check(self.requester.name(), changed) {
                edited.new_requester = person;
                edited.person_events = events;
            }
        }
        let mut assignment = Ok(());
        let assignee = errors.optional(&self.fields.assignee).or(taken_by.map(|agent| Some(agent.into())));
        if let Some(assignee) = assignee.filter(|named| !IdRef::same(*named, before.assignee)) {
            before.allow(Action::AssignTickets)?;
            match assignee {
                Some(agent) => {
                    assignment = assign_to(work, transaction, access, after, agent).await.map(drop)
                }
                None => after.unassign()?,
            }
        }
        self.apply_status(work, before, after, &mut errors)?;
        self.apply_waiting_and_snooze(work.now, before, after, &mut errors)?;
        self.fields.finish(errors, assignment)?;
        Ok(edited)
    }

    fn apply_status(
        &self,
        work: &UnitOfWork<'_>,
        before: &AuthorizedTicket,
        after: &mut Ticket,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        if let Some(status) = errors.optional(&self.status).filter(|status| *status != before.status) {
            after.set_status(status, work.now)?;
            before.allow_status_change(status)?;
        }
        let resolution =
            before.resolution.as_ref().map(|resolution| resolution.text.clone()).unwrap_or_default();
        if let Some(text) = errors.optional(&self.resolution).filter(|text| *text != resolution) {
            before.allow(Action::WorkTickets)?;
            errors
                .check(self.resolution.name(), after.resolve(text, work.context.claims()?.person, work.now));
        }
        Ok(())
    }

    fn apply_waiting_and_snooze(
        &self,
        now: Time,
        before: &AuthorizedTicket,
        after: &mut Ticket,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        if let Some(party) = errors.optional(&self.waiting_on).filter(|party| *party != before.waiting_on) {
            before.allow(Action::WorkTickets)?;
            errors.check(self.waiting_on.name(), after.wait_on(party));
        }
        // A snooze may have ended since the caller read it.
        let as_read = [before.snoozed_until, before.active_snooze(now)];
        if let Some(until) = errors.optional(&self.snoozed_until).filter(|until| !as_read.contains(until)) {
            before.allow(Action::WorkTickets)?;
            errors.check(self.snoozed_until.name(), after.snooze(until, now));
        }
        Ok(())
    }

    /// Returns the stored ticket with the edit's plain fields applied.
    async fn apply_fields(
        &self,
        loader: &mut BatchLoader<'_>,
        config: &CompanyConfig,
        before: &AuthorizedTicket,
        errors: &mut ValidationErrors,
    ) -> Result<Ticket> {
        let mut after = before.stored().clone();
        if before.is_staff_view() {
            self.apply_staff_fields(loader, config, &mut after, errors).await?;
        } else {
            // A customer's values are compared with what they read, so the response reveals nothing of the
            // rest.
            let mut view = before.clone().into_view();
            self.apply_staff_fields(loader, config, &mut view, errors).await?;
            if view != **before {
                return Err(AccessDenied::Forbidden.into());
            }
        }
        self.fields.apply_customer_fields(&mut after, errors);
        // The description of an outbound ticket is a staff member's message.
        if before.outbound.is_some() && after.description != before.description {
            before.allow(Action::WorkTickets)?;
        }
        if before.is_closed() && !before.is_staff_view() && after != *before.stored() {
            return Err(Conflict::TicketClosed.into());
        }
        Ok(after)
    }

    /// Writes the fields that only staff may change onto `ticket`.
    async fn apply_staff_fields(
        &self,
        loader: &mut BatchLoader<'_>,
        config: &CompanyConfig,
        ticket: &mut Ticket,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        self.fields.apply_classification(config, ticket, errors);
        if let Some(tags) = errors.optional(&self.remove_tags) {
            tags.remove_from(&mut ticket.tags);
        }
        if let Some(tags) = errors.optional(&self.add_tags) {
            errors.check(self.add_tags.name(), tags.add_to(&mut ticket.tags));
        }
        self.fields.apply_external_id(loader, ticket, errors).await?;
        if let Some(Participants(staying)) = errors.optional(&self.participants) {
            ticket.participants.retain(|person| staying.iter().any(|named| named.matches(*person)));
            if !staying.iter().all(|named| ticket.participants.iter().any(|person| named.matches(*person))) {
                errors.add(self.participants.name(), FieldError::other("Participants can only be removed."));
            }
        }
        Ok(())
    }
}
