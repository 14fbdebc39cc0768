//! The jobs that work on the search index.

use std::collections::BTreeSet;

use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::jobs::Progress;
use deskless_domain::tickets::Ticket;
use deskless_store::{Pagination, lists};
use futures::{StreamExt, TryStreamExt, stream};

use super::step::{STEP_SIZE, Step, continue_from, next_ticket_ids};
use crate::context::TICKETS_AT_ONCE;
use crate::search::indexing::{IndexTrigger, index_ticket};
use crate::search::merging;
use crate::{Result, Worker};

pub(super) async fn maintain_search_index(worker: &Worker, company: CompanyId) -> Result<Step> {
    Ok(if merging::maintain(worker, company).await? { Step::More } else { Step::Done })
}

pub(super) async fn index_requested_tickets(
    worker: &Worker,
    person: PersonId,
    progress: &mut Progress,
) -> Result<Step> {
    let ids = |ticket| Some(worker.system.open(ticket)).map(|ticket: Ticket| (ticket.company, ticket.id));
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let page = worker.table.page(&lists::requested_by(person), pagination, ids).await?;
    let next = page.next.clone();
    let tickets: Vec<_> = page.into_items().collect();
    let companies: BTreeSet<_> = tickets.iter().map(|(company, _)| *company).collect();
    index_each(worker, tickets).await?;
    for company in companies {
        merging::apply_removals(worker, company).await?;
    }
    Ok(continue_from(progress, next))
}

pub(super) async fn index_company(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let (tickets, next) = next_ticket_ids(worker, company, progress.position.clone()).await?;
    let tickets = tickets.into_iter().map(|ticket| (company, ticket)).collect();
    index_each(worker, tickets).await?;
    Ok(continue_from(progress, next))
}

async fn index_each(worker: &Worker, tickets: Vec<(CompanyId, TicketId)>) -> Result<()> {
    let index =
        |(company, id)| index_ticket(worker, worker.table.loader(), company, id, IndexTrigger::Edited);
    stream::iter(tickets).map(index).buffer_unordered(TICKETS_AT_ONCE).try_collect().await
}
