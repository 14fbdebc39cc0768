//! Finding colleagues, for the console's pickers.

use deskless_auth::policy::Action;
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::search::PersonQuery;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::search::Query;
use deskless_store::{Pagination, PeopleGroup, keys, lists};

use crate::{RequestContext, Result};

/// Up to `limit` active staff of the caller's company who match `search`, and are in `department` if that is
/// given. A blank search matches everyone.
pub async fn search_staff(
    context: &RequestContext,
    search: &Field<Query>,
    department: &Field<DepartmentId>,
    limit: usize,
) -> Result<Vec<Person>> {
    let access = context.begin().require_company_access(&Field::default(), Action::WorkTickets).await?;
    let mut errors = ValidationErrors::default();
    let query = errors.optional(search).as_ref().and_then(PersonQuery::new);
    let department = errors.optional(department);
    errors.finish()?;

    let company = access.company_id();
    let is_offered = |person: &Person| {
        person.is_active_staff_of(company) && department.is_none_or(|id| person.membership(id).is_some())
    };
    let keep = |person| access.member(Some(person)).filter(is_offered);
    let table = &context.app.table;
    let pagination = Pagination::new(None, limit);
    let page = match query {
        Some(query) => table.search_people(company, &[PeopleGroup::Staff], &query, pagination, keep).await?,
        None => table.page(&lists::staff(company), pagination, keep).await?,
    };
    Ok(page.into_items().collect())
}

/// Those of `ids` who are the caller's colleagues, in one round trip. A caller who is not staff gets none.
pub async fn read_staff(context: &RequestContext, ids: &[IdRef]) -> Result<Vec<Person>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let mut work = context.begin();
    ids.iter().for_each(|id| work.loader.prefetch(keys::person(*id)));
    let Ok(access) = work.caller().await?.own_company() else { return Ok(Vec::new()) };
    let mut staff = Vec::new();
    for id in ids {
        staff.extend(
            access.member(work.person(*id).await?).filter(|person| person.is_staff_of(access.company_id())),
        );
    }
    Ok(staff)
}
