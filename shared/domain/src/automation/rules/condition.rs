//! A rule's conditions: reading them from a request, and checking what they name.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::facts::lower_case;
use super::{ConditionField, TicketField};
use crate::automation::{AutomationContext, Reference};
use crate::companies::config::CompanyConfig;
use crate::companies::config::custom_field::FieldDefinition;
use crate::handle::Email;
use crate::id::{DepartmentId, IdRef};
use crate::input::{FieldError, Input, ValidationErrors, list};

pub const MAX_CONDITIONS: usize = 20;

choice! {
    /// Text is compared without regard to case.
    Operator {
        Is = "is",
        IsNot = "is_not",
        /// For `tags`: the ticket has this tag.
        Contains = "contains",
        /// The field has this value now, and did not before the change.
        ChangedTo = "changed_to",
        AtLeast = "at_least",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    pub field: ConditionField,
    pub op: Operator,
    pub value: Value,
}

/// A request's list of conditions, before they are read one by one.
#[derive(Debug, Clone)]
pub struct ConditionsInput(pub Vec<Map<String, Value>>);

impl Input for ConditionsInput {
    fn read(value: &Value) -> Result<Self, FieldError> {
        list(value, MAX_CONDITIONS).map(Self)
    }

    fn schema() -> Value {
        json!({"type": "array", "maxItems": MAX_CONDITIONS, "items": {
            "type": "object",
            "required": ["field", "op", "value"],
            "properties": {
                "field": ConditionField::schema(),
                "op": Operator::schema(),
                "value": {"type": ["string", "number", "boolean", "null"]},
            },
        }})
    }
}

impl ConditionsInput {
    /// Errors have paths such as `all.0.op`, where `group` is `all`.
    pub fn finish(&self, group: &str, errors: &mut ValidationErrors) -> Vec<Condition> {
        let read = |(index, given)| Condition::read(given, &format!("{group}.{index}"), errors);
        self.0.iter().enumerate().filter_map(read).collect()
    }
}

impl Condition {
    fn read(given: &Map<String, Value>, path: &str, errors: &mut ValidationErrors) -> Option<Self> {
        let part = |name| given.get(name).ok_or(FieldError::Required);
        let field = errors.check(&format!("{path}.field"), part("field").and_then(ConditionField::read))?;
        let words: Vec<_> = field.operators().iter().map(|op| op.as_str()).collect();
        let position = part("op").and_then(|op| crate::input::choose(op, &words));
        let op = field.operators()[errors.check(&format!("{path}.op"), position)?];
        let value = part("value").and_then(|value| field.read_value(op, value));
        Some(Self { value: errors.check(&format!("{path}.value"), value)?, field, op })
    }

    pub(super) fn reference(&self) -> Option<Reference> {
        let ConditionField::Ticket(field) = self.field else { return None };
        let value = &self.value;
        match field {
            TicketField::Assignee => IdRef::read(value).ok().map(Reference::Person),
            TicketField::Organization => Input::read(value).ok().map(Reference::Organization),
            TicketField::Mailbox if self.op != Operator::Contains => {
                let by_address = |_| Email::read(value).map(Reference::MailboxAddress);
                Input::read(value).map(Reference::Mailbox).or_else(by_address).ok()
            }
            _ => None,
        }
    }

    /// Fails if the condition names something that the company does not have.
    pub(super) fn check(&self, context: &AutomationContext) -> Result<(), FieldError> {
        let config = &context.config;
        if let Some(reference) = self.reference() {
            return context.check(&reference);
        }
        match &self.field {
            ConditionField::Custom(key) => {
                let field = config.field_named(key.as_str()).ok_or_else(|| FieldError::no_such("field"))?;
                self.check_custom_value(field)
            }
            ConditionField::Ticket(_) if self.value.is_null() => Ok(()),
            ConditionField::Ticket(TicketField::Department) => {
                let department = config.existing_department(DepartmentId::read(&self.value).ok());
                department.map(drop).ok_or_else(|| FieldError::no_such("department"))
            }
            ConditionField::Ticket(TicketField::IssueType) => {
                let kind = self.value.as_str().and_then(|name| config.issue_type_named(name));
                kind.map(drop).ok_or_else(|| FieldError::no_such("issue type"))
            }
            ConditionField::Ticket(TicketField::InBusinessHours) => require_business_hours(config),
            ConditionField::Ticket(_) => Ok(()),
        }
    }

    /// The value as one of `field`'s type. A form sends numbers and booleans as text.
    pub(super) fn typed_value(&self, field: &FieldDefinition) -> Value {
        match &self.value {
            Value::Null => Value::Null,
            Value::String(text) => field.datatype.parse_value(text),
            other => field.datatype.parse_value(&other.to_string()),
        }
    }

    fn check_custom_value(&self, field: &FieldDefinition) -> Result<(), FieldError> {
        if self.op == Operator::AtLeast && !field.datatype.is_ordered() {
            return Err(FieldError::other("Only a number or a date can be compared with `at_least`."));
        }
        if self.op == Operator::Contains || self.value.is_null() {
            return Ok(());
        }
        let value = self.typed_value(field);
        field.datatype.check(&value)?;
        field.check_choice(&value, |choice| {
            self.op == Operator::AtLeast || lower_case(choice) == lower_case(&value)
        })
    }
}

fn require_business_hours(config: &CompanyConfig) -> Result<(), FieldError> {
    let has_hours = config.sla_policies.iter().any(|policy| policy.hours.is_some());
    has_hours
        .then_some(())
        .ok_or(FieldError::other("No SLA policy has business hours. Set them there first."))
}
