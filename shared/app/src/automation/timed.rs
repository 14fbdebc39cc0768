//! Running timed rules and auto-close.
//!
//! The write path stores on each ticket when it is next due, and an index lists the tickets by that time. So the
//! schedule reads no other ticket, and one that it could not reach in time is still due on its next run.

use deskless_domain::automation::rules::{Rule, RuleRun};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::tickets::Ticket;
use deskless_store::keys;
use futures::{StreamExt, TryStreamExt, stream};

use crate::context::{TICKETS_AT_ONCE, retry_on_conflict};
use crate::tickets::automation_context::{load_context, load_rules, references_of};
use crate::tickets::write;
use crate::{Result, Worker};

/// Does what is due for the ticket, and stores when it is due next. The ticket records each rule in the same
/// transaction as its effects, so each runs once.
pub(crate) async fn run_due(worker: &Worker, company: CompanyId, id: TicketId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut loader = worker.table.loader();
        write::prefetch(&mut loader, company);
        loader.prefetch(keys::company_config(company));
        let Some(ticket) = loader.get(keys::ticket(id)).await? else { return Ok(()) };
        write::commit_due(&mut loader, worker.transaction(Some(company)), &worker.system.open(ticket)).await
    })
    .await
}

/// Brings `tickets` up to date with the company's present rules. It writes only those whose due time changes.
pub(crate) async fn reschedule(worker: &Worker, company: CompanyId, tickets: Vec<Ticket>) -> Result<()> {
    let grant = worker.system.grant(Some(company));
    let mut loader = worker.table.loader();
    write::prefetch(&mut loader, company);
    if loader.get(keys::company(company)).await?.is_none() {
        return Ok(());
    }
    let mut rules = load_rules(&mut loader, grant).await?.rules;
    rules.retain(|rule| rule.is_timed() && rule.enabled);
    let of_tickets = tickets.iter().filter(|_| !rules.is_empty()).flat_map(references_of);
    let references = rules.iter().flat_map(Rule::references).chain(of_tickets).collect();
    let context = load_context(&mut loader, grant, references).await?;

    let run = RuleRun { rules: &rules, context: &context, now: worker.clock.now() };
    let outdated = tickets.iter().filter(|ticket| run.due_at(ticket) != ticket.automation.due_at);
    let runs: Vec<_> = outdated.map(|ticket| run_due(worker, company, ticket.id)).collect();
    stream::iter(runs).buffer_unordered(TICKETS_AT_ONCE).try_collect().await
}
