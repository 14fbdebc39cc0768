//! Filing a ticket.

use deskless_auth::policy::{Action, Denied};
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::handle::Slug;
use deskless_domain::input::Problems;
use deskless_domain::person::Person;
use deskless_domain::ticket::{Ticket, eligible_assignee};
use tokio::sync::OnceCell;

use super::TicketFields;
use crate::call::retrying;
use crate::throttle::Limit;
use crate::{Call, Result};

/// Files a ticket with the company called `slug`, as the caller or anonymously. An assignee named
/// by someone who may not assign is left out.
pub async fn file(call: &Call, slug: &Slug, fields: &TicketFields) -> Result<Ticket> {
    let (counted, taken) = (OnceCell::new(), OnceCell::new());
    retrying(|| async {
        let mut attempt = call.attempt();
        fields.want(&mut attempt);
        let count = || async {
            if call.is_anonymous() { call.throttle(Limit::AnonymousWrite).await } else { Ok(()) }
        };
        let (_, (caller, access)) = futures::try_join!(counted.get_or_try_init(count), attempt.enter(slug))?;
        let (grant, company) = (access.allow(Action::FileTicket)?, access.company_id());

        let mut problems = Problems::default();
        let text = problems.required(&fields.title).zip(problems.required(&fields.description));
        let priority = problems.optional(&fields.priority).unwrap_or_default();
        let category = problems.optional(&fields.category).unwrap_or_default();
        let named = if access.may(Action::AssignTickets) {
            problems.optional(&fields.assignee).flatten()
        } else {
            None
        };
        let (title, description) = problems.finish_with(text)?;

        let (mut agent, mut assignee) = (None, None);
        if let Some(named) = named {
            agent = access.member(attempt.person(named).await?);
            assignee = Some(eligible_assignee(company, agent.as_ref())?);
        }

        // Taken last and kept between attempts, so that neither a refusal nor a lost race leaves a gap.
        let id = *taken.get_or_try_init(|| attempt.table.next_ticket_id(grant)).await?;
        if id.company_number() != company.number() {
            // The slug has passed to another company since the first attempt.
            return Err(Denied::NotFound.into());
        }
        let requester = caller.as_ref().map(|caller| caller.person());
        let ticket = Ticket {
            requester: requester.map(|requester| requester.id),
            assignee,
            priority,
            category,
            ..Ticket::new(id, company, title, description, attempt.now)
        };
        let mut change = attempt.change(grant);
        change.create(&ticket)?;
        if let Some(before) = requester {
            let mut after = Person::clone(before);
            after.note_filing_with(company);
            if after != *before {
                change.update(before, &mut after)?;
            }
        }
        agent.iter().for_each(|agent| change.rely_on(agent));
        attempt.commit(change, [Happening::to_ticket(EventKind::TicketCreated, &ticket)]).await?;
        Ok(ticket)
    })
    .await
}
