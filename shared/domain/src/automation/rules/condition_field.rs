//! What a condition can be about, and which operators and values go with each field.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Operator;
use crate::automation::actions::PersonChoice;
use crate::automation::template::FIELD_PREFIX;
use crate::companies::config::ConfigKey;
use crate::companies::config::custom_field::Datatype;
use crate::handle::Email;
use crate::input::{FieldError, Input};
use crate::text::TextRule;
use crate::tickets::rating::Score;
use crate::tickets::{Channel, Priority, Status, WaitingOn};

const MAX_HOURS: f64 = 365.0 * 24.0;
const TEXT_RULE: TextRule = TextRule::chars(255);

choice! {
    TicketField {
        Status = "status",
        Priority = "priority",
        Title = "title",
        /// The reply that caused the run, or else the description. Quoted mail is left out.
        Text = "text",
        RequesterEmail = "requester.email",
        Organization = "organization_id",
        Mailbox = "mailbox",
        Channel = "channel",
        Department = "department_id",
        Assignee = "assignee",
        IssueType = "issue_type",
        Tags = "tags",
        WaitingOn = "waiting_on",
        /// The score of the ticket's rating.
        Satisfaction = "satisfaction",
        InBusinessHours = "in_business_hours",
        HoursWaiting = "hours_waiting",
        HoursWithoutReply = "hours_without_reply",
        HoursSinceCreated = "hours_since_created",
        HoursSinceLastMessage = "hours_since_last_message",
        HoursSinceResolved = "hours_since_resolved",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum ConditionField {
    Ticket(TicketField),
    Custom(ConfigKey),
}

/// The kind of value that a field is compared with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ValueKind {
    /// One of some words or records.
    Choice,
    Text,
    Hours,
}

impl ConditionField {
    pub fn operators(&self) -> &'static [Operator] {
        use Operator::{AtLeast, ChangedTo, Contains, Is, IsNot};
        use TicketField as Field;
        let Self::Ticket(field) = self else { return Operator::ALL };
        match field {
            Field::Priority | Field::Satisfaction => &[Is, IsNot, AtLeast, ChangedTo],
            Field::Status | Field::Department | Field::Assignee | Field::IssueType | Field::WaitingOn => {
                &[Is, IsNot, ChangedTo]
            }
            Field::Title | Field::Tags => &[Contains, Is, IsNot, ChangedTo],
            Field::Text | Field::RequesterEmail => &[Contains, Is, IsNot],
            Field::Mailbox => &[Is, IsNot, Contains],
            Field::Organization | Field::Channel | Field::InBusinessHours => &[Is, IsNot],
            Field::HoursWaiting
            | Field::HoursWithoutReply
            | Field::HoursSinceCreated
            | Field::HoursSinceLastMessage
            | Field::HoursSinceResolved => &[AtLeast],
        }
    }

    pub fn value_kind(&self) -> ValueKind {
        use TicketField::{RequesterEmail, Tags, Text, Title};
        match self {
            Self::Custom(_) | Self::Ticket(Title | Text | RequesterEmail | Tags) => ValueKind::Text,
            _ if self.operators() == [Operator::AtLeast] => ValueKind::Hours,
            _ => ValueKind::Choice,
        }
    }

    /// Validates a value, and returns the form in which it is stored. Null stands for an empty field.
    pub(super) fn read_value(&self, op: Operator, value: &Value) -> Result<Value, FieldError> {
        let text = || TEXT_RULE.read(value).map(Value::from);
        let may_be_empty = matches!(op, Operator::Is | Operator::IsNot | Operator::ChangedTo);
        let Self::Ticket(field) = self else {
            return match value {
                Value::Null if may_be_empty => Ok(Value::Null),
                Value::Bool(_) => Ok(value.clone()),
                Value::Number(_) => Datatype::Number.check(value).map(|()| value.clone()),
                _ => text(),
            };
        };
        match field {
            TicketField::Status => stored::<Status>(value),
            TicketField::Priority => stored::<Priority>(value),
            TicketField::Channel => stored::<Channel>(value),
            TicketField::Satisfaction if op == Operator::AtLeast => stored::<Score>(value),
            TicketField::InBusinessHours => stored::<bool>(value),
            _ if self.value_kind() == ValueKind::Hours => read_hours(value),
            _ if self.value_kind() == ValueKind::Text || !may_be_empty => text(),
            _ if value.is_null() || value == "none" => Ok(Value::Null),
            TicketField::Satisfaction => stored::<Score>(value),
            TicketField::WaitingOn => stored::<WaitingOn>(value),
            TicketField::Assignee => match PersonChoice::read(value)? {
                PersonChoice::Me => Err(FieldError::other("Enter a person's id or `none`.")),
                person => Ok(json!(person)),
            },
            TicketField::Mailbox => stored::<uuid::Uuid>(value)
                .or_else(|_| stored::<Email>(value))
                .map_err(|_| FieldError::other("Enter a mailbox's id or address.")),
            TicketField::IssueType => text(),
            _ => stored::<uuid::Uuid>(value),
        }
    }
}

fn stored<T: Input + Serialize>(value: &Value) -> Result<Value, FieldError> {
    T::read(value).map(|value| json!(value))
}

/// A fraction is kept to six decimals, because DynamoDB refuses very small numbers.
fn read_hours(value: &Value) -> Result<Value, FieldError> {
    let hours = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let hours = hours.filter(|hours| (0.0..=MAX_HOURS).contains(hours));
    let hours =
        hours.ok_or_else(|| FieldError::other(format!("Enter a number of hours from 0 to {MAX_HOURS}.")))?;
    let hours = (hours * 1e6).round() / 1e6;
    Ok(if hours.fract() == 0.0 { json!(hours as u64) } else { json!(hours) })
}

impl Input for ConditionField {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match value.as_str().and_then(|name| name.strip_prefix(FIELD_PREFIX)) {
            Some(key) => ConfigKey::parse(key).map(Self::Custom),
            None => TicketField::read(value).map(Self::Ticket),
        }
    }

    fn schema() -> Value {
        json!({"anyOf": [TicketField::schema(), {"type": "string", "pattern": r"^field\.[-a-zA-Z0-9_]+$"}]})
    }
}

impl fmt::Display for ConditionField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ticket(field) => field.fmt(f),
            Self::Custom(key) => write!(f, "{FIELD_PREFIX}{key}"),
        }
    }
}

impl From<ConditionField> for String {
    fn from(field: ConditionField) -> Self {
        field.to_string()
    }
}

impl TryFrom<String> for ConditionField {
    type Error = FieldError;

    fn try_from(name: String) -> Result<Self, FieldError> {
        Self::parse(&name)
    }
}
