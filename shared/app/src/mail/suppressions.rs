//! Suppressing an address, and listing and clearing suppressions.

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::CompanyId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::mail::suppression::{Suppression, SuppressionId, SuppressionReason};
use deskless_store::{BatchLoader, keys, lists};

use crate::context::retry_on_conflict;
use crate::{PageRequest, Paginated, RequestContext, Result, Worker};

/// Newest first. An agent who does not see every ticket must give an `address`, since the whole list names
/// customers whom they do not know.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    address: &Field<Email>,
    page_request: &PageRequest,
) -> Result<Paginated<Suppression>> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::WorkTickets).await?;
    if address.is_absent() {
        access.allow(Action::SeeAllTickets)?;
        let open = |suppression| access.suppression(Some(suppression)).ok();
        return context.list_page(&lists::suppressions(access.company_id()), page_request, open).await;
    }
    let items = load(&mut work.loader, &access, &[ValidationErrors::only(address)?]).await?;
    Ok(Paginated { items, next: None })
}

/// Lets the company write to the address again.
pub async fn clear(context: &RequestContext, company: &Field<Slug>, id: SuppressionId) -> Result<()> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::WorkTickets).await?;
    let suppression =
        access.suppression(work.loader.get(keys::suppression(access.company_id(), id)).await?)?;
    let mut transaction = work.transaction(access.allow(Action::WorkTickets)?);
    transaction.delete(&suppression)?;
    work.commit(transaction, [NewEvent::for_suppression(EventKind::SuppressionDeleted, &suppression)]).await
}

/// The suppressions that exist for `addresses`.
pub(crate) async fn load(
    loader: &mut BatchLoader<'_>,
    access: &CompanyAccess,
    addresses: &[Email],
) -> Result<Vec<Suppression>> {
    let key = |address| keys::suppression_by_address(access.company_id(), address);
    let found = loader.get_all(addresses.iter().map(key).collect()).await?;
    Ok(found.into_iter().filter_map(|suppression| access.suppression(Some(suppression)).ok()).collect())
}

/// Stops `company` from writing to `address`. An earlier suppression stays as it is.
pub(super) async fn suppress(
    worker: &Worker,
    company: CompanyId,
    address: &Email,
    reason: SuppressionReason,
) -> Result<()> {
    retry_on_conflict(|| async {
        if worker.table.loader().exists(keys::suppression_by_address(company, address)).await? {
            return Ok(());
        }
        let mut transaction = worker.transaction(Some(company));
        let id = SuppressionId::generate();
        let suppression =
            Suppression { id, company, address: address.clone(), reason, created_at: transaction.now() };
        transaction.create(&suppression)?;
        let event = NewEvent::for_suppression(EventKind::SuppressionCreated, &suppression);
        Ok(worker.table.commit(transaction, [event]).await?)
    })
    .await
}
