//! Deciding whether a condition is true of a ticket, and from when.

use std::time::Duration;

use serde_json::{Value, json};

use super::{Condition, ConditionField, Operator, Rule, TicketField, ValueKind};
use crate::automation::AutomationContext;
use crate::id::IdRef;
use crate::input::Input;
use crate::tickets::rating::Score;
use crate::tickets::{Priority, Ticket};
use crate::time::Time;

/// Everything that is needed to evaluate a condition.
#[derive(Clone, Copy)]
pub(super) struct Facts<'a> {
    pub context: &'a AutomationContext,
    pub ticket: &'a Ticket,
    /// The ticket before the change. Without it, `changed_to` counts as `is`.
    pub before: Option<&'a Ticket>,
    /// The value of the field `text`, in lower case.
    pub text: &'a str,
    pub now: Time,
}

impl Facts<'_> {
    pub fn matches(&self, rule: &Rule) -> bool {
        self.matches_from(rule).is_some_and(|from| from <= self.now)
    }

    /// From when the rule matches if the ticket stays as it is. `None` if it never does.
    pub fn matches_from(&self, rule: &Rule) -> Option<Time> {
        let mut from = self.earliest_time();
        for condition in &rule.all {
            from = from.max(self.true_from(condition)?);
        }
        if rule.any.is_empty() {
            return Some(from);
        }
        rule.any.iter().filter_map(|condition| self.true_from(condition)).min().map(|first| first.max(from))
    }

    pub fn is_true(&self, condition: &Condition) -> bool {
        self.true_from(condition).is_some_and(|from| from <= self.now)
    }

    /// The ticket's value, in the form in which a condition gives it.
    pub fn value(&self, field: &ConditionField) -> Value {
        let Self { context, ticket, .. } = *self;
        let config = &context.config;
        let field = match field {
            ConditionField::Ticket(field) => *field,
            ConditionField::Custom(key) => {
                let field = config.field_named(key.as_str());
                return json!(field.and_then(|field| ticket.custom_fields.get(&field.id)));
            }
        };
        let requester = context.person(ticket.requester);
        match field {
            TicketField::Status => json!(ticket.status),
            TicketField::Priority => json!(ticket.priority),
            TicketField::Title => json!(ticket.title),
            TicketField::Text => json!(self.text),
            TicketField::RequesterEmail => json!(requester.and_then(|person| person.email.as_ref())),
            TicketField::Organization => json!(requester.and_then(|person| person.organization_id)),
            TicketField::Mailbox => json!(context.mailbox_of(ticket).map(|mailbox| &mailbox.address)),
            TicketField::Channel => json!(ticket.channel),
            TicketField::Department => json!(config.existing_department(ticket.department)),
            TicketField::Assignee => json!(ticket.assignee),
            TicketField::IssueType => {
                json!(ticket.issue_type.and_then(|id| config.issue_type(id)).map(|kind| &kind.key))
            }
            TicketField::Tags => json!(ticket.tags),
            TicketField::WaitingOn => json!(ticket.waiting_on),
            TicketField::Satisfaction => json!(ticket.score()),
            TicketField::InBusinessHours => json!(config.is_in_business_hours(ticket.department, self.now)),
            _ => json!(self.clock_start(field).map(|start| self.now.since(start).as_secs() / 3600)),
        }
    }

    /// The time from which a condition counts as true if it involves no wait. This is the ticket's creation and not
    /// `now`, so that a due time is the same whenever it is computed. It is never later than `now`.
    fn earliest_time(&self) -> Time {
        self.ticket.created_at.min(self.now)
    }

    fn true_from(&self, condition: &Condition) -> Option<Time> {
        match condition.field {
            ConditionField::Ticket(field) if condition.field.value_kind() == ValueKind::Hours => {
                let wait = Duration::try_from_secs_f64(condition.value.as_f64()? * 3600.0).ok()?;
                Some(self.clock_start(field)? + wait)
            }
            _ => self.compare(condition).then(|| self.earliest_time()),
        }
    }

    /// The time from which a field such as `hours_waiting` is measured. `None` while its clock is not running.
    fn clock_start(&self, field: TicketField) -> Option<Time> {
        let ticket = self.ticket;
        match field {
            TicketField::HoursWaiting => ticket.waiting_since(),
            TicketField::HoursWithoutReply => ticket.needs_reply_since(),
            TicketField::HoursSinceLastMessage => Some(ticket.queue_state().last_message_at),
            TicketField::HoursSinceResolved => ticket.finished_at(),
            _ => Some(ticket.created_at),
        }
    }

    fn compare(&self, condition: &Condition) -> bool {
        match condition.op {
            Operator::Is => self.equals(condition),
            Operator::IsNot => !self.equals(condition),
            Operator::ChangedTo => {
                let was_equal = self.before.is_some_and(|ticket| Facts { ticket, ..*self }.equals(condition));
                self.equals(condition) && !was_equal
            }
            Operator::Contains => self.contains(condition),
            Operator::AtLeast => self.is_at_least(condition),
        }
    }

    fn equals(&self, condition: &Condition) -> bool {
        let Self { context, ticket, .. } = *self;
        let wanted = &condition.value;
        let is_id = |id: Value| !wanted.is_null() && id == *wanted;
        let is_wanted = |value: &Value| lower_case(value).trim() == lower_case(wanted).trim();
        match &condition.field {
            ConditionField::Ticket(TicketField::Assignee) => {
                IdRef::same(IdRef::read(wanted).ok(), ticket.assignee)
            }
            ConditionField::Ticket(TicketField::Tags) => ticket.tags.iter().any(|tag| is_wanted(&json!(tag))),
            ConditionField::Ticket(TicketField::Mailbox) if is_id(json!(ticket.mailbox)) => true,
            ConditionField::Ticket(TicketField::IssueType) if is_id(json!(ticket.issue_type)) => true,
            ConditionField::Custom(key) => context.config.field_named(key.as_str()).is_some_and(|field| {
                lower_case(&self.value(&condition.field)) == lower_case(&condition.typed_value(field))
            }),
            field => is_wanted(&self.value(field)),
        }
    }

    fn contains(&self, condition: &Condition) -> bool {
        let wanted = lower_case(&condition.value);
        match &condition.field {
            ConditionField::Ticket(TicketField::Tags) => self.equals(condition),
            ConditionField::Ticket(TicketField::Text) => self.text.contains(&wanted),
            field => lower_case(&self.value(field)).contains(&wanted),
        }
    }

    fn is_at_least(&self, condition: &Condition) -> bool {
        let key = match &condition.field {
            ConditionField::Custom(key) => key,
            ConditionField::Ticket(TicketField::Satisfaction) => {
                return Score::read(&condition.value).is_ok_and(|least| self.ticket.score() >= Some(least));
            }
            ConditionField::Ticket(_) => {
                return Priority::read(&condition.value).is_ok_and(|least| self.ticket.priority >= least);
            }
        };
        let Some(field) = self.context.config.field_named(key.as_str()) else { return false };
        match (self.value(&condition.field), condition.typed_value(field)) {
            (Value::Number(value), Value::Number(least)) => value.as_f64() >= least.as_f64(),
            (Value::String(date), Value::String(least)) => date >= least,
            _ => false,
        }
    }
}

pub(super) fn lower_case(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.to_lowercase(),
        other => other.to_string(),
    }
}
