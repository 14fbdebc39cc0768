//! The side effect that keeps the dashboard's counters and the reports' aggregates up to date.

use std::collections::BTreeSet;

use deskless_aws::Backoff;
use deskless_domain::companies::Company;
use deskless_domain::events::{Event, EventKind, FieldName};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::reports::{History, Reply, TicketFacts};
use deskless_domain::tickets::Ticket;
use deskless_store::{BatchLoader, CountedTicket, CounterUpdate, ReportGeneration, keys, lists};
use futures::{StreamExt, TryStreamExt, stream, try_join};

use crate::context::{CompanyEvents, EventContext, MAX_EFFECT_RETRIES, TICKETS_AT_ONCE};
use crate::{Result, Worker};

/// The stream makes at most this many roll-ups in a row, so that it does not delay the events behind it.
const MAX_ROLL_UPS: usize = 8;

pub(crate) fn prefetch(context: &mut EventContext) {
    if changes_counters(context.event) {
        context.loader.prefetch(keys::ticket_counters(context.ticket));
    }
}

/// Counts each of the events' tickets once.
pub(crate) async fn on_events(batch: CompanyEvents<'_>) -> Result<()> {
    let tickets = batch.events.iter().filter(|(_, event)| changes_counters(event)).map(|(ticket, _)| *ticket);
    count_tickets(batch.worker, batch.loader, batch.company, &tickets.collect()).await
}

fn changes_counters(Event { actor, details: event, .. }: &Event) -> bool {
    let is_by_staff = actor.person().is_some_and(|actor| !event.audience.has_customer(actor));
    let by_kind = matches!(
        event.kind,
        EventKind::TicketCreated
            | EventKind::TicketImported
            | EventKind::TicketDeleted
            | EventKind::TicketMarkedSpam
            | EventKind::TicketUnmarkedSpam
            | EventKind::TicketRated
            | EventKind::SlaBreached
    );
    let is_staff_reply = event.kind == EventKind::TicketReplied && is_by_staff;
    let counted_fields = [
        FieldName::Status,
        FieldName::Priority,
        FieldName::Assignee,
        FieldName::Department,
        FieldName::IssueType,
        FieldName::FirstResponseAt,
    ];
    by_kind || is_staff_reply || counted_fields.into_iter().any(|field| event.change(field).is_some())
}

/// Counts the tickets as they are now. So a repeated or late event does no harm.
pub(crate) async fn count_tickets<'a>(
    worker: &'a Worker,
    mut loader: BatchLoader<'a>,
    company: CompanyId,
    ids: &BTreeSet<TicketId>,
) -> Result<()> {
    let mut backoff = Backoff::new(MAX_EFFECT_RETRIES);
    loop {
        match try_counting(worker, &mut loader, company, ids).await {
            Err(error) if error.is_stale() && backoff.wait().await => loader = worker.table.loader(),
            outcome => return outcome,
        }
    }
}

async fn try_counting(
    worker: &Worker,
    loader: &mut BatchLoader<'_>,
    company: CompanyId,
    ids: &BTreeSet<TicketId>,
) -> Result<()> {
    if ids.is_empty() {
        return Ok(());
    }
    for id in ids {
        loader.prefetch(keys::ticket(*id));
        loader.prefetch(keys::ticket_counters(*id));
    }
    let Some(company) = loader.get(keys::company(company)).await? else { return Ok(()) };
    let company = worker.system.open(company);
    let preparations: Vec<_> =
        ids.iter().map(|id| prepare_update(worker, loader.clone(), &company, *id)).collect();
    let prepared: Vec<_> = stream::iter(preparations).buffered(TICKETS_AT_ONCE).try_collect().await?;
    let (updates, turns): (Vec<_>, Vec<_>) = prepared.into_iter().flatten().unzip();
    worker.table.update_counters(worker.system, updates).await?;
    if turns.contains(&true) {
        let generation = company.counter_generation;
        roll_up(worker, ReportGeneration { company_number: company.id.number(), generation }).await?;
    }
    Ok(())
}

/// Returns the ticket's update, and whether it is its turn to roll up. `None` if it is counted already.
async fn prepare_update(
    worker: &Worker,
    mut loader: BatchLoader<'_>,
    company: &Company,
    id: TicketId,
) -> Result<Option<(CounterUpdate, bool)>> {
    let ticket = loader.get(keys::ticket(id)).await?.map(|ticket| worker.system.open(ticket));
    let stored = loader.get(keys::ticket_counters(id)).await?;
    let generation = company.counter_generation;
    let counted = CountedTicket { id, ticket: ticket.as_ref(), generation, time_zone: &company.time_zone };
    if stored.as_ref().is_some_and(|stored| stored.is_up_to_date(&counted)) {
        return Ok(None);
    }
    let facts = load_facts(worker, &counted).await?;
    Ok(Some((CounterUpdate::new(stored, &counted, facts), is_turn_to_roll_up(worker, &counted))))
}

async fn load_facts(worker: &Worker, counted: &CountedTicket<'_>) -> Result<Option<TicketFacts>> {
    let Some(ticket) = counted.ticket.filter(|ticket| ticket.counts_in_reports()) else { return Ok(None) };
    let (events, replies) = try_join!(load_events(worker, ticket), load_imported_replies(worker, ticket))?;
    Ok(Some(History { ticket, events, replies }.facts(counted.time_zone)))
}

async fn load_events(worker: &Worker, ticket: &Ticket) -> Result<Vec<Event>> {
    // A ticket that has never changed has no history.
    if ticket.revision() == 0 {
        return Ok(Vec::new());
    }
    let timeline = lists::timeline(ticket.id, false);
    Ok(worker.table.all_mapped(&timeline, |event| Some(worker.system.open(event))).await?)
}

async fn load_imported_replies(worker: &Worker, ticket: &Ticket) -> Result<Vec<Reply>> {
    if ticket.imported_comments == 0 {
        return Ok(Vec::new());
    }
    let reply = |comment| Reply::of_comment(&worker.system.open(comment), ticket);
    Ok(worker.table.all_mapped(&lists::comments(ticket.id, false), reply).await?)
}

/// Checking whether a roll-up is needed takes two reads, so only some changes check. They are chosen by the ticket's
/// number and revision. That spreads them evenly over an import, over one ticket's life and over a day's work.
fn is_turn_to_roll_up(worker: &Worker, counted: &CountedTicket) -> bool {
    let interval = (worker.max_pending_report_rows as u64 / 8) | 1;
    (counted.id.number() + counted.ticket.map_or(0, Ticket::revision)).is_multiple_of(interval)
}

async fn roll_up(worker: &Worker, items: ReportGeneration) -> Result<()> {
    let min_rows = worker.max_pending_report_rows;
    for _ in 0..MAX_ROLL_UPS {
        match worker.table.roll_up_reports(worker.system, items, min_rows).await {
            Ok(rows_left) if rows_left >= min_rows => {}
            // `Stale` means that another worker is rolling up.
            Ok(_) | Err(deskless_store::Error::Stale) => break,
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
