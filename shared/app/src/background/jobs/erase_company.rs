//! The job that erases a deleted company's data. Its accounts are kept, and no longer belong to a company.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::jobs::Progress;
use deskless_store::{Pagination, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use super::step::{STEP_SIZE, Step, next_ticket_numbers};
use crate::context::retry_on_conflict;
use crate::{Result, Worker};

const PEOPLE: u8 = 0;
const TICKETS: u8 = 1;
const PURGES_AT_ONCE: usize = 8;

pub(super) async fn erase_company(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let position = progress.position.clone();
    let next = match progress.phase {
        PEOPLE => detach_people(worker, company, position).await?,
        TICKETS => purge_tickets(worker, company, position).await?,
        _ => {
            worker.table.purge_company(worker.system, worker.bucket()?, company).await?;
            if progress.second_pass {
                worker.table.purge_ticket_number_counter(worker.system, company).await?;
            }
            return Ok(Step::PassFinished);
        }
    };
    progress.advance_to(next);
    Ok(Step::More)
}

async fn detach_people(worker: &Worker, company: CompanyId, after: Option<String>) -> Result<Option<String>> {
    let page =
        worker.table.page(&lists::all_people_of(company), Pagination::new(after, STEP_SIZE), Some).await?;
    for (_, person) in &page.rows {
        retry_on_conflict(|| detach(worker, company, person.id())).await?;
    }
    Ok(page.next)
}

async fn detach(worker: &Worker, company: CompanyId, id: PersonId) -> Result<()> {
    let person = worker.read(keys::person(id)).await?;
    let Some(before) = person.filter(|person| person.company == Some(company)) else { return Ok(()) };
    if before.is_deleted() || !before.is_account() {
        return Ok(worker.table.purge_person(worker.system, id).await?);
    }
    let mut transaction = worker.transaction(None);
    let mut after = Person { updated_at: transaction.now(), ..before.clone() };
    after.leave_company();
    transaction.update(&before, &mut after)?;
    // The event goes into the person's own history, because the company's audit log is about to be deleted.
    let event = NewEvent::for_person(EventKind::PersonLeft, &after).with_diff(&before, &after);
    Ok(worker.table.commit(transaction, [event]).await?)
}

/// Goes through the ticket numbers instead of an index, so that it also reaches what deleted tickets left
/// behind.
async fn purge_tickets(worker: &Worker, company: CompanyId, after: Option<String>) -> Result<Option<String>> {
    let (numbers, next) = next_ticket_numbers(worker, company, after).await?;
    let bucket = worker.bucket()?;
    let purges = stream::iter(numbers)
        .map(|number| worker.table.purge_ticket(worker.system, bucket, company.number(), number, true));
    purges.buffer_unordered(PURGES_AT_ONCE).try_collect::<()>().await?;
    Ok(next)
}
