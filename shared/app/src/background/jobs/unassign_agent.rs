//! The job that removes a former or deactivated agent from a company's unclosed tickets, both as assignee and
//! as collaborator. A former agent's private views and macros are deleted too.

use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::jobs::Progress;
use deskless_domain::tickets::Ticket;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, keys, lists};

use super::edit_ticket::edit_ticket;
use super::step::{STEP_SIZE, Step, continue_from};
use crate::automation::macros;
use crate::tickets::views;
use crate::{Result, Worker};

pub(super) async fn unassign_agent(
    worker: &Worker,
    company: CompanyId,
    agent: PersonId,
    progress: &mut Progress,
) -> Result<Step> {
    if progress.position.is_none() {
        delete_private_records(worker, company, agent).await?;
    }
    let lists = [TicketList::AssignedTo(Some(agent.into())), TicketList::WithCollaborator(agent.into())];
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let list = lists::tickets(company, &lists, StatusPartitions::NotClosed);
    let page = worker.table.page(&list, pagination, |ticket| Some(worker.system.open(ticket).id)).await?;
    for (_, ticket) in &page.rows {
        // The event may be old or delivered twice, and the person may be back on the staff.
        if worker.read(keys::person(agent)).await?.is_some_and(|person| person.is_active_staff_of(company)) {
            return Ok(Step::PassFinished);
        }
        let release = |ticket: &mut Ticket, now| {
            ticket.assignee = ticket.assignee.filter(|assignee| *assignee != agent || ticket.is_closed());
            ticket.remove_collaborator(agent, None, now);
        };
        edit_ticket(worker, company, *ticket, release).await?;
    }
    Ok(continue_from(progress, page.next))
}

/// Someone who is only deactivated keeps their views and macros, since they may come back.
async fn delete_private_records(worker: &Worker, company: CompanyId, agent: PersonId) -> Result<()> {
    let person = worker.read(keys::person(agent)).await?;
    if person.is_some_and(|person| person.is_staff_of(company) && !person.is_deleted()) {
        return Ok(());
    }
    for view in worker.table.all(&lists::views(company, &[Some(agent)])).await? {
        let mut transaction = worker.transaction(Some(company));
        let event = views::stage_delete(&mut transaction, &worker.system.open(view))?;
        worker.table.commit(transaction, [event]).await?;
    }
    for saved in worker.table.all(&lists::macros(company, &[Some(agent)])).await? {
        let mut transaction = worker.transaction(Some(company));
        let saved = worker.system.open(saved);
        let event = macros::stage_delete(&mut worker.table.loader(), &mut transaction, &saved).await?;
        worker.table.commit(transaction, [event]).await?;
    }
    Ok(())
}
