//! The filter on the requester's organization.

use deskless_auth::policy::CompanyAccess;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_store::Table;

use super::TicketQuery;
use crate::Result;
use crate::identity::organizations::member_numbers;

/// Reads the members of the organization that `query` names, if any, into `filter`.
pub(super) async fn apply_organization_filter(
    table: &Table,
    access: &CompanyAccess,
    query: &TicketQuery,
    filter: &mut TicketFilter,
) -> Result<()> {
    if let Some((organization, filter)) = query.organization_id.get().zip(filter.for_staff.as_mut()) {
        filter.organization_members = Some(member_numbers(table, access, (*organization).into()).await?);
    }
    Ok(())
}
