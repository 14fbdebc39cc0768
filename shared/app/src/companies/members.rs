//! Listing, adding and removing the members of a department.

use deskless_auth::policy::{AccessDenied, Action, AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::department::{
    DEPARTMENTS_PER_PERSON, Department, DepartmentRole, Membership, Permission, Permissions,
};
use deskless_domain::handle::Slug;
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{keys, lists};

use super::config::authorize_and_load_config;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::people::save_person;
use crate::{PageRequest, Paginated, RequestContext, Result};

/// Names a department. If `company` is absent, the department belongs to the caller's own company.
pub struct DepartmentRef {
    pub company: Field<Slug>,
    pub id: DepartmentId,
}

pub struct Member {
    pub person: Person,
    pub membership: Membership,
}

pub async fn list(
    context: &RequestContext,
    department: &DepartmentRef,
    page_request: &PageRequest,
) -> Result<Paginated<Member>> {
    let access = authorize_department(&mut context.begin(), department, Action::WorkTickets).await?;
    members(context, &access, department.id, page_request, |_| true).await
}

/// Lists possible collaborators: the active members whose name, username or address contains `search`.
pub async fn candidates(
    context: &RequestContext,
    department: &DepartmentRef,
    search: &Field<String>,
    page_request: &PageRequest,
) -> Result<Paginated<Member>> {
    let access = authorize_department(&mut context.begin(), department, Action::WorkTickets).await?;
    let by_membership = [Permission::View, Permission::Manage]
        .into_iter()
        .any(|permission| access.has_permission(permission, Some(department.id)));
    if !by_membership && !has_ticket_in(context, &access, department.id).await? {
        return Err(AccessDenied::Forbidden.into());
    }
    let search = search.get().map(|text| text.trim().to_lowercase()).unwrap_or_default();
    let is_match = |person: &Person| {
        person.is_active() && person.search_names().iter().any(|text| text.contains(&search))
    };
    members(context, &access, department.id, page_request, is_match).await
}

/// Adds a person to the department. If they are already a member, replaces their role and permissions.
pub async fn put(
    context: &RequestContext,
    department: &DepartmentRef,
    id: IdRef,
    role: &Field<DepartmentRole>,
    permissions: &Field<Option<Permissions>>,
) -> Result<Member> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let (access, before) = authorize_membership(&mut work, department, id).await?;
        let membership = Membership {
            department: department.id,
            role: errors.optional(role).unwrap_or_default(),
            permissions: errors.optional(permissions).flatten(),
        };
        let mut after = before.clone();
        match after.departments.iter_mut().find(|existing| existing.department == department.id) {
            Some(existing) => *existing = membership.clone(),
            None => after.departments.push(membership.clone()),
        }
        if !before.is_staff_of(access.company_id()) {
            errors.add("user_id", FieldError::other("Only an agent, admin or owner can be in a department."));
        } else if after.departments.len() > DEPARTMENTS_PER_PERSON {
            errors.add(
                "user_id",
                FieldError::other(format!(
                    "A person may be in at most {DEPARTMENTS_PER_PERSON} departments."
                )),
            );
        }
        errors.finish()?;
        let transaction = work.transaction(access.allow(Action::ManageConfig)?);
        let person = save_person(&work, transaction, &before, after).await?;
        Ok(Member { person, membership })
    })
    .await
}

pub async fn remove(context: &RequestContext, department: &DepartmentRef, id: IdRef) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = authorize_membership(&mut work, department, id).await?;
        before.membership(department.id).ok_or(AccessDenied::NotFound)?;
        let mut after = before.clone();
        after.departments.retain(|existing| existing.department != department.id);
        let transaction = work.transaction(access.allow(Action::ManageConfig)?);
        save_person(&work, transaction, &before, after).await.map(drop)
    })
    .await
}

/// Whether the caller is the assignee of one of the department's unclosed tickets, and so may choose its
/// collaborators.
async fn has_ticket_in(
    context: &RequestContext,
    access: &CompanyAccess,
    department: DepartmentId,
) -> Result<bool> {
    let assigned = TicketList::AssignedTo(Some(context.person()?));
    let list = lists::tickets(access.company_id(), &[assigned], StatusPartitions::NotClosed);
    let is_wanted = |ticket: &AuthorizedTicket| {
        ticket.department == Some(department) && access.allow_managing_collaborators(ticket).is_ok()
    };
    let wanted = |ticket| access.ticket(Some(ticket)).ok().filter(is_wanted).map(drop);
    Ok(context.app.table.find_map(&list, wanted).await?.is_some())
}

async fn members(
    context: &RequestContext,
    access: &CompanyAccess,
    department: DepartmentId,
    page_request: &PageRequest,
    wanted: impl Fn(&Person) -> bool + Sync,
) -> Result<Paginated<Member>> {
    let member = |person| {
        let person = access.member(Some(person)).filter(&wanted)?;
        Some(Member { membership: person.membership(department)?.clone(), person })
    };
    context.list_page(&lists::staff(access.company_id()), page_request, member).await
}

async fn authorize_department(
    work: &mut UnitOfWork<'_>,
    department: &DepartmentRef,
    action: Action,
) -> Result<CompanyAccess> {
    let (access, config) = authorize_and_load_config(work, &department.company, action).await?;
    config.find::<Department>(department.id.uuid()).ok_or(AccessDenied::NotFound)?;
    Ok(access)
}

async fn authorize_membership(
    work: &mut UnitOfWork<'_>,
    department: &DepartmentRef,
    id: IdRef,
) -> Result<(CompanyAccess, Person)> {
    work.loader.prefetch(keys::person(id));
    let access = authorize_department(work, department, Action::ManageConfig).await?;
    let person = access.member(work.person(id).await?).ok_or(AccessDenied::NotFound)?;
    Ok((access, person))
}
