//! The filters of a ticket list, as a request gives them.

use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::input::{AnyOf, Field, FieldError, Input, OrNone, ValidationErrors};
use deskless_domain::search::Query;
use deskless_domain::text::shorten;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_domain::tickets::{Priority, Status, Tag};
use serde_json::{Value, json};

#[derive(Default)]
pub struct TicketQuery {
    pub company: Field<Slug>,
    pub status: Field<AnyOf<Status>>,
    pub priority: Field<AnyOf<Priority>>,
    pub assignee: Field<PersonFilter>,
    pub requester: Field<PersonFilter>,
    pub collaborator: Field<PersonFilter>,
    pub department: Field<OrNone<DepartmentId>>,
    pub issue_type: Field<String>,
    pub tag: Field<Tag>,
    /// Keys of custom fields, with the text of the value wanted.
    pub fields: Vec<(String, String)>,
    pub q: Field<Query>,
}

#[derive(Debug, Clone, Copy)]
pub enum PersonFilter {
    Me,
    Nobody,
    Person(IdRef),
}

impl Input for PersonFilter {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match value.as_str() {
            Some("me") => Ok(Self::Me),
            Some("none") => Ok(Self::Nobody),
            _ => IdRef::read(value)
                .map(Self::Person)
                .map_err(|_| FieldError::other("Enter a person's id, `me` or `none`.")),
        }
    }

    fn schema() -> Value {
        json!({"anyOf": [IdRef::schema(), {"type": "string", "enum": ["me", "none"]}]})
    }
}

impl TicketQuery {
    /// The part of the filter that means the same in every company, and the words searched for.
    pub(super) fn filter(
        &self,
        me: IdRef,
        errors: &mut ValidationErrors,
    ) -> (TicketFilter, Option<Vec<String>>) {
        let mut person = |field| match errors.optional(field)? {
            PersonFilter::Me => Some(Some(me)),
            PersonFilter::Nobody => Some(None),
            PersonFilter::Person(person) => Some(Some(person)),
        };
        let filter = TicketFilter {
            assignee: person(&self.assignee),
            requester: person(&self.requester),
            collaborator: person(&self.collaborator),
            department: errors.optional(&self.department).map(|department| department.0),
            statuses: errors.optional(&self.status).map(|any| any.0).unwrap_or_default(),
            priorities: errors.optional(&self.priority).map(|any| any.0).unwrap_or_default(),
            tag: errors.optional(&self.tag),
            ..TicketFilter::default()
        };
        (filter, errors.optional(&self.q).and_then(|query| query.terms()))
    }

    pub(super) fn needs_config(&self) -> bool {
        !self.issue_type.is_absent() || !self.fields.is_empty()
    }

    /// Adds the filters that need the company's config: the issue type and custom fields.
    pub(super) fn apply_config_filters(
        &self,
        filter: &mut TicketFilter,
        config: &CompanyConfig,
        errors: &mut ValidationErrors,
    ) {
        let known = |name: String| {
            config.issue_type_named(&name).ok_or(FieldError::other("There is no such issue type."))
        };
        filter.issue_type = errors.optional(&self.issue_type.clone().and_then(known)).map(|kind| kind.id);
        for (key, text) in &self.fields {
            let wanted = match config.field_named(key) {
                Some(field) if field.indexed => {
                    let value = field.datatype.parse_value(text);
                    field.datatype.check(&value).map(|()| (field.id, value))
                }
                Some(_) => Err(FieldError::other("Only an indexed field can be a filter.")),
                None => Err(FieldError::other("There is no such field.")),
            };
            filter.fields.extend(errors.check(&format!("field.{}", shorten(key, 64)), wanted));
        }
    }
}
