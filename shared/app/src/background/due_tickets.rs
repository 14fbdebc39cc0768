//! Visiting the tickets that are due for an SLA alarm, a timed rule or auto-close.

use std::time::Instant;

use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use deskless_store::{Pagination, lists};
use futures::{StreamExt, stream};

use crate::automation::timed;
use crate::context::retry_on_conflict;
use crate::runtime::job_queue::DUE_AT_ONCE;
use crate::tickets::sla;
use crate::{Result, Worker};

struct DueTicket {
    company: CompanyId,
    id: TicketId,
    has_alarm: bool,
    has_automation: bool,
}

/// Reads only the tickets that are due, and starts on no ticket after `deadline`.
pub async fn visit_due_tickets(worker: &Worker, deadline: Instant) -> Result<()> {
    let now = worker.clock.now();
    let list = lists::tickets_due(now);
    let due = |ticket| Some(DueTicket::of(&worker.system.open(ticket), now));
    let mut pages = worker.table.paginate(&list, Pagination::new(None, 100));
    while let Some(tickets) = pages.next_page(due).await? {
        let visit = |ticket: DueTicket| async move {
            if Instant::now() < deadline
                && let Err(error) = ticket.visit(worker).await
            {
                tracing::error!(ticket = %ticket.id, %error, "an SLA alarm or a timed rule failed, and stays due");
            }
        };
        stream::iter(tickets).for_each_concurrent(DUE_AT_ONCE, visit).await;
        if Instant::now() >= deadline {
            break;
        }
    }
    Ok(())
}

impl DueTicket {
    fn of(ticket: &Ticket, now: Time) -> Self {
        let is_due = |time: Option<Time>| time.is_some_and(|time| time <= now);
        Self {
            company: ticket.company,
            id: ticket.id,
            has_alarm: is_due(ticket.next_alarm_at()),
            has_automation: is_due(ticket.automation.due_at),
        }
    }

    async fn visit(&self, worker: &Worker) -> Result<()> {
        if self.has_alarm {
            retry_on_conflict(|| sla::check_timers(worker, self.id)).await?;
        }
        if self.has_automation {
            timed::run_due(worker, self.company, self.id).await?;
        }
        Ok(())
    }
}
