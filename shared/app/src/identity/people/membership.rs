//! A person's membership: their company, their role, and whether they are active.

use deskless_auth::Caller;
use deskless_auth::policy::{AccessDenied, Action, AuthorizedPerson};
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{CompanyId, IdRef};
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::keys;

use super::{CustomerFields, save_person};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{Error, RequestContext, Result};

#[derive(Default)]
pub struct MembershipFields {
    pub role: Field<Role>,
    /// For an API that knows only admins and non-admins. A value that already describes the person changes
    /// nothing.
    pub admin: Field<bool>,
    /// A superuser can name any company. Anyone else can name only their own.
    pub company: Field<Option<IdRef>>,
    pub active: Field<bool>,
    pub customer: CustomerFields,
}

impl MembershipFields {
    /// Whether nothing was sent but the customer's fields.
    pub(super) fn has_only_customer_fields(&self) -> bool {
        self.role.is_absent() && self.admin.is_absent() && self.company.is_absent() && self.active.is_absent()
    }

    /// The requested role, if it differs from `current`. Sending back the current role is not a change, even
    /// if the caller could not grant that role.
    pub(super) fn role(&self, current: Role, errors: &mut ValidationErrors) -> Option<Role> {
        let admin_change = errors.optional(&self.admin).filter(|admin| *admin != (current >= Role::Admin));
        let role_from_flag = admin_change.map(|admin| if admin { Role::Admin } else { Role::User });
        if self.role.get() == Some(&current) {
            None
        } else {
            grantable_role(&self.role, errors).or(role_from_flag)
        }
    }

    pub(super) async fn apply(
        &self,
        work: &mut UnitOfWork<'_>,
        caller: &Caller,
        before: &AuthorizedPerson,
        after: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        let company = requested_company(work, caller, &self.company, errors).await?.unwrap_or(before.company);
        let role = self.role(before.role, errors);
        if let Some(role) = role {
            before.allow_role(role)?;
        }
        self.customer.apply(&mut work.loader, after, errors).await?;
        let default_role = if company == before.company { before.role } else { Role::User };
        after.set_membership(company, role.unwrap_or(default_role))?;
        if let Some(active) = errors.optional(&self.active) {
            after.set_active(active);
        }
        Ok(())
    }
}

/// Gives a person a role. An account without a company joins the caller's company, or the one that a
/// superuser names.
pub async fn assign_role(
    context: &RequestContext,
    id: IdRef,
    role: &Field<Role>,
    company: &Field<Option<IdRef>>,
) -> Result<Person> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        work.loader.prefetch(keys::person(id));
        let caller = work.caller().await?;
        let before = caller.see_for_role_change(work.person(id).await?)?;
        let role = grantable_role(&role.clone().required(), &mut errors);
        let transaction = work.transaction(before.allow_role(role.unwrap_or(Role::User))?);
        let named = requested_company(&mut work, &caller, company, &mut errors).await?.flatten();
        let role = errors.finish_with(role)?;

        let mut after = before.clone().into_inner();
        after.set_membership(named.or(before.company).or(caller.person().company), role)?;
        save_person(&work, transaction, &before, after).await
    })
    .await
}

/// The caller leaves their company. An owner must transfer it first.
pub async fn leave(context: &RequestContext) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let caller = work.session_caller().await?;
        let mut after = caller.person().clone();
        after.company.ok_or(Conflict::CannotLeave)?;
        after.set_membership(None, Role::User)?;
        let transaction = work.transaction(caller.allow_own_records()?);
        save_person(&work, transaction, caller.person(), after).await.map(drop)
    })
    .await
}

/// The role in `field`. The owner's role is an error, because it cannot be granted.
pub(crate) fn grantable_role(field: &Field<Role>, errors: &mut ValidationErrors) -> Option<Role> {
    let not_owner = |role| match role {
        Role::Owner => {
            Err(FieldError::other("Ownership is reached only by creating a company or by transfer."))
        }
        role => Ok(role),
    };
    errors.optional(&field.clone().and_then(not_owner))
}

/// The company that `field` asks for. `Some(None)` asks for no company. `None` means that the field was not
/// sent or is invalid.
pub(super) async fn requested_company(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    field: &Field<Option<IdRef>>,
    errors: &mut ValidationErrors,
) -> Result<Option<Option<CompanyId>>> {
    let named = match errors.optional(field) {
        Some(Some(named)) => named,
        Some(None) => return Ok(Some(None)),
        None => return Ok(None),
    };
    let own = caller.person().company.is_some_and(|own| named.matches(own));
    if !own && !caller.may(Action::CrossCompanies) {
        return Err(AccessDenied::Forbidden.into());
    }
    match work.company_access_by_id(Some(caller), named).await {
        Ok(access) => Ok(Some(Some(access.company_id()))),
        Err(Error::Denied(AccessDenied::NotFound)) => {
            errors.add(field.name(), FieldError::other("There is no such company."));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}
