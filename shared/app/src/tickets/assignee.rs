//! Checking and setting a ticket's assignee.

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{IdRef, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::Ticket;
use deskless_store::Transaction;

use crate::Result;
use crate::context::UnitOfWork;

/// Makes `named` the assignee, which ends their collaboration on the ticket. Returns that agent.
pub(super) async fn assign_to(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    ticket: &mut Ticket,
    named: IdRef,
) -> Result<Person> {
    let agent = access.member(work.person(named).await?);
    ticket.assign(agent.as_ref())?;
    let agent = agent.ok_or(Conflict::AssigneeElsewhere)?;
    ticket.remove_collaborator(agent.id, Some(work.context.claims()?.person), work.now);
    // Otherwise an agent who leaves the company at this moment could keep the ticket.
    transaction.require_unchanged(&agent);
    Ok(agent)
}

/// The caller, if their reply, forward or resolution assigns the ticket to them.
pub(super) async fn taken_by_answering(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    ticket: &AuthorizedTicket,
) -> Result<Option<PersonId>> {
    let is_free = ticket.assignee.is_none() && !ticket.is_closed();
    if !is_free || !access.takes_tickets_by_replying() {
        return Ok(None);
    }
    let author = work.context.claims()?.person;
    // A superuser can answer without being on the company's staff.
    let is_staff = is_active_staff(work, access, author).await?;
    Ok((is_staff && !ticket.has_customer(author)).then_some(author))
}

/// Whether `person` can be given the company's tickets.
pub(super) async fn is_active_staff(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    person: PersonId,
) -> Result<bool> {
    let member = access.member(work.person(person.into()).await?);
    Ok(member.is_some_and(|member| member.is_active_staff_of(access.company_id())))
}
