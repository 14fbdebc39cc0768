//! Who is in a department.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::department::{
    DEPARTMENTS_PER_PERSON, Department, DepartmentRole, Membership, Permission, Permissions,
};
use deskless_domain::handle::Slug;
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::person::Person;
use deskless_store::feeds::{StatusPartitions, TicketList};
use deskless_store::{feeds, keys};

use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result};

/// A department of the company named, or else of the caller's own.
pub struct DepartmentAt {
    pub company: Field<Slug>,
    pub id: DepartmentId,
}

pub struct Member {
    pub person: Person,
    pub membership: Membership,
}

pub async fn list(call: &Call, at: &DepartmentAt, paging: &Paging) -> Result<Listed<Member>> {
    let access = call.attempt().department(at, Action::WorkTickets).await?;
    members(call, &access, at.id, paging, |_| true).await
}

/// The active members whose name, username or address holds `search`, for whoever picks collaborators.
pub async fn candidates(
    call: &Call,
    at: &DepartmentAt,
    search: &Field<String>,
    paging: &Paging,
) -> Result<Listed<Member>> {
    let access = call.attempt().department(at, Action::WorkTickets).await?;
    let by_membership = [Permission::View, Permission::Manage]
        .into_iter()
        .any(|permission| access.has_permission(permission, Some(at.id)));
    if !by_membership && !has_ticket_in(call, &access, at.id).await? {
        return Err(AccessDenied::Forbidden.into());
    }
    let wanted = search.get().map(|text| text.trim().to_lowercase()).unwrap_or_default();
    let fits = |person: &Person| {
        person.is_active() && person.search_names().iter().any(|text| text.contains(&wanted))
    };
    members(call, &access, at.id, paging, fits).await
}

/// Adds someone to the department, or replaces the terms on which they are in it.
pub async fn put(
    call: &Call,
    at: &DepartmentAt,
    id: IdRef,
    role: &Field<DepartmentRole>,
    permissions: &Field<Option<Permissions>>,
) -> Result<Member> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let (access, before) = attempt.department_and_person(at, id).await?;
        let membership = Membership {
            department: at.id,
            role: errors.optional(role).unwrap_or_default(),
            permissions: errors.optional(permissions).flatten(),
        };
        let mut after = before.clone();
        match after.departments.iter_mut().find(|held| held.department == at.id) {
            Some(held) => *held = membership.clone(),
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
        let person =
            attempt.save_person(attempt.change(access.allow(Action::ManageConfig)?), &before, after).await?;
        Ok(Member { person, membership })
    })
    .await
}

pub async fn remove(call: &Call, at: &DepartmentAt, id: IdRef) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (access, before) = attempt.department_and_person(at, id).await?;
        before.membership(at.id).ok_or(AccessDenied::NotFound)?;
        let mut after = before.clone();
        after.departments.retain(|held| held.department != at.id);
        attempt
            .save_person(attempt.change(access.allow(Action::ManageConfig)?), &before, after)
            .await
            .map(drop)
    })
    .await
}

/// Whether the caller is the assignee of one of the department's unclosed tickets, and so picks its collaborators.
async fn has_ticket_in(call: &Call, access: &CompanyAccess, department: DepartmentId) -> Result<bool> {
    let list = TicketList::AssignedTo(Some(call.person()?));
    let own =
        call.app.table.all(&feeds::tickets(access.company_id(), &[list], StatusPartitions::UNCLOSED)).await?;
    let mut authorized = own.into_iter().filter_map(|ticket| access.ticket(Some(ticket)).ok());
    Ok(authorized.any(|ticket| {
        ticket.department == Some(department) && access.allow_managing_collaborators(&ticket).is_ok()
    }))
}

async fn members(
    call: &Call,
    access: &CompanyAccess,
    department: DepartmentId,
    paging: &Paging,
    wanted: impl Fn(&Person) -> bool,
) -> Result<Listed<Member>> {
    let member = |person| {
        let person = access.member(Some(person)).filter(&wanted)?;
        Some(Member { membership: person.membership(department)?.clone(), person })
    };
    call.list(&feeds::staff(access.company_id()), paging, member).await
}

impl Attempt<'_> {
    async fn department(&mut self, at: &DepartmentAt, action: Action) -> Result<CompanyAccess> {
        let (access, config) = self.directory_for(&at.company, action).await?;
        config.find::<Department>(at.id.uuid()).ok_or(AccessDenied::NotFound)?;
        Ok(access)
    }

    async fn department_and_person(
        &mut self,
        at: &DepartmentAt,
        id: IdRef,
    ) -> Result<(CompanyAccess, Person)> {
        self.reads.prefetch(keys::person(id));
        let access = self.department(at, Action::ManageConfig).await?;
        let person = access.member(self.person(id).await?).ok_or(AccessDenied::NotFound)?;
        Ok((access, person))
    }
}
