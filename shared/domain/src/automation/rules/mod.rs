//! Rules: changes and messages that the help desk makes by itself.
//!
//! - A rule's *trigger* ([`RuleTrigger`]) says when it is evaluated.
//! - It *matches* if all of its `all` [conditions](Condition) are true, and one of its `any` conditions is, if it
//!   has any.
//! - A *timed rule* runs when its conditions become true. That can happen without any change, as time passes.
//! - A rule is *broken* if it names something that has been deleted. It is then skipped.
//!
//! [`RuleRun`] applies a company's rules to one change. For example, with these two rules an email to the billing
//! mailbox becomes an urgent ticket of the Billing department:
//!
//! ```text
//! 1. ticket.created, mailbox is billing@acme.example  => department_id: Billing
//! 2. ticket.created, department_id is Billing         => priority: urgent
//! ```

mod apply;
mod condition;
mod condition_field;
mod facts;
mod rule_actions;
mod run;
mod timed;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::actions::PersonChoice;
use super::macros::AutomationName;
use super::{AutomationContext, Reference};
use crate::events::Audited;
use crate::id::CompanyId;
use crate::input::{FieldError, ValidationErrors};
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use condition::{Condition, ConditionsInput, MAX_CONDITIONS, Operator};
pub use condition_field::{ConditionField, TicketField, ValueKind};
pub use rule_actions::{NotifyGroup, NotifyTarget, RuleActions, RuleActionsInput};
pub use run::{ConditionResult, RuleMessage, RuleOutcome, RuleRun, RuleTest, TicketUpdate};

pub const MAX_RULES: usize = 100;
/// It keeps the rules within one DynamoDB item.
const MAX_BYTES: usize = 350_000;

uuid_type!(RuleId = now_v7);

choice! {
    RuleTrigger {
        TicketCreated = "ticket.created",
        /// A field of an existing ticket has changed.
        TicketUpdated = "ticket.updated",
        CustomerReplied = "customer.replied",
        Time = "time",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rule {
    pub id: RuleId,
    pub name: AutomationName,
    pub on: RuleTrigger,
    #[serde(default, skip_serializing_if = "is_default")]
    pub all: Vec<Condition>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub any: Vec<Condition>,
    pub actions: RuleActions,
    pub enabled: bool,
    pub created_at: Time,
    pub updated_at: Time,
}

impl Rule {
    pub fn draft(now: Time) -> Self {
        Self {
            id: RuleId::generate(),
            name: AutomationName::default(),
            on: RuleTrigger::TicketCreated,
            all: Vec::new(),
            any: Vec::new(),
            actions: RuleActions::default(),
            enabled: true,
            created_at: now,
            updated_at: now,
        }
    }

    pub fn is_timed(&self) -> bool {
        self.on == RuleTrigger::Time
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.all.iter().chain(&self.any)
    }

    pub fn references(&self) -> impl Iterator<Item = Reference> {
        self.conditions().filter_map(Condition::reference).chain(self.actions.references())
    }

    /// What the rule names that the company does not have. A rule with any such error is broken.
    pub fn problems(&self, context: &AutomationContext) -> ValidationErrors {
        let mut errors = ValidationErrors::default();
        for (path, condition) in self.conditions_with_paths() {
            errors.check(&format!("{path}.value"), condition.check(context));
        }
        self.actions.check(context, &mut errors);
        errors
    }

    /// Whether it differs from `other` only in its name and in being enabled.
    pub fn does_the_same_as(&self, other: &Self) -> bool {
        (self.on, &self.all, &self.any, &self.actions) == (other.on, &other.all, &other.any, &other.actions)
    }

    /// Whether existing tickets may have become due for it, now that it replaces `before`.
    pub fn needs_scheduling(&self, before: Option<&Self>) -> bool {
        self.is_timed()
            && self.enabled
            && before.is_none_or(|before| !before.enabled || !self.does_the_same_as(before))
    }

    /// Adds every error that keeps the rule from being saved.
    pub fn validate(&self, context: &AutomationContext, errors: &mut ValidationErrors) {
        self.check_consistency(errors);
        self.actions.check_placeholders(&context.config, errors);
        for (path, problem) in self.problems(context).iter() {
            if errors.iter().all(|(invalid, _)| invalid != path) {
                errors.add(path, problem.clone());
            }
        }
    }

    fn check_consistency(&self, errors: &mut ValidationErrors) {
        if self.conditions().count() > MAX_CONDITIONS {
            let error =
                format!("A rule may have at most {MAX_CONDITIONS} conditions, in `all` and `any` together.");
            errors.add("all", FieldError::other(error));
        }
        for (path, condition) in self.conditions_with_paths().filter(|_| self.is_timed()) {
            if condition.op == Operator::ChangedTo {
                errors.add(&format!("{path}.op"), FieldError::other("A timed rule sees no change."));
            }
            if condition.field == ConditionField::Ticket(TicketField::InBusinessHours) {
                errors.add(
                    &format!("{path}.field"),
                    FieldError::other("A timed rule cannot use business hours."),
                );
            }
        }
        let has_agent = matches!(self.on, RuleTrigger::TicketCreated | RuleTrigger::TicketUpdated);
        if self.actions.changes.assignee == Some(PersonChoice::Me) && !has_agent {
            errors
                .add("actions.assignee", FieldError::other("No agent acts on this trigger. Name a person."));
        }
    }

    fn conditions_with_paths(&self) -> impl Iterator<Item = (String, &Condition)> {
        [("all", &self.all), ("any", &self.any)].into_iter().flat_map(|(group, conditions)| {
            conditions
                .iter()
                .enumerate()
                .map(move |(index, condition)| (format!("{group}.{index}"), condition))
        })
    }
}

impl Audited for Rule {
    /// A rule can name a customer.
    const REDACTED_FIELDS: &[&str] = &["name", "all", "any", "actions"];
    const IGNORED_FIELDS: &[&str] = &["id", "created_at"];
}

/// All of a company's rules, in their order. They are one record, so that a change to a ticket reads them together
/// with the ticket.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RuleSet {
    pub company: CompanyId,
    /// Zero until the first rule is created.
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub rules: Vec<Rule>,
}

impl RuleSet {
    pub fn empty(company: CompanyId) -> Self {
        Self { company, version: 0, source: SourceItem::default(), rules: Vec::new() }
    }

    pub fn find(&self, id: RuleId) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.id == id)
    }

    /// Counted from 1.
    pub fn position(&self, id: RuleId) -> Option<usize> {
        self.rules.iter().position(|rule| rule.id == id).map(|index| index + 1)
    }

    /// Adds `rule`, or replaces the one with its id. Without a `position` it keeps its place, or comes last.
    pub fn put(&mut self, rule: Rule, position: Option<usize>) -> Result<(), FieldError> {
        let position = position.or(self.position(rule.id)).unwrap_or(usize::MAX);
        self.remove(rule.id);
        if self.rules.len() >= MAX_RULES {
            return Err(FieldError::other(format!("A company may have at most {MAX_RULES} rules.")));
        }
        self.rules.insert(position.saturating_sub(1).min(self.rules.len()), rule);
        if json!(self).to_string().len() > MAX_BYTES {
            return Err(FieldError::other(format!(
                "A company's rules may together hold at most {MAX_BYTES} bytes."
            )));
        }
        Ok(())
    }

    pub fn remove(&mut self, id: RuleId) {
        self.rules.retain(|rule| rule.id != id);
    }
}

#[cfg(test)]
mod tests;
