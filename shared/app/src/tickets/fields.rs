//! The input fields that creating and editing a ticket have in common.

use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::conflict::Conflict;
use deskless_domain::id::{CompanyId, DepartmentId, IdRef};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::{Category, Description, ExternalId, Priority, Tags, Ticket, Title};
use deskless_store::{BatchLoader, keys};
use serde_json::{Map, Value};

use crate::{Error, Result};

#[derive(Default)]
pub struct TicketFields {
    pub title: Field<Title>,
    pub description: Field<Description>,
    pub priority: Field<Priority>,
    pub category: Field<Category>,
    pub tags: Field<Tags>,
    /// A key or an id.
    pub issue_type: Field<Option<String>>,
    /// The values by field key. Required custom fields are not enforced for an API that lacks this field.
    pub custom_fields: Field<Map<String, Value>>,
    pub external_id: Field<Option<ExternalId>>,
    pub assignee: Field<Option<IdRef>>,
    pub department: Field<Option<DepartmentId>>,
}

impl TicketFields {
    pub(super) fn prefetch_people(&self, loader: &mut BatchLoader) {
        if let Some(Some(agent)) = self.assignee.get() {
            loader.prefetch(keys::person(*agent));
        }
    }

    pub(super) fn prefetch_in(&self, loader: &mut BatchLoader, company: CompanyId) {
        loader.prefetch(keys::company_config(company));
        if let Some(Some(id)) = self.external_id.get() {
            loader.prefetch(keys::ticket_by_external_id(company, id));
        }
    }

    /// Applies the fields that the requester may edit to `ticket`.
    pub(super) fn apply_customer_fields(&self, ticket: &mut Ticket, errors: &mut ValidationErrors) {
        errors.apply(&self.title, &mut ticket.title);
        errors.apply(&self.description, &mut ticket.description);
        errors.apply(&self.priority, &mut ticket.priority);
        errors.apply(&self.category, &mut ticket.category);
    }

    /// Ends validation. An unsuitable assignee keeps its own error when that is the only one, and otherwise
    /// is listed with the other fields.
    pub(super) fn finish(&self, mut errors: ValidationErrors, assignment: Result<()>) -> Result<()> {
        if let Err(Error::Conflict(conflict @ (Conflict::AssigneeElsewhere | Conflict::AssigneeNotStaff))) =
            &assignment
            && !errors.is_empty()
        {
            errors.add(self.assignee.name(), FieldError::other(conflict.to_string()));
        }
        errors.finish()?;
        assignment
    }

    /// Applies the tags, department, issue type and custom fields to `ticket`. Anyone may set these on a new
    /// ticket, and only staff may change them later.
    pub(super) fn apply_classification(
        &self,
        config: &CompanyConfig,
        ticket: &mut Ticket,
        errors: &mut ValidationErrors,
    ) {
        errors.apply(&self.tags, &mut ticket.tags);
        if self.department.get() != Some(&config.existing_department(ticket.department)) {
            errors.apply(&config.check_department(&self.department), &mut ticket.department);
        }
        let usable = |name: String| config.usable_issue_type(&name, ticket.issue_type);
        let kind = self.issue_type.clone().and_then(|name| name.map(usable).transpose());
        errors.apply(&kind, &mut ticket.issue_type);
        if let Some(given) = errors.optional(&self.custom_fields) {
            config.apply_values(self.custom_fields.name(), &given, &mut ticket.custom_fields, errors);
        }
    }

    pub(super) async fn apply_external_id(
        &self,
        loader: &mut BatchLoader<'_>,
        ticket: &mut Ticket,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        let Some(wanted) = errors.optional(&self.external_id).filter(|id| *id != ticket.external_id) else {
            return Ok(());
        };
        if let Some(id) = &wanted
            && loader.exists(keys::ticket_by_external_id(ticket.company, id)).await?
        {
            errors.add(self.external_id.name(), FieldError::Taken);
        }
        ticket.external_id = wanted;
        Ok(())
    }
}
