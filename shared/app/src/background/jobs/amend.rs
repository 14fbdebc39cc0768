//! Editing a ticket on nobody's behalf.

use deskless_domain::events::NewEvent;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use deskless_store::{Transaction, keys};

use crate::context::retry_on_conflict;
use crate::{Result, Worker};

/// Applies `amend` to a ticket as it is now, unless it or its company is gone.
pub(super) async fn amend_ticket(
    worker: &Worker,
    company: CompanyId,
    id: TicketId,
    amend: impl Fn(&mut Ticket, Time),
) -> Result<()> {
    retry_on_conflict(|| async {
        let (mut loader, now) = (worker.table.loader(), worker.clock.now());
        loader.prefetch(keys::ticket(id));
        let Some((_, before)) =
            loader.get(keys::company(company)).await?.zip(loader.get(keys::ticket(id)).await?)
        else {
            return Ok(());
        };
        let before = worker.system.open(before);
        let mut after = before.clone();
        amend(&mut after, now);
        if after == before {
            return Ok(());
        }
        after.updated_at = now;
        let mut transaction = Transaction::new(worker.system.grant(Some(company)), now);
        transaction.update(&before, &mut after)?;
        Ok(worker.table.commit(transaction, NewEvent::ticket_edit(&before, &after)).await?)
    })
    .await
}
