//! Editing a person, by themselves or by someone of higher rank.

use deskless_auth::Caller;
use deskless_auth::policy::SeenPerson;
use deskless_domain::handle::Handle;
use deskless_domain::id::Ref;
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::person::{Password, Person, Role};
use deskless_store::keys;

use super::enrol::{HashOnce, grantable};
use super::{Placement, ProfileFields};
use crate::call::{Attempt, retrying};
use crate::{Call, Result};

#[derive(Default)]
pub struct PersonEdit {
    pub profile: ProfileFields,
    /// Changes nothing in a person's edit of themselves.
    pub placement: Placement,
    pub password: Field<Password>,
    /// Needed with a new password of one's own.
    pub current_password: Field<String>,
}

pub async fn edit(call: &Call, id: Ref, edit: &PersonEdit) -> Result<Person> {
    let hash = HashOnce::default();
    retrying(|| async {
        let mut attempt = call.attempt();
        edit.profile.want(&mut attempt.reads);
        let before = attempt.see(id).await?;
        let caller = attempt.caller().await?;
        let mut change = attempt.change(before.allow_edit()?);

        let (mut after, mut problems) = (before.clone().into_inner(), Problems::default());
        edit.profile.apply(&mut attempt.reads, &mut after, &mut problems).await?;
        let password = problems.optional(&edit.password);
        if before.is_caller() {
            if password.is_some() {
                confirm_password(call, &before, &edit.current_password, &mut problems).await?;
            }
        } else {
            place(&mut attempt, &caller, &before, &edit.placement, &mut after, &mut problems).await?;
            let readdressed =
                after.email.as_ref().map(Handle::folded) != before.email.as_ref().map(Handle::folded);
            if readdressed || password.is_some() || (before.is_active() && !after.is_active()) {
                before.allow_control()?;
            }
        }
        problems.finish()?;

        if let Some(password) = password {
            after.set_password(hash.of(&call.app.hasher, &password).await?);
            if before.is_caller() {
                let mut spared = caller.sign_in().clone();
                spared.epoch = after.sign_in_epoch;
                change.update(caller.sign_in(), &mut spared)?;
            }
        }
        attempt.save_person(change, &before, after).await
    })
    .await
}

/// Gives someone a role. An account with no company is linked to the caller's, or for a superuser
/// to the one named.
pub async fn assign_role(
    call: &Call,
    id: Ref,
    role: &Field<Role>,
    company: &Field<Option<Ref>>,
) -> Result<Person> {
    retrying(|| async {
        let mut attempt = call.attempt();
        attempt.reads.want(keys::person(id));
        let caller = attempt.caller().await?;
        let before = caller.recruit(attempt.person(id).await?)?;
        let change = attempt.change(
            before.allow_role(role.get().copied().filter(|r| *r != Role::Owner).unwrap_or(Role::User))?,
        );

        let mut problems = Problems::default();
        let role = grantable(&role.clone().required(), &mut problems);
        let named = attempt.destination(&caller, company, &mut problems).await?.flatten();
        let role = problems.finish_with(role)?;
        let mut after = before.clone().into_inner();
        after.place(named.or(before.company).or(caller.person().company), role)?;
        attempt.save_person(change, &before, after).await
    })
    .await
}

async fn place(
    attempt: &mut Attempt<'_>,
    caller: &Caller,
    before: &SeenPerson,
    placement: &Placement,
    after: &mut Person,
    problems: &mut Problems,
) -> Result<()> {
    let company = attempt.destination(caller, &placement.company, problems).await?.unwrap_or(before.company);
    // Sending back the role that was read is no change, even where it could not be granted.
    let role =
        if placement.role.get() == Some(&before.role) { None } else { grantable(&placement.role, problems) };
    if let Some(role) = role {
        before.allow_role(role)?;
    }
    after.place(company, role.unwrap_or(if company == before.company { before.role } else { Role::User }))?;
    problems.optional(&placement.active).into_iter().for_each(|active| after.set_active(active));
    Ok(())
}

async fn confirm_password(
    call: &Call,
    person: &Person,
    typed: &Field<String>,
    problems: &mut Problems,
) -> Result<()> {
    if let Some(attempt) = problems.required(typed)
        && !call.app.hasher.verify(&attempt, person.password.as_ref()).await?
    {
        problems.add(typed.name(), Problem::other("This is not the current password."));
    }
    Ok(())
}
