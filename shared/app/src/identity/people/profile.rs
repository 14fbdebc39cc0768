//! A person's profile fields, and the checks that an address or username is not taken.

use deskless_domain::handle::{Email, Handle, Username};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::identity::profile::{FullName, NamePart, Organization, Signature};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::locale::Locale;
use deskless_domain::text::Phone;
use deskless_store::{BatchLoader, keys};

use crate::Result;
use crate::identity::organizations;

#[derive(Clone, Default)]
pub struct ProfileFields {
    pub email: Field<Email>,
    pub username: Field<Username>,
    pub name: Field<FullName>,
    pub first_name: Field<NamePart>,
    pub last_name: Field<NamePart>,
    pub phone: Field<Phone>,
    pub language: Field<Option<Locale>>,
    pub organization: Field<Option<Organization>>,
    pub email_notifications: Field<bool>,
    pub signature: Field<Signature>,
    /// Only an edit applies this.
    pub available: Field<bool>,
}

impl ProfileFields {
    pub(super) fn is_empty(&self) -> bool {
        let Self {
            email,
            username,
            name,
            first_name,
            last_name,
            phone,
            language,
            organization,
            email_notifications,
            signature,
            available,
        } = self;
        email.is_absent()
            && username.is_absent()
            && name.is_absent()
            && first_name.is_absent()
            && last_name.is_absent()
            && phone.is_absent()
            && language.is_absent()
            && organization.is_absent()
            && email_notifications.is_absent()
            && signature.is_absent()
            && available.is_absent()
    }

    pub(crate) fn prefetch(&self, loader: &mut BatchLoader) {
        if let Some(email) = self.email.get() {
            loader.prefetch(keys::account_by_email(email));
        }
        if let Some(username) = self.username.get() {
            loader.prefetch(keys::account_by_username(username));
        }
    }

    /// Applies the fields that were sent to `person`. A contact's new address stays pending until they follow
    /// the link that is emailed to it.
    pub(crate) async fn apply(
        &self,
        loader: &mut BatchLoader<'_>,
        person: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        if let Some(email) = errors.optional(&self.email) {
            self.change_email(loader, person, email, errors).await?;
        }
        let username =
            errors.optional(&self.username).filter(|username| username.as_str() != person.handle());
        if let Some(username) = username {
            self.change_username(loader, person, username, errors).await?;
        }
        self.apply_name(person, errors);
        errors.apply(&self.phone, &mut person.phone);
        errors.apply(&self.language, &mut person.language);
        errors.apply(&self.email_notifications.clone().map(|wanted| !wanted), &mut person.mutes_mail);
        errors.apply(&self.signature, &mut person.signature);
        errors.apply(&self.organization, &mut person.organization);
        Ok(())
    }

    /// Like [`ProfileFields::apply`] for a new person. An address is required unless they have one. An account
    /// gets a username, and a contact joins the organization of their domain.
    pub(crate) async fn apply_new(
        &self,
        loader: &mut BatchLoader<'_>,
        person: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        let derives = person.is_account() && self.username.is_absent();
        let derived =
            self.email.get().or(person.email.as_ref()).filter(|_| derives).map(Username::candidates);
        self.prefetch(loader);
        derived.iter().flatten().for_each(|username| loader.prefetch(keys::account_by_username(username)));
        if self.email.is_absent() && person.email.is_none() {
            errors.required(&self.email);
        }
        self.apply(loader, person, errors).await?;
        organizations::join_by_domain(loader, person).await?;
        if let Some([plain, suffixed]) = derived {
            person.username =
                Some(if loader.exists(keys::account_by_username(&plain)).await? { suffixed } else { plain });
        }
        Ok(())
    }

    /// The name can be sent whole or in parts. The form that differs from the stored name is the edit.
    fn apply_name(&self, person: &mut Person, errors: &mut ValidationErrors) {
        let whole = errors.optional(&self.name).filter(|name| name.to_string() != person.name());
        let (first_before, last_before) = (person.first_name.clone(), person.last_name.clone());
        errors.apply(&self.first_name, &mut person.first_name);
        errors.apply(&self.last_name, &mut person.last_name);
        let has_same_parts = person.first_name == first_before && person.last_name == last_before;
        if let Some(whole) = whole.filter(|_| has_same_parts) {
            (person.first_name, person.last_name) = (whole.first, whole.last);
        }
    }

    async fn change_username(
        &self,
        loader: &mut BatchLoader<'_>,
        person: &mut Person,
        username: Username,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        if person.is_account() {
            let owner = loader.claim_owner(keys::account_by_username(&username)).await?;
            if owner.is_some_and(|owner| owner != person.id) {
                errors.add(self.username.name(), FieldError::Taken);
            }
        } else {
            errors.add(self.username.name(), FieldError::other("Only an account has a username."));
        }
        person.username = Some(username);
        Ok(())
    }

    async fn change_email(
        &self,
        loader: &mut BatchLoader<'_>,
        person: &mut Person,
        email: Email,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        let owner = match (person.kind, person.company) {
            (PersonKind::Account, _) => loader.claim_owner(keys::account_by_email(&email)).await?,
            (PersonKind::Contact, Some(company)) => {
                loader.claim_owner(keys::contact_by_email(company, &email)).await?
            }
            (PersonKind::Contact, None) => None,
            (PersonKind::Guest, _) => {
                errors.add(
                    self.email.name(),
                    FieldError::other("A guest gets an address by becoming a contact."),
                );
                None
            }
        };
        if owner.is_some_and(|owner| owner != person.id) {
            errors.add(self.email.name(), FieldError::Taken);
        }
        if person.is_account() || person.email.as_ref().is_none_or(|current| current.matches(&email)) {
            person.set_email(email);
        } else {
            person.pending_email = Some(email);
        }
        Ok(())
    }
}
