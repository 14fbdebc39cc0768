//! The backfill: the job that gives existing tickets and people the rows that a new version needs.
//!
//! A *derived row* is anything that can be worked out again from a ticket and its comments: its index keys,
//! its claims, its queue state and row, its search document, its counters and its facts for the reports. A version that adds a kind of
//! derived row writes it for new changes. The backfill writes it for the tickets that nobody changes.
//!
//! After the tickets, it gives each person their index keys and search rows.
//!
//! It starts by itself after an upgrade and runs while requests are served. It writes no events, and leaves
//! `updated_at` and the ETag alone.
//!
//! To add a kind of row, write it in [`backfill_ticket`] and raise [`REVISION`].

use deskless_domain::companies::Company;
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::jobs::{Job, MaintenanceJob, Progress, Task};
use deskless_store::{Pagination, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use super::organization_members::move_by_domain;
use super::step::{STEP_SIZE, Step, next_ticket_ids, save_company_progress};
use crate::context::retry_on_conflict;
use crate::reports::counters::count_tickets;
use crate::runtime::job_queue;
use crate::search::indexing::{self, IndexTrigger, index_ticket};
use crate::tickets::write;
use crate::{Result, Worker};

/// The backfill runs once for each value of this.
const REVISION: u32 = 4;

/// The first phase backfills tickets, and the second people.
const TICKETS: u8 = 0;
const RECORDS_AT_ONCE: usize = 8;

/// Creates this revision's backfill job, unless it exists. On a new installation it is created finished.
pub async fn start_backfill(worker: &Worker) -> Result<()> {
    let task = Task::Maintenance(MaintenanceJob::Backfill { revision: REVISION });
    let mut job = Job::new(Job::UPGRADE, task, worker.clock.now());
    let stored = worker.table.all(&lists::jobs_of(Job::UPGRADE)).await?;
    // Another revision's job is deleted, so that it runs again if that version returns. After a rollback, this
    // version does not keep the newer one's rows up to date.
    for other in stored.iter().filter(|other| other.id != job.id) {
        worker.table.delete_job(worker.system, other.id).await?;
    }
    if stored.iter().any(|other| other.id == job.id) {
        return Ok(());
    }
    let is_new_installation = company_after(worker, None).await?.is_none();
    if is_new_installation {
        job.due_at = None;
    }
    job_queue::save(worker, &mut job).await.map(drop)
}

pub(super) async fn run_step(worker: &Worker, progress: &mut Progress) -> Result<Step> {
    match progress.phase {
        TICKETS => backfill_tickets(worker, progress).await,
        _ => backfill_people(worker, progress).await,
    }
}

/// Backfills the next people, of any company.
async fn backfill_people(worker: &Worker, progress: &mut Progress) -> Result<Step> {
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let page = worker.table.page(&lists::all_people(), pagination, |person| Some(person.id())).await?;
    let next = page.next.clone();
    let backfills = stream::iter(page.into_items()).map(|person| backfill_person(worker, person));
    backfills.buffer_unordered(RECORDS_AT_ONCE).try_collect::<()>().await?;
    progress.position = next;
    if progress.position.is_some() {
        return Ok(Step::More);
    }
    tracing::info!(second_pass = progress.second_pass, "a backfill pass finished");
    Ok(Step::PassFinished)
}

async fn backfill_person(worker: &Worker, id: PersonId) -> Result<()> {
    retry_on_conflict(|| async {
        let Some(person) = worker.read(keys::person(id)).await? else { return Ok(()) };
        worker.table.backfill_person_keys(worker.system, &person).await?;
        // An organization that was created since the upgrade could not find a contact who lacked these keys.
        // Joining it is a change like any other, and has its event.
        match person.organization_domain() {
            Some(_) => move_by_domain(worker, id, None).await,
            None => Ok(()),
        }
    })
    .await
}

/// Backfills the next tickets of one company.
async fn backfill_tickets(worker: &Worker, progress: &mut Progress) -> Result<Step> {
    let position = Position::parse(progress.position.as_deref());
    let Some((list_position, company)) = company_after(worker, position.last_company.clone()).await? else {
        progress.advance_to(None);
        return Ok(Step::More);
    };
    // The company that the last step worked on may have been deleted since.
    let last_ticket = position.last_ticket.filter(|_| position.company == list_position);
    let (tickets, next) = next_ticket_ids(worker, company, last_ticket).await?;
    // By the second pass, no search reads the index of version 0.1 any more.
    let trigger = if progress.second_pass { IndexTrigger::Changed } else { IndexTrigger::Upgrade };
    let backfills = stream::iter(tickets).map(|ticket| backfill_ticket(worker, company, ticket, trigger));
    backfills.buffer_unordered(RECORDS_AT_ONCE).try_collect::<()>().await?;
    if next.is_none() {
        finish_company(worker, company).await?;
    }

    let last_company = if next.is_some() { position.last_company } else { Some(list_position.clone()) };
    progress.position = Some(Position { last_company, company: list_position, last_ticket: next }.to_text());
    Ok(Step::More)
}

/// Each step writes only what is missing or out of date, and is safe to run beside requests and the stream.
async fn backfill_ticket(
    worker: &Worker,
    company: CompanyId,
    id: TicketId,
    trigger: IndexTrigger,
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut loader = worker.table.loader();
        indexing::prefetch_for(&mut loader, company, id, trigger);
        loader.prefetch(keys::ticket_counters(id));
        let Some(ticket) = loader.get(keys::ticket(id)).await? else { return Ok(()) };
        let mut ticket = worker.system.open(ticket);
        if ticket.queue.is_none() {
            let transaction = worker.transaction(Some(company));
            ticket = write::commit_queue_state(&worker.table, transaction, &ticket, |_| {}).await?;
            loader.evict(keys::ticket(id));
        }
        worker.table.backfill_ticket_keys(worker.system, &ticket).await?;
        index_ticket(worker, loader.clone(), company, id, trigger).await?;
        count_tickets(worker, loader, company, &[id].into()).await
    })
    .await
}

/// From now on the company's inbox is read from its queue rows, and its searches from the new index alone.
async fn finish_company(worker: &Worker, id: CompanyId) -> Result<()> {
    let finished = |company| Company {
        has_queue_rows: true,
        has_search_documents: true,
        has_report_facts: true,
        ..company
    };
    save_company_progress(worker, id, finished).await
}

/// The first company after a position in the list of all companies, with its own position.
async fn company_after(worker: &Worker, mut after: Option<String>) -> Result<Option<(String, CompanyId)>> {
    loop {
        let pagination = Pagination::new(after, 1);
        let mut page =
            worker.table.page(&lists::companies(), pagination, |company| Some(company.id())).await?;
        if !page.rows.is_empty() || page.next.is_none() {
            return Ok(page.rows.pop());
        }
        after = page.next;
    }
}

/// How far the backfill has come. Companies are given by their position in the list of all companies.
struct Position {
    /// The last company that is finished.
    last_company: Option<String>,
    /// The company of `last_ticket`.
    company: String,
    /// The number of the last ticket that is finished, if its company is not.
    last_ticket: Option<String>,
}

impl Position {
    fn parse(text: Option<&str>) -> Self {
        let mut parts = text.unwrap_or_default().split('|');
        let mut next = || parts.next().filter(|part| !part.is_empty()).map(str::to_owned);
        Self { last_company: next(), company: next().unwrap_or_default(), last_ticket: next() }
    }

    fn to_text(&self) -> String {
        let last_company = self.last_company.as_deref().unwrap_or_default();
        let last_ticket = self.last_ticket.as_deref().unwrap_or_default();
        format!("{last_company}|{}|{last_ticket}", self.company)
    }
}
