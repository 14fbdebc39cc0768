//! Raising the SLA warnings and breaches that have fallen due.

use deskless_domain::events::{FieldName, NewEvent};
use deskless_domain::id::TicketId;
use deskless_store::{Transaction, keys};

use super::write;
use super::write::TicketChange;
use crate::{Result, Worker};

/// Removes a ticket's timers if their policy was deleted, and otherwise raises the alarms that are due. The
/// ticket records each alarm in the same transaction as its event, so each alarm is raised once.
pub(crate) async fn check_timers(worker: &Worker, id: TicketId) -> Result<()> {
    let Some(before) = worker.read(keys::ticket(id)).await?.filter(|ticket| ticket.spam.is_none()) else {
        return Ok(());
    };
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
