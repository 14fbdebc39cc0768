//! Erasing what a deleted company owned, and freeing its accounts.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::jobs::Progress;
use deskless_store::{Pagination, Transaction, keys, lists};
use futures::{StreamExt, TryStreamExt, stream};

use super::{STEP_SIZE, Step};
use crate::context::retry_on_conflict;
use crate::{Result, Worker};

const PEOPLE: u8 = 0;
const TICKETS: u8 = 1;
const PURGES_AT_ONCE: usize = 8;

impl Worker {
    pub(super) async fn erase_company(&self, company: CompanyId, progress: &mut Progress) -> Result<Step> {
        let position = progress.position.clone();
        let next = match progress.stage {
            PEOPLE => self.detach_people(company, position).await?,
            TICKETS => self.purge_tickets(company, position).await?,
            _ => {
                self.table.purge_company(self.system, self.bucket()?, company).await?;
                if progress.second_pass {
                    self.table.purge_counter(self.system, company).await?;
                }
                return Ok(Step::PassFinished);
            }
        };
        progress.advance_to(next);
        Ok(Step::More)
    }

    async fn detach_people(&self, company: CompanyId, after: Option<String>) -> Result<Option<String>> {
        let page =
            self.table.page(&lists::all_people_of(company), Pagination::new(after, STEP_SIZE), Some).await?;
        for (_, person) in &page.rows {
            retry_on_conflict(|| self.detach(company, person.id())).await?;
        }
        Ok(page.next)
    }

    async fn detach(&self, company: CompanyId, id: PersonId) -> Result<()> {
        let person = self.read(keys::person(id)).await?;
        let Some(before) = person.filter(|person| person.company == Some(company)) else { return Ok(()) };
        if before.is_deleted() || !before.is_account() {
            return Ok(self.table.purge_person(self.system, id).await?);
        }
        let now = self.clock.now();
        let mut after = Person { updated_at: now, ..before.clone() };
        after.leave_company();
        let mut transaction = Transaction::new(self.system.grant(None), now);
        transaction.update(&before, &mut after)?;
        // The event is the person's own, as the company's log is about to go.
        let freed = NewEvent::for_person(EventKind::PersonLeft, &after).with_diff(&before, &after);
        Ok(self.table.commit(transaction, [freed]).await?)
    }

    /// Walks the numbers and not an index, so it also reaches what deleted tickets left behind.
    async fn purge_tickets(&self, company: CompanyId, after: Option<String>) -> Result<Option<String>> {
        let (numbers, next) = self.next_ticket_numbers(company, after).await?;
        let bucket = self.bucket()?;
        let purges = stream::iter(numbers)
            .map(|number| self.table.purge_ticket(self.system, bucket, company.number(), number, true));
        purges.buffer_unordered(PURGES_AT_ONCE).try_collect::<()>().await?;
        Ok(next)
    }
}
