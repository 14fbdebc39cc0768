//! People: registering, reading, editing, giving roles and deleting.

mod edit;
mod enrol;
mod profile;

use deskless_auth::policy::{Denied, PeopleReach, SeenPerson};
use deskless_domain::event::Happening;
use deskless_domain::id::Ref;
use deskless_domain::person::{Person, Role};
use deskless_store::{Change, feeds, keys};
pub use edit::{PersonEdit, assign_role, edit};
pub(crate) use enrol::HashOnce;
pub use enrol::{Newcomer, Placement, add, register};
pub use profile::ProfileFields;

use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result};

pub async fn list(call: &Call, paging: &Paging) -> Result<Listed<Person>> {
    let caller = call.attempt().caller().await?;
    let feed = match caller.people_reach()? {
        PeopleReach::Everyone => feeds::everyone(),
        PeopleReach::Company(company) => feeds::members(company),
        PeopleReach::Themselves => return Ok(Listed::whole([caller.person().clone()])),
    };
    call.list(&feed, paging, |person| caller.see(Some(person)).ok().map(SeenPerson::into_inner)).await
}

pub async fn read(call: &Call, id: Ref) -> Result<Person> {
    Ok(call.attempt().see(id).await?.into_inner())
}

/// Deletes someone of lower rank. An account that also has tickets with another company is not
/// this company's to delete, so it is only removed from it.
pub async fn delete(call: &Call, id: Ref) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let person = attempt.see(id).await?;
        let change = attempt.change(person.allow_managing()?);
        let after = match person.allow_control() {
            Ok(_) => person.deleted()?,
            Err(Denied::NotOursAlone) => {
                let mut removed = person.clone().into_inner();
                removed.place(None, Role::User)?;
                removed
            }
            Err(denied) => return Err(denied.into()),
        };
        attempt.save_person(change, &person, after).await.map(drop)
    })
    .await
}

impl Attempt<'_> {
    pub(crate) async fn see(&mut self, id: Ref) -> Result<SeenPerson> {
        self.reads.want(keys::person(id));
        let caller = self.caller().await?;
        Ok(caller.see(self.person(id).await?)?)
    }

    /// Commits `change` with a person's edit, unless the edit changes nothing.
    pub(crate) async fn save_person(
        &self,
        mut change: Change,
        before: &Person,
        mut after: Person,
    ) -> Result<Person> {
        if after != *before {
            after.updated_at = self.now;
            change.update(before, &mut after)?;
            self.commit(change, Happening::person_edit(before, &after)).await?;
        }
        Ok(after)
    }
}
