//! Taking a deleted department off its members, its tickets and its company.

use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, DepartmentId, PersonId};
use deskless_domain::job::Progress;
use deskless_store::feeds::{self, StatusPartitions, TicketList};
use deskless_store::{Pagination, Transaction, keys};

use super::{STEP, Step};
use crate::call::retrying;
use crate::{Result, Worker};

const MEMBERS: u8 = 0;
const TICKETS: u8 = 1;

impl Worker {
    pub(super) async fn disband(
        &self,
        company: CompanyId,
        department: DepartmentId,
        progress: &mut Progress,
    ) -> Result<Step> {
        let pagination = Pagination::new(progress.position.clone(), STEP);
        let next = match progress.stage {
            MEMBERS => {
                let page =
                    self.table.page(&feeds::staff(company), pagination, |person| Some(person.id())).await?;
                for (_, person) in &page.rows {
                    retrying(|| self.end_membership(*person, department)).await?;
                }
                page.next
            }
            TICKETS => {
                let list =
                    feeds::tickets(company, &[TicketList::InDepartment(department)], StatusPartitions::ANY);
                let page =
                    self.table.page(&list, pagination, |ticket| Some(self.authority.open(ticket).id)).await?;
                for (_, ticket) in &page.rows {
                    self.amend_ticket(company, *ticket, |ticket, _| {
                        ticket.department = ticket.department.filter(|held| *held != department)
                    })
                    .await?;
                }
                page.next
            }
            _ => return retrying(|| self.end_default(company, department)).await.map(|()| Step::Swept),
        };
        progress.advance_to(next);
        Ok(Step::More)
    }

    async fn end_membership(&self, id: PersonId, department: DepartmentId) -> Result<()> {
        let Some(before) =
            self.read(keys::person(id)).await?.filter(|person| person.membership(department).is_some())
        else {
            return Ok(());
        };
        let (mut after, mut transaction) =
            (before.clone(), Transaction::new(self.authority.grant(before.company), self.clock.now()));
        after.departments.retain(|held| held.department != department);
        transaction.update(&before, &mut after)?;
        Ok(self.table.commit(transaction, NewEvent::person_edit(&before, &after)).await?)
    }

    async fn end_default(&self, id: CompanyId, department: DepartmentId) -> Result<()> {
        let Some(before) = self
            .read(keys::company(id))
            .await?
            .filter(|company| company.default_department == Some(department))
        else {
            return Ok(());
        };
        let (mut after, mut transaction) =
            (before.clone(), Transaction::new(self.authority.grant(Some(id)), self.clock.now()));
        after.default_department = None;
        transaction.update(&before, &mut after)?;
        Ok(self
            .table
            .commit(
                transaction,
                [NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(&before, &after)],
            )
            .await?)
    }
}
