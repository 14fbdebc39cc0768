//! The job that removes a deleted department from its members, its tickets and its company.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, DepartmentId, PersonId};
use deskless_domain::jobs::Progress;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, keys, lists};

use super::edit_ticket::edit_ticket;
use super::step::{STEP_SIZE, Step};
use crate::context::retry_on_conflict;
use crate::{Result, Worker};

const MEMBERS: u8 = 0;
const TICKETS: u8 = 1;

pub(super) async fn delete_department(
    worker: &Worker,
    company: CompanyId,
    department: DepartmentId,
    progress: &mut Progress,
) -> Result<Step> {
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let next = match progress.phase {
        MEMBERS => {
            let page =
                worker.table.page(&lists::staff(company), pagination, |person| Some(person.id())).await?;
            for (_, person) in &page.rows {
                retry_on_conflict(|| remove_member(worker, *person, department)).await?;
            }
            page.next
        }
        TICKETS => {
            let list =
                lists::tickets(company, &[TicketList::InDepartment(department)], StatusPartitions::All);
            let page =
                worker.table.page(&list, pagination, |ticket| Some(worker.system.open(ticket).id)).await?;
            for (_, ticket) in &page.rows {
                edit_ticket(worker, company, *ticket, |ticket, _| {
                    ticket.department = ticket.department.filter(|current| *current != department)
                })
                .await?;
            }
            page.next
        }
        _ => {
            retry_on_conflict(|| clear_default_department(worker, company, department)).await?;
            return Ok(Step::PassFinished);
        }
    };
    progress.advance_to(next);
    Ok(Step::More)
}

async fn remove_member(worker: &Worker, id: PersonId, department: DepartmentId) -> Result<()> {
    let Some(before) =
        worker.read(keys::person(id)).await?.filter(|person| person.membership(department).is_some())
    else {
        return Ok(());
    };
    let mut after = before.clone();
    let mut transaction = worker.transaction(before.company);
    after.departments.retain(|membership| membership.department != department);
    transaction.update(&before, &mut after)?;
    Ok(worker.table.commit(transaction, NewEvent::person_edit(&before, &after)).await?)
}

async fn clear_default_department(worker: &Worker, id: CompanyId, department: DepartmentId) -> Result<()> {
    let company = worker.read(keys::company(id)).await?;
    let Some(before) = company.filter(|company| company.default_department == Some(department)) else {
        return Ok(());
    };
    let mut after = before.clone();
    let mut transaction = worker.transaction(Some(id));
    after.default_department = None;
    transaction.update(&before, &mut after)?;
    let event = NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(&before, &after);
    Ok(worker.table.commit(transaction, [event]).await?)
}
