//! The fields that staff keep on a customer.

use deskless_domain::identity::organization::{Notes, Organization, OrganizationId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::{BatchLoader, keys};

use crate::Result;

#[derive(Default)]
pub struct CustomerFields {
    pub organization: Field<Option<OrganizationId>>,
    pub notes: Field<Notes>,
}

impl CustomerFields {
    /// Applies the fields that were sent. Sending back an unchanged value is never an error.
    pub(crate) async fn apply(
        &self,
        loader: &mut BatchLoader<'_>,
        person: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        let company = person.company.filter(|company| person.is_customer_of(*company));
        let not_a_customer = || FieldError::other("Only a company's customer can have this.");
        if let Some(notes) = errors.optional(&self.notes).filter(|notes| *notes != person.notes) {
            errors.check(self.notes.name(), company.ok_or_else(not_a_customer));
            person.notes = notes;
        }
        let Some(organization) =
            errors.optional(&self.organization).filter(|id| *id != person.organization_id)
        else {
            return Ok(());
        };
        let company = errors.check(self.organization.name(), company.ok_or_else(not_a_customer));
        if let Some((company, id)) = company.zip(organization)
            && !loader.exists(keys::config_item::<Organization>(company, id.uuid())).await?
        {
            errors.add(self.organization.name(), FieldError::other("There is no such organization."));
        }
        person.organization_id = organization;
        person.organization_is_chosen = true;
        Ok(())
    }
}
