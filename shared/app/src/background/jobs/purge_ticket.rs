//! The job that deletes what is stored under a deleted ticket.

use deskless_domain::id::{IdRef, TicketId};
use deskless_store::keys;

use super::redact_log::redact_log;
use super::step::Step;
use crate::search::indexing::{IndexTrigger, index_ticket};
use crate::search::merging;
use crate::{Result, Worker};

pub(super) async fn purge_ticket(worker: &Worker, ticket: TicketId) -> Result<Step> {
    let company_number = ticket.company_number();
    redact_log(worker, ticket, None).await?;
    worker
        .table
        .purge_ticket(worker.system, worker.bucket()?, company_number, ticket.number(), false)
        .await?;
    let mut loader = worker.table.loader();
    if let Some(company) = loader.get(keys::company(IdRef::Number(company_number))).await? {
        index_ticket(worker, loader, company.id(), ticket, IndexTrigger::Changed).await?;
        merging::apply_removals(worker, company.id()).await?;
    }
    Ok(Step::PassFinished)
}
