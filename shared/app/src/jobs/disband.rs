//! Taking a deleted department off its members, its tickets and its company.

use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, DepartmentId, PersonId};
use deskless_domain::job::Progress;
use deskless_store::feeds::{self, Shelves, TicketLane};
use deskless_store::{Change, Window, keys};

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
        let window = Window::new(progress.position.clone(), STEP);
        let next = match progress.stage {
            MEMBERS => {
                let page =
                    self.table.page(&feeds::staff(company), window, |person| Some(person.id())).await?;
                for (_, person) in &page.rows {
                    retrying(|| self.end_membership(*person, department)).await?;
                }
                page.next
            }
            TICKETS => {
                let feed = feeds::tickets(company, &[TicketLane::InDepartment(department)], Shelves::ANY);
                let page =
                    self.table.page(&feed, window, |ticket| Some(self.authority.open(ticket).id)).await?;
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
        let (mut after, mut change) =
            (before.clone(), Change::new(self.authority.grant(before.company), self.clock.now()));
        after.departments.retain(|held| held.department != department);
        change.update(&before, &mut after)?;
        Ok(self.table.commit(change, NewEvent::person_edit(&before, &after)).await?)
    }

    async fn end_default(&self, id: CompanyId, department: DepartmentId) -> Result<()> {
        let Some(before) = self
            .read(keys::company(id))
            .await?
            .filter(|company| company.default_department == Some(department))
        else {
            return Ok(());
        };
        let (mut after, mut change) =
            (before.clone(), Change::new(self.authority.grant(Some(id)), self.clock.now()));
        after.default_department = None;
        change.update(&before, &mut after)?;
        Ok(self
            .table
            .commit(
                change,
                [NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(&before, &after)],
            )
            .await?)
    }
}
