//! Raising the SLA warnings and breaches that have fallen due.

use std::time::Instant;

use deskless_domain::events::{FieldName, NewEvent};
use deskless_domain::id::TicketId;
use deskless_store::{Pagination, Transaction, keys, lists};
use futures::{StreamExt, stream};

use super::write;
use super::write::TicketChange;
use crate::context::retry_on_conflict;
use crate::runtime::job_queue::DUE_AT_ONCE;
use crate::{Result, Worker};

/// Reads only the tickets whose next alarm is due, and starts on no ticket after `deadline`.
pub async fn raise_due_alarms(worker: &Worker, deadline: Instant) -> Result<()> {
    let list = lists::alarms_due(worker.clock.now());
    let mut after = None;
    loop {
        let page = worker
            .table
            .page(&list, Pagination::new(after, 100), |ticket| Some(worker.system.open(ticket).id))
            .await?;
        after = page.next.clone();
        let raise = |ticket| async move {
            if Instant::now() < deadline
                && let Err(error) = retry_on_conflict(|| check_timers(worker, ticket)).await
            {
                tracing::error!(%ticket, %error, "an SLA alarm failed, and stays due");
            }
        };
        stream::iter(page.into_items().collect::<Vec<_>>()).for_each_concurrent(DUE_AT_ONCE, raise).await;
        if after.is_none() || Instant::now() >= deadline {
            return Ok(());
        }
    }
}

/// Removes a ticket's timers if their policy was deleted, and otherwise raises the alarms that are due. The
/// ticket records each alarm in the same transaction as its event, so each alarm is raised once.
pub(crate) async fn check_timers(worker: &Worker, id: TicketId) -> Result<()> {
    let Some(before) = worker.read(keys::ticket(id)).await? else { return Ok(()) };
    let now = worker.clock.now();
    let mut after = before.clone();
    let Some(sla) = &mut after.sla else { return Ok(()) };
    sla.remove_timers_without_policy(&worker.company_config(before.company).await?);
    let raised = sla.raise_alarms(now);
    if after == before {
        return Ok(());
    }
    let mut events: Vec<_> =
        raised.into_iter().map(|(goal, alarm)| NewEvent::sla_alarm(&after, goal, alarm)).collect();
    if events.is_empty() {
        events.push(NewEvent::field_rewritten(&after, FieldName::Sla));
    }
    let transaction = Transaction::new(worker.system.grant(Some(before.company)), now);
    let change = TicketChange::bookkeeping(&before, after, events);
    write::commit(&mut worker.table.loader(), transaction, change).await.map(drop)
}
