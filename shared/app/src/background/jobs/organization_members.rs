//! The jobs that add existing contacts to an organization, and that remove a deleted one from its members.

use deskless_domain::events::NewEvent;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::organization::{Organization, OrganizationId};
use deskless_domain::identity::person::Person;
use deskless_domain::jobs::Progress;
use deskless_store::{ListQuery, Pagination, keys, lists};

use super::step::{STEP_SIZE, Step, continue_from};
use crate::context::retry_on_conflict;
use crate::identity::organizations::join_by_domain;
use crate::{Result, Worker};

pub(super) async fn join_organization(
    worker: &Worker,
    company: CompanyId,
    id: OrganizationId,
    progress: &mut Progress,
) -> Result<Step> {
    match worker.read(keys::config_item::<Organization>(company, id.uuid())).await? {
        Some(item) => {
            move_page(worker, &lists::contacts_at(company, &item.resource.domains.0), None, progress).await
        }
        None => Ok(Step::Done),
    }
}

pub(super) async fn delete_organization(
    worker: &Worker,
    company: CompanyId,
    id: OrganizationId,
    progress: &mut Progress,
) -> Result<Step> {
    move_page(worker, &lists::organization_members(company, id), Some(id), progress).await
}

async fn move_page(
    worker: &Worker,
    list: &ListQuery<Person>,
    from: Option<OrganizationId>,
    progress: &mut Progress,
) -> Result<Step> {
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let page = worker.table.page(list, pagination, |person| Some(person.id())).await?;
    for (_, person) in &page.rows {
        retry_on_conflict(|| move_by_domain(worker, *person, from)).await?;
    }
    Ok(continue_from(progress, page.next))
}

/// Moves a person who is still in `from` to the organization of their domain, or to none.
pub(super) async fn move_by_domain(
    worker: &Worker,
    id: PersonId,
    from: Option<OrganizationId>,
) -> Result<()> {
    let person = worker.read(keys::person(id)).await?;
    let Some(before) = person.filter(|person| person.organization_id == from) else { return Ok(()) };
    let mut after = before.clone();
    // Staff's choice of an organization ends with that organization.
    after.organization_is_chosen &= from.is_none();
    join_by_domain(&mut worker.table.loader(), &mut after).await?;
    if after == before {
        return Ok(());
    }
    let mut transaction = worker.transaction(before.company);
    transaction.update(&before, &mut after)?;
    Ok(worker.table.commit(transaction, NewEvent::person_edit(&before, &after)).await?)
}
