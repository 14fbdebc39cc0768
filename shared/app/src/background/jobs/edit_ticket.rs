//! Editing a ticket from a job.

use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use deskless_store::keys;

use crate::context::retry_on_conflict;
use crate::tickets::write;
use crate::tickets::write::TicketChange;
use crate::{Result, Worker};

/// Applies `edit` to the ticket as it is now. Does nothing if the ticket or its company is gone.
pub(super) async fn edit_ticket(
    worker: &Worker,
    company: CompanyId,
    id: TicketId,
    edit: impl Fn(&mut Ticket, Time),
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut loader = worker.table.loader();
        loader.prefetch(keys::ticket(id));
        loader.prefetch(keys::company_config(company));
        write::prefetch(&mut loader, company);
        if loader.get(keys::company(company)).await?.is_none() {
            return Ok(());
        }
        let Some(before) = loader.get(keys::ticket(id)).await? else { return Ok(()) };
        let before = worker.system.open(before);
        let transaction = worker.transaction(Some(company));
        let mut after = before.clone();
        edit(&mut after, transaction.now());
        write::commit(&mut loader, transaction, TicketChange::edit(&before, after)).await.map(drop)
    })
    .await
}
