//! Listing and reading people.

use deskless_auth::Caller;
use deskless_auth::policy::{Action, AuthorizedPerson, CompanyAccess, PeopleScope};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::identity::search::PersonQuery;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::search::Query;
use deskless_domain::time::Time;
use deskless_store::{PeopleGroup, keys, lists};

use crate::context::UnitOfWork;
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct PeopleFilter {
    pub role: Field<Role>,
    pub kind: Field<PersonKind>,
    pub search: Field<Query>,
}

/// The accounts and contacts whom the caller sees, oldest first. A search lists them in the order of the words
/// that match.
pub async fn list(
    context: &RequestContext,
    filter: &PeopleFilter,
    page_request: &PageRequest,
) -> Result<Paginated<Person>> {
    let caller = context.begin().caller().await?;
    let mut errors = ValidationErrors::default();
    let role = errors.optional(&filter.role);
    let kind = errors.optional(&filter.kind);
    let query = errors.optional(&filter.search).as_ref().and_then(PersonQuery::new);
    let pagination = context.finish_with_pagination(page_request, errors)?;
    let wanted = |person: &Person| {
        role.is_none_or(|role| person.role == role)
            && kind.is_none_or(|kind| person.kind == kind)
            && query.as_ref().is_none_or(|query| query.matches(person))
    };
    if let Some((query, access)) = query.as_ref().zip(searched_company(&caller)) {
        let groups = searched_groups(&access, role);
        let authorize = |person| access.member(Some(person)).filter(wanted);
        let page = context
            .app
            .table
            .search_people(access.company_id(), &groups, query, pagination, authorize)
            .await?;
        return Ok(context.paginated(page_request, page));
    }
    let list = match caller.people_scope()? {
        PeopleScope::Everyone => lists::all_people(),
        PeopleScope::Company(company) if role >= Some(Role::Agent) => lists::staff(company),
        PeopleScope::Company(company) => lists::members(company),
        PeopleScope::Themselves => {
            return Ok(Paginated::single_page(Some(caller.person().clone()).filter(wanted)));
        }
    };
    let authorize = |person| caller.see(Some(person)).ok().map(AuthorizedPerson::into_inner).filter(wanted);
    context.list_page(&list, page_request, authorize).await
}

/// Staff search their company's index. No index covers a superuser's list, so their search only filters it.
fn searched_company(caller: &Caller) -> Option<CompanyAccess> {
    caller.own_company().ok().filter(|access| access.is_staff() && !caller.may(Action::CrossCompanies))
}

/// Any staff member finds colleagues. Only someone who sees all customers reads their part of the index,
/// because even a cursor into it gives away a word of a name.
fn searched_groups(access: &CompanyAccess, role: Option<Role>) -> Vec<PeopleGroup> {
    let staff = (role != Some(Role::User)).then_some(PeopleGroup::Staff);
    let customers =
        (role < Some(Role::Agent) && access.sees_all_customers()).then_some(PeopleGroup::Customers);
    staff.into_iter().chain(customers).collect()
}

pub async fn read(context: &RequestContext, id: IdRef) -> Result<Person> {
    Ok(authorize_person(&mut context.begin(), id).await?.into_inner())
}

/// Returns the caller, even if their session is restricted.
pub async fn read_self(context: &RequestContext) -> Result<Person> {
    Ok(context.begin_even_if_restricted().caller().await?.see_self().into_inner())
}

/// Returns the caller, and the time when their token expires.
pub async fn me(context: &RequestContext) -> Result<(Person, Time)> {
    let person = read(context, context.person()?).await?;
    let expiry = context.claims()?.expires_at();
    let until = person.guest_until.map_or(expiry, |until| until.min(expiry));
    Ok((person, until))
}

pub(crate) async fn authorize_person(work: &mut UnitOfWork<'_>, id: IdRef) -> Result<AuthorizedPerson> {
    work.loader.prefetch(keys::person(id));
    let caller = work.caller().await?;
    Ok(caller.see(work.person(id).await?)?)
}
