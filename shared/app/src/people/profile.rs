//! The fields that describe a person, and the claims that go with them.

use deskless_domain::handle::{Email, Username};
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::person::{NamePart, Person};
use deskless_domain::text::Phone;
use deskless_store::{Reads, keys};

use crate::Result;

#[derive(Default)]
pub struct ProfileFields {
    pub email: Field<Email>,
    pub username: Field<Username>,
    pub first_name: Field<NamePart>,
    pub last_name: Field<NamePart>,
    pub phone: Field<Phone>,
}

impl ProfileFields {
    pub(crate) fn want(&self, reads: &mut Reads) {
        self.email.get().into_iter().for_each(|email| reads.want(keys::account_by_email(email)));
        self.username.get().into_iter().for_each(|username| reads.want(keys::account_by_username(username)));
    }

    /// Writes the fields that were sent onto `person`.
    pub(crate) async fn apply(
        &self,
        reads: &mut Reads<'_>,
        person: &mut Person,
        problems: &mut Problems,
    ) -> Result<()> {
        let someone_else = |holder: Option<_>| holder.is_some_and(|holder| holder != person.id);
        if let Some(email) = problems.optional(&self.email) {
            if someone_else(reads.holder(keys::account_by_email(&email)).await?) {
                problems.add(self.email.name(), Problem::Taken);
            }
            person.email = Some(email);
        }
        if let Some(username) = problems.optional(&self.username) {
            if someone_else(reads.holder(keys::account_by_username(&username)).await?) {
                problems.add(self.username.name(), Problem::Taken);
            }
            person.username = Some(username);
        }
        problems.apply(&self.first_name, &mut person.first_name);
        problems.apply(&self.last_name, &mut person.last_name);
        problems.apply(&self.phone, &mut person.phone);
        Ok(())
    }

    /// As [`ProfileFields::apply`] for a new account, which needs an address and gets a username.
    pub(crate) async fn apply_new(
        &self,
        reads: &mut Reads<'_>,
        person: &mut Person,
        problems: &mut Problems,
    ) -> Result<()> {
        let derived = self.email.get().filter(|_| self.username.is_absent()).map(Username::candidates);
        self.want(reads);
        derived.iter().flatten().for_each(|username| reads.want(keys::account_by_username(username)));
        if self.email.is_absent() {
            problems.required(&self.email);
        }
        // With no address to derive it from, a missing username is a fault of its own.
        if self.username.is_absent() && derived.is_none() && self.username.is_offered() {
            problems.required(&self.username);
        }
        self.apply(reads, person, problems).await?;
        if let Some([plain, suffixed]) = derived {
            person.username =
                Some(if reads.exists(keys::account_by_username(&plain)).await? { suffixed } else { plain });
        }
        Ok(())
    }
}
