//! Editing, moving and assigning a ticket.

use deskless_auth::policy::{Access, Action, SeenTicket};
use deskless_domain::conflict::Conflict;
use deskless_domain::event::Happening;
use deskless_domain::id::Ref;
use deskless_domain::input::{Field, Problems};
use deskless_domain::person::Person;
use deskless_domain::text::Paragraphs;
use deskless_domain::ticket::{Status, Ticket};
use deskless_store::{Change, keys};

use super::{TicketAt, TicketFields};
use crate::call::{Attempt, retrying};
use crate::{Call, Result};

#[derive(Default)]
pub struct TicketEdit {
    pub fields: TicketFields,
    pub status: Field<Status>,
    pub resolution: Field<Paragraphs>,
}

/// Only what differs from the stored ticket needs a right, so sending one back as it was read is
/// never an error.
pub async fn edit(call: &Call, at: &TicketAt, edit: &TicketEdit) -> Result<Ticket> {
    retrying(|| async {
        let mut attempt = call.attempt();
        edit.fields.want(&mut attempt);
        let (access, before) = attempt.ticket(at, None).await?;
        let grant = before.allow_edit()?;
        let mut change = attempt.change(grant);

        let (mut after, mut problems) = (before.clone().into_inner(), Problems::default());
        edit.fields.apply(&mut after, &mut problems);
        let status = problems.optional(&edit.status).filter(|status| *status != before.status);
        let assignee =
            problems.optional(&edit.fields.assignee).filter(|named| match (named, before.assignee) {
                (Some(named), Some(current)) => !named.names(current),
                (named, current) => named.is_some() || current.is_some(),
            });
        let written =
            before.resolution.as_ref().map(|resolution| resolution.text.clone()).unwrap_or_default();
        let resolution = problems.optional(&edit.resolution).filter(|text| *text != written);
        problems.finish()?;

        if before.is_closed() && !before.as_staff() && after != *before {
            return Err(Conflict::TicketClosed.into());
        }
        if let Some(named) = assignee {
            before.allow(Action::AssignTickets)?;
            match named {
                Some(named) => drop(attempt.give(&access, &mut change, &mut after, named).await?),
                None => after.unassign()?,
            }
        }
        if let Some(status) = status {
            after.move_to(status, attempt.now)?;
            before.allow_move(status)?;
        }
        if let Some((text, author)) = resolution.zip(grant.actor().person()) {
            before.allow(Action::WorkTickets)?;
            after
                .resolve(text, author, attempt.now)
                .map_err(|problem| Problems::one(edit.resolution.name(), problem))?;
        }
        attempt.save_ticket(change, &before, after).await
    })
    .await
}

/// Gives a ticket to an agent, and returns that agent.
pub async fn assign(call: &Call, at: &TicketAt, agent: &Field<Ref>) -> Result<Person> {
    retrying(|| async {
        let mut attempt = call.attempt();
        agent.get().into_iter().for_each(|agent| attempt.reads.want(keys::person(*agent)));
        let (access, before) = attempt.ticket(at, None).await?;
        let mut change = attempt.change(before.allow(Action::AssignTickets)?);
        let named = Problems::only(agent)?;

        let mut after = before.clone().into_inner();
        let agent = attempt.give(&access, &mut change, &mut after, named).await?;
        attempt.save_ticket(change, &before, after).await?;
        Ok(agent)
    })
    .await
}

impl Attempt<'_> {
    async fn give(
        &mut self,
        access: &Access,
        change: &mut Change,
        ticket: &mut Ticket,
        named: Ref,
    ) -> Result<Person> {
        let agent = access.member(self.person(named).await?);
        ticket.assign(agent.as_ref())?;
        let agent = agent.ok_or(Conflict::AssigneeElsewhere)?;
        // Otherwise an agent who leaves at this moment could keep the ticket.
        change.rely_on(&agent);
        Ok(agent)
    }

    /// Commits `change` with a ticket's edit, unless the edit changes nothing.
    async fn save_ticket(
        &self,
        mut change: Change,
        before: &SeenTicket,
        mut after: Ticket,
    ) -> Result<Ticket> {
        if after != **before {
            after.updated_at = self.now;
            change.update::<Ticket>(before, &mut after)?;
            self.commit(change, [Happening::ticket_edit(before, &after)]).await?;
        }
        Ok(after)
    }
}
