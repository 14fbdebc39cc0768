//! Editing a person, by themselves or by someone of higher rank.

use deskless_auth::policy::AuthorizedPerson;
use deskless_domain::conflict::Conflict;
use deskless_domain::handle::Handle;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::Password;
use deskless_domain::input::{Field, ValidationErrors};

use super::read::authorize_person;
use super::{MembershipFields, ProfileFields, save_person};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::passwords::{HashOnce, confirm_password};
use crate::identity::sessions::keep_session;
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct PersonEdit {
    pub profile: ProfileFields,
    /// Ignored when a person edits themselves.
    pub membership: MembershipFields,
    /// Changing one's own password ends one's other sessions. Resetting someone else's ends all of theirs.
    pub password: Field<Password>,
    /// Required to change one's own password. An API without this field can only reset passwords.
    pub current_password: Field<String>,
}

impl PersonEdit {
    pub(crate) fn has_only_customer_fields(&self) -> bool {
        self.profile.is_empty() && self.password.is_absent() && self.membership.has_only_customer_fields()
    }

    /// Changing one's own password takes the current one. Any other change is a reset, which takes the right to
    /// control the account.
    async fn authorize_new_password(
        &self,
        work: &mut UnitOfWork<'_>,
        person: &AuthorizedPerson,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        if !person.is_account() {
            return Err(Conflict::NoPassword.into());
        }
        if person.is_caller() && self.current_password.is_supported() {
            return confirm_password(work, person, &self.current_password, errors).await;
        }
        person.allow_account_control()?;
        Ok(())
    }
}

pub async fn edit(context: &RequestContext, id: IdRef, edit: &PersonEdit) -> Result<Person> {
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        edit.profile.prefetch(&mut work.loader);
        let before = authorize_person(&mut work, id).await?;
        let caller = work.caller().await?;
        let mut transaction = work.transaction(before.allow_edit()?);

        let mut after = before.clone().into_inner();
        let mut errors = ValidationErrors::default();
        edit.profile.apply(&mut work.loader, &mut after, &mut errors).await?;
        if let Some(is_available) = errors.optional(&edit.profile.available) {
            after.set_available(is_available, work.now);
        }
        if edit.profile.email.get().is_some_and(|email| after.pending_email.as_ref() == Some(email)) {
            after.pending_email_by = Some(caller.credential());
        }
        let changes_address =
            after.email.as_ref().map(Handle::normalized) != before.email.as_ref().map(Handle::normalized);
        if !before.is_caller() {
            edit.membership.apply(&mut work, &caller, &before, &mut after, &mut errors).await?;
            if changes_address || (before.is_active() && !after.is_active()) {
                before.allow_account_control()?;
            }
        } else if changes_address || !edit.password.is_absent() {
            caller.require_password_session()?;
        }
        let password = errors.optional(&edit.password);
        if !edit.password.is_absent() {
            edit.authorize_new_password(&mut work, &before, &mut errors).await?;
        }
        errors.finish()?;

        if let Some(password) = password {
            after.set_password(hash.of(&context.app.hasher, &password).await?);
            if before.is_caller() {
                keep_session(&work, &mut transaction, caller.require_session()?, &after)?;
            } else {
                // Whoever has this password has not shown that they read the address.
                after.email_verified = false;
            }
        }
        save_person(&work, transaction, &before, after).await
    })
    .await
}
