//! Listing and reading people.

use deskless_auth::policy::{AuthorizedPerson, PeopleScope};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::{keys, lists};

use crate::context::UnitOfWork;
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct PeopleFilter {
    pub role: Field<Role>,
    pub kind: Field<PersonKind>,
}

/// The accounts and contacts whom the caller sees, oldest first.
pub async fn list(
    context: &RequestContext,
    filter: &PeopleFilter,
    page_request: &PageRequest,
) -> Result<Paginated<Person>> {
    let caller = context.begin().caller().await?;
    let mut errors = ValidationErrors::default();
    let role = errors.optional(&filter.role);
    let kind = errors.optional(&filter.kind);
    context.finish_with_pagination(page_request, errors)?;
    let wanted = |person: &Person| {
        role.is_none_or(|role| person.role == role) && kind.is_none_or(|kind| person.kind == kind)
    };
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

pub async fn read(context: &RequestContext, id: IdRef) -> Result<Person> {
    Ok(authorize_person(&mut context.begin(), id).await?.into_inner())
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
