//! Running a company's rules for one change to a ticket.
//!
//! A run reads no clock and no store, so a replay gives the same result. It evaluates each rule once, so it always
//! ends.

use serde_json::Value;

use super::facts::Facts;
use super::{Condition, NotifyTarget, Rule, RuleId, RuleTrigger};
use crate::automation::AutomationContext;
use crate::automation::macros::AutomationName;
use crate::automation::template::TemplateValues;
use crate::id::PersonId;
use crate::input::{Input, ValidationErrors};
use crate::tickets::conversation::{BodyFormat, Comment, CommentBody, Sender, Visibility};
use crate::tickets::{Status, Ticket};
use crate::time::Time;

/// The messages are committed with the change, and a transaction's size is limited.
const MAX_MESSAGES: usize = 5;

/// One company's rules at one moment.
#[derive(Clone, Copy)]
pub struct RuleRun<'a> {
    pub rules: &'a [Rule],
    pub context: &'a AutomationContext,
    pub now: Time,
}

/// The change that rules are run for.
#[derive(Clone, Copy, Default)]
pub struct TicketUpdate<'a> {
    /// The ticket before the change. `None` if it is new.
    pub before: Option<&'a Ticket>,
    /// The comment that comes with the change.
    pub comment: Option<&'a Comment>,
    pub actor: Option<PersonId>,
}

/// What rules have done, beside changing the ticket.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RuleOutcome {
    /// The names of the rules that changed the ticket.
    pub changed_by: Vec<AutomationName>,
    pub messages: Vec<RuleMessage>,
    pub notify: Vec<NotifyTarget>,
    /// The rules that ask for those notifications.
    pub notified_by: Vec<(RuleId, AutomationName)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RuleMessage {
    pub rule: AutomationName,
    pub visibility: Visibility,
    pub body: CommentBody,
}

/// What one rule would do to one ticket, and why.
#[derive(Debug, Clone)]
pub struct RuleTest {
    pub matches: bool,
    pub all: Vec<ConditionResult>,
    pub any: Vec<ConditionResult>,
    /// What keeps the rule from running whatever its conditions say, or from replying.
    pub obstacles: Vec<String>,
    /// The ticket as the rule would leave it.
    pub after: Ticket,
    pub outcome: RuleOutcome,
}

#[derive(Debug, Clone)]
pub struct ConditionResult {
    pub condition: Condition,
    /// The ticket's value.
    pub actual: Value,
    pub is_true: bool,
}

impl RuleRun<'_> {
    /// Applies the rules that the change triggers to `ticket`, in order. A rule sees what earlier ones did.
    pub fn for_change(&self, ticket: &mut Ticket, update: TicketUpdate, outcome: &mut RuleOutcome) {
        if !ticket.is_automated() {
            return;
        }
        let before = update.before.unwrap_or(ticket).clone();
        let text = update.text(ticket);
        for rule in self.rules.iter().filter(|rule| rule.enabled) {
            let facts = Facts { before: Some(&before), ..self.facts(ticket, &text) };
            if update.triggers(rule.on, ticket) && facts.matches(rule) && self.is_usable(rule) {
                self.apply(rule, ticket, update, outcome);
            }
        }
    }

    /// Tries `rule` as if its trigger had just happened, whether or not it is enabled. `reply` is the customer's
    /// latest.
    pub fn test(&self, rule: &Rule, ticket: &Ticket, reply: Option<&Comment>) -> RuleTest {
        let update = TicketUpdate {
            before: Some(ticket).filter(|_| rule.on != RuleTrigger::TicketCreated),
            comment: reply.filter(|_| rule.on == RuleTrigger::CustomerReplied),
            actor: None,
        };
        let text = update.text(ticket);
        let facts = self.facts(ticket, &text);
        let as_written = update.text_as_written(ticket);
        let shown = self.facts(ticket, &as_written);
        let result = |condition: &Condition| ConditionResult {
            condition: condition.clone(),
            actual: crate::events::truncate_value(&shown.value(&condition.field)),
            is_true: facts.is_true(condition),
        };
        let mut test = RuleTest {
            matches: facts.matches(rule),
            all: rule.all.iter().map(result).collect(),
            any: rule.any.iter().map(result).collect(),
            obstacles: self.obstacles(rule, ticket),
            after: ticket.clone(),
            outcome: RuleOutcome::default(),
        };
        if test.matches && test.obstacles.is_empty() {
            self.apply(rule, &mut test.after, update, &mut test.outcome);
            let reason = self.reason_not_to_reply(ticket, update).filter(|_| rule.actions.reply.is_some());
            test.obstacles.extend(reason.map(|reason| format!("The reply is left out, because {reason}.")));
        }
        test
    }

    pub(super) fn facts<'a>(&'a self, ticket: &'a Ticket, text: &'a str) -> Facts<'a> {
        Facts { context: self.context, ticket, before: None, text, now: self.now }
    }

    pub(super) fn is_usable(&self, rule: &Rule) -> bool {
        rule.problems(self.context) == ValidationErrors::default()
    }

    pub(super) fn apply(
        &self,
        rule: &Rule,
        ticket: &mut Ticket,
        update: TicketUpdate,
        outcome: &mut RuleOutcome,
    ) {
        let actions = &rule.actions;
        let before = ticket.clone();
        actions.changes.apply(ticket, self.context, update.actor, self.now);
        if *ticket != before {
            outcome.changed_by.push(rule.name.clone());
        }
        let may_reply = self.reason_not_to_reply(ticket, update).is_none();
        for (_, template, visibility) in actions.messages() {
            let agent = self.context.person(ticket.assignee);
            let values = TemplateValues { context: self.context, ticket, agent, visibility };
            let is_allowed = may_reply || visibility == Visibility::Internal;
            if let Ok(body) = CommentBody::parse(&template.fill(values, BodyFormat::Text))
                && is_allowed
                && outcome.messages.len() < MAX_MESSAGES
            {
                outcome.messages.push(RuleMessage { rule: rule.name.clone(), visibility, body });
            }
        }
        if !actions.notify.is_empty() {
            let new: Vec<_> =
                actions.notify.iter().filter(|target| !outcome.notify.contains(target)).collect();
            outcome.notify.extend(new);
            outcome.notified_by.push((rule.id, rule.name.clone()));
        }
    }

    fn reason_not_to_reply(&self, ticket: &Ticket, update: TicketUpdate) -> Option<&'static str> {
        let TicketUpdate { before, comment, .. } = update;
        // Until staff have answered, the ticket's first email is the one that a reply would answer.
        let first_email = ticket.mail.as_ref().filter(|_| ticket.first_response_at.is_none());
        let answered_email = comment.map_or(first_email, |comment| comment.mail.as_ref());
        let is_deactivated = self.context.person(ticket.requester).is_some_and(|person| !person.is_active());
        let is_from_staff = ticket.outbound.is_some() || ticket.split_from.is_some();
        let reasons = [
            (
                comment.is_some_and(|comment| comment.visibility == Visibility::Internal),
                "it would answer a note",
            ),
            (answered_email.is_some_and(|email| email.wants_no_answer), "it would answer automatic mail"),
            (is_deactivated, "the requester is deactivated"),
            (before.is_some_and(Ticket::is_closed), "the ticket is closed"),
            (before.is_none() && is_from_staff, "staff started the ticket"),
        ];
        reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    }

    fn obstacles(&self, rule: &Rule, ticket: &Ticket) -> Vec<String> {
        let problems = rule.problems(self.context).sentences();
        let has_run = rule.is_timed() && ticket.automation.fired.contains(&rule.id);
        let states = [
            (ticket.spam.is_some(), "No rule runs on spam."),
            (
                !ticket.is_automated() && ticket.spam.is_none(),
                "Nobody has written on this ticket since its import.",
            ),
            (rule.is_timed() && ticket.status == Status::Closed, "No timed rule runs on a closed ticket."),
            (has_run, "The rule has already run on this ticket."),
        ];
        let states =
            states.into_iter().filter(|(applies, _)| *applies).map(|(_, sentence)| sentence.to_owned());
        problems.into_iter().map(|problem| format!("The rule is broken at {problem}")).chain(states).collect()
    }
}

impl TicketUpdate<'_> {
    fn triggers(&self, trigger: RuleTrigger, ticket: &Ticket) -> bool {
        match (trigger, self.before) {
            (RuleTrigger::TicketCreated, before) => before.is_none(),
            (RuleTrigger::TicketUpdated, Some(before)) => has_changed_field(before, ticket),
            (RuleTrigger::CustomerReplied, Some(_)) => {
                self.comment.is_some_and(|comment| comment.sender(ticket) == Sender::Customer)
            }
            _ => false,
        }
    }

    /// The value of the field `text`, in lower case.
    pub(super) fn text(&self, ticket: &Ticket) -> String {
        self.text_as_written(ticket).to_lowercase()
    }

    /// A note's text is never used, since a rule's effects can show to a customer.
    fn text_as_written(&self, ticket: &Ticket) -> String {
        let reply = self.comment.filter(|comment| comment.visibility == Visibility::Public);
        reply.map_or_else(|| ticket.unquoted_description(), Comment::unquoted_text)
    }
}

fn has_changed_field(before: &Ticket, after: &Ticket) -> bool {
    let Ticket { status, priority, assignee, department, issue_type, requester, waiting_on, .. } = *after;
    (before.status, before.priority, before.assignee, before.department)
        != (status, priority, assignee, department)
        || (before.issue_type, before.requester, before.waiting_on) != (issue_type, requester, waiting_on)
        || (&before.title, &before.description, &before.category)
            != (&after.title, &after.description, &after.category)
        || (&before.tags, &before.custom_fields) != (&after.tags, &after.custom_fields)
        || before.satisfaction != after.satisfaction
}
