//! Applying a rule's actions to a ticket.
//!
//! A rule never stops a ticket from being saved. So an action that the ticket's state does not allow, such as
//! assigning a closed ticket, is left out.

use crate::automation::AutomationContext;
use crate::automation::actions::{Actions, PersonChoice};
use crate::id::PersonId;
use crate::input::ValidationErrors;
use crate::tickets::{Tags, Ticket};
use crate::time::Time;

impl Actions {
    /// `actor` is who `me` stands for.
    pub(super) fn apply(
        &self,
        ticket: &mut Ticket,
        context: &AutomationContext,
        actor: Option<PersonId>,
        now: Time,
    ) {
        ticket.priority = self.priority.unwrap_or(ticket.priority);
        ticket.department = self.department_id.unwrap_or(ticket.department);
        self.apply_classification(ticket, context);
        self.apply_assignee(ticket, context, actor, now);
        if let Some(status) = self.status {
            ticket.set_status(status, now).ok();
        }
        if let Some(party) = self.waiting_on {
            ticket.wait_on(party).ok();
        }
    }

    fn apply_classification(&self, ticket: &mut Ticket, context: &AutomationContext) {
        let config = &context.config;
        if let Some(name) = &self.issue_type {
            ticket.issue_type =
                name.as_ref().and_then(|name| config.issue_type_named(name)).map(|kind| kind.id);
        }
        let mut values = ticket.custom_fields.clone();
        let mut errors = ValidationErrors::default();
        config.apply_values("", &self.custom_fields, &mut values, &mut errors);
        if errors.is_empty() {
            ticket.custom_fields = values;
        }
        Tags::from(self.remove_tags.clone()).remove_from(&mut ticket.tags);
        Tags::from(self.add_tags.clone()).add_to(&mut ticket.tags).ok();
    }

    fn apply_assignee(
        &self,
        ticket: &mut Ticket,
        context: &AutomationContext,
        actor: Option<PersonId>,
        now: Time,
    ) {
        let named = match self.assignee {
            None => None,
            Some(PersonChoice::Me) => actor.map(Into::into),
            Some(PersonChoice::Person(named)) => Some(named),
            Some(PersonChoice::Nobody) => {
                ticket.unassign().ok();
                None
            }
        };
        let Some(agent) = named.and_then(|named| context.active_staff(named).ok()) else { return };
        if ticket.assign(Some(agent)).is_ok() {
            ticket.remove_collaborator(agent.id, None, now);
        }
    }
}
