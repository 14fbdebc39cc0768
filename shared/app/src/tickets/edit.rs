//! Editing, moving and assigning a ticket.

use std::sync::Arc;

use deskless_auth::policy::{Access, Action, Denied, SeenTicket};
use deskless_domain::conflict::Conflict;
use deskless_domain::directory::Directory;
use deskless_domain::event::Happening;
use deskless_domain::id::Ref;
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::person::Person;
use deskless_domain::text::Paragraphs;
use deskless_domain::ticket::{Participants, Status, Ticket};
use deskless_store::{Change, Reads, keys};
use futures::join;

use super::file::make_requester;
use super::{TicketAt, TicketFields, TicketView, Versions, check_version};
use crate::call::{Attempt, retrying};
use crate::cards::requester_card;
use crate::{Call, Result};

#[derive(Default)]
pub struct TicketEdit {
    pub fields: TicketFields,
    pub status: Field<Status>,
    pub resolution: Field<Paragraphs>,
    pub requester: Field<Option<Ref>>,
    /// Those who stay. Only mail and the portal add any.
    pub participants: Field<Participants>,
    pub expected: Versions,
}

/// Only what differs from the ticket as the caller reads it needs a right, so sending one back as it was read is
/// never an error.
pub async fn edit(call: &Call, at: &TicketAt, edit: &TicketEdit) -> Result<TicketView> {
    let fields = &edit.fields;
    retrying(|| async {
        let mut attempt = call.attempt();
        fields.want_people(&mut attempt.reads);
        let (access, before, directory) = attempt.ticket_in_full(at).await?;
        let grant = before.allow_edit()?;
        check_version(&before, &edit.expected)?;

        let (stored, mut problems) = (before.stored(), Problems::default());
        let mut after = stored.clone();
        if before.as_staff() {
            edit.apply_staff_fields(&mut attempt.reads, &directory, &mut after, &mut problems).await?;
        } else {
            // A customer's values are compared with what they read, so the answer tells nothing of the rest.
            let mut view = before.clone().into_view();
            edit.apply_staff_fields(&mut attempt.reads, &directory, &mut view, &mut problems).await?;
            if view != *before {
                return Err(Denied::Forbidden.into());
            }
        }
        fields.describe(&mut after, &mut problems);
        let status = problems.optional(&edit.status).filter(|status| *status != before.status);
        let assignee =
            problems.optional(&fields.assignee).filter(|named| !Ref::same(*named, before.assignee));
        let requester =
            problems.optional(&edit.requester).filter(|named| !Ref::same(*named, before.requester));
        let written =
            before.resolution.as_ref().map(|resolution| resolution.text.clone()).unwrap_or_default();
        let resolution = problems.optional(&edit.resolution).filter(|text| *text != written);

        if before.is_closed() && !before.as_staff() && after != *stored {
            return Err(Conflict::TicketClosed.into());
        }
        let mut change = attempt.change(grant);
        if let Some(named) = requester {
            before.allow(Action::AssignTickets)?;
            problems.check(
                edit.requester.name(),
                attempt.hand_over(&access, &mut change, &mut after, named).await?,
            );
        }
        let mut given = Ok(None);
        if let Some(named) = assignee {
            before.allow(Action::AssignTickets)?;
            match named {
                Some(named) => given = attempt.give(&access, &mut after, named).await.map(Some),
                None => after.unassign()?,
            }
        }
        if let Some(status) = status {
            after.move_to(status, attempt.now)?;
            before.allow_move(status)?;
        }
        if let Some((text, author)) = resolution.zip(grant.actor().person()) {
            before.allow(Action::WorkTickets)?;
            problems.check(edit.resolution.name(), after.resolve(text, author, attempt.now));
        }
        fields.finish(problems, given)?.iter().for_each(|agent| change.rely_on(agent));
        after.keep_time(Some(stored), &directory, attempt.now);
        attempt.save_and_view(change, &before, after, directory).await
    })
    .await
}

/// Gives a ticket to an agent, and returns that agent.
pub async fn assign(call: &Call, at: &TicketAt, agent: &Field<Ref>) -> Result<Person> {
    retrying(|| async {
        let mut attempt = call.attempt();
        agent.get().into_iter().for_each(|agent| attempt.reads.want(keys::person(*agent)));
        let (access, before) = attempt.ticket(at, |_, _| {}).await?;
        let mut change = attempt.change(before.allow(Action::AssignTickets)?);

        let mut after = before.stored().clone();
        let agent = attempt.give(&access, &mut after, Problems::only(agent)?).await?;
        change.rely_on(&agent);
        attempt.save_ticket(change, &before, after).await?;
        Ok(agent)
    })
    .await
}

impl TicketEdit {
    /// Writes the fields that only staff may change onto `ticket`.
    async fn apply_staff_fields(
        &self,
        reads: &mut Reads<'_>,
        directory: &Directory,
        ticket: &mut Ticket,
        problems: &mut Problems,
    ) -> Result<()> {
        self.fields.classify(directory, ticket, problems);
        self.fields.cross_reference(reads, ticket, problems).await?;
        if let Some(Participants(staying)) = problems.optional(&self.participants) {
            ticket.participants.retain(|person| staying.iter().any(|named| named.names(*person)));
            if !staying.iter().all(|named| ticket.participants.iter().any(|person| named.names(*person))) {
                problems.add(self.participants.name(), Problem::other("Participants can only be removed."));
            }
        }
        Ok(())
    }
}

impl Attempt<'_> {
    /// Makes one of the company's own people, or nobody, the requester. The former one loses their link.
    async fn hand_over(
        &mut self,
        access: &Access,
        change: &mut Change,
        ticket: &mut Ticket,
        to: Option<Ref>,
    ) -> Result<Result<(), Problem>> {
        ticket.requester = None;
        ticket.replace_public_id();
        if let Some(named) = to {
            let Some(person) = access.member(self.person(named).await?) else {
                return Ok(Err(Problem::other("The requester must be a member or contact of the company.")));
            };
            ticket.requester = Some(make_requester(change, &person, ticket.company, true)?.id);
            ticket.participants.retain(|other| *other != person.id);
            ticket.remove_collaborator(person.id, Some(self.call.claims()?.person), self.now);
        }
        Ok(Ok(()))
    }

    /// As [`Attempt::save_ticket`]. The requester is read beside the commit, which saves a round trip.
    pub(super) async fn save_and_view(
        &self,
        change: Change,
        before: &SeenTicket,
        after: Ticket,
        directory: Arc<Directory>,
    ) -> Result<TicketView> {
        let (mut reads, edited) = (self.reads.clone(), before.changed_to(after.clone()));
        let (saved, requester) =
            join!(self.save_ticket(change, before, after), requester_card(&mut reads, &edited));
        Ok(TicketView { ticket: saved?.into_view(), directory, requester: requester? })
    }

    /// Commits `change` with a ticket's edit, unless the edit changes nothing.
    pub(crate) async fn save_ticket(
        &self,
        mut change: Change,
        before: &SeenTicket,
        mut after: Ticket,
    ) -> Result<SeenTicket> {
        if after != *before.stored() {
            after.updated_at = self.now;
            change.update(before.stored(), &mut after)?;
            self.commit(change, Happening::ticket_edit(before.stored(), &after)).await?;
        }
        Ok(before.changed_to(after))
    }
}
