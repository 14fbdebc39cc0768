//! The steps of the write path that run a company's rules, and that keep a ticket's automation state up to date.

use deskless_auth::policy::Grant;
use deskless_domain::automation::macros::AutomationName;
use deskless_domain::automation::rules::{Rule, RuleMessage, RuleOutcome, RuleRun, TicketUpdate};
use deskless_domain::automation::{Assigner, AutomationContext, Reference};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::PersonId;
use deskless_domain::tickets::conversation::{Comment, Sender, Visibility};
use deskless_domain::tickets::queue::{Message, MessageKind};
use deskless_domain::tickets::{Channel, Status, Ticket};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, keys};

use super::{Cause, TicketChange};
use crate::Result;
use crate::tickets::automation_context::{load_company, load_context, load_rules, references_of};

/// A company's rules, with the records that they name.
pub(super) struct Automation {
    rules: Vec<Rule>,
    context: AutomationContext,
}

/// What rules have added to a change.
pub(super) struct RuleEffects {
    /// The ticket as the change's author left it.
    pub requested: Ticket,
    pub outcome: RuleOutcome,
    /// The outcome's messages, each with its rule's name.
    pub comments: Vec<(Comment, AutomationName)>,
}

impl Automation {
    fn rule_run(&self, now: Time) -> RuleRun<'_> {
        RuleRun { rules: &self.rules, context: &self.context, now }
    }
}

impl TicketChange {
    /// `None` if the change involves no automation. Only a company that has rules pays a round trip.
    pub(super) async fn load_automation(
        &self,
        loader: &mut BatchLoader<'_>,
        grant: Grant,
    ) -> Result<Option<Automation>> {
        if self.bookkeeping.is_some() || self.is_import() {
            return Ok(None);
        }
        loader.prefetch(keys::rules(self.after.company));
        let Some(company) = load_company(loader, grant).await? else { return Ok(None) };
        let mut rules = load_rules(loader, grant).await?.rules;
        // A disabled timed rule is kept if it has run on this ticket, so that the ticket keeps its record of that.
        rules.retain(|rule| rule.enabled || self.after.automation.fired.contains(&rule.id));
        if rules.is_empty() {
            let context = AutomationContext::new(&company, CompanyConfig::empty(company.id));
            return Ok(Some(Automation { rules, context }));
        }
        let actor = grant.actor().person().map(|actor| Reference::Person(actor.into()));
        let references =
            rules.iter().flat_map(Rule::references).chain(references_of(&self.after)).chain(actor);
        let mut context = load_context(loader, grant, references.collect()).await?;
        context.people.splice(..0, self.new_requester.clone());
        Ok(Some(Automation { rules, context }))
    }

    pub(super) fn run_rules(
        &mut self,
        automation: &Automation,
        actor: Option<PersonId>,
        now: Time,
    ) -> Result<()> {
        let run = automation.rule_run(now);
        let mut outcome = RuleOutcome::default();
        if self.after.channel == Channel::Import && self.message_kind().is_some() {
            self.after.automation.is_written_on = true;
        }
        let mut ticket = self.after.clone();
        match self.cause {
            Cause::Request => {}
            Cause::Time => {
                run.for_time(&mut ticket, &mut outcome);
                if ticket == self.after {
                    self.close_if_due(&automation.context, now)?;
                    ticket.clone_from(&self.after);
                }
            }
            Cause::AutoAssignment | Cause::Triage => return Ok(()),
        }
        let comment = self.comment.as_ref().map(|(comment, _)| comment);
        run.for_change(
            &mut ticket,
            TicketUpdate { before: self.before.as_ref(), comment, actor },
            &mut outcome,
        );
        let requested = std::mem::replace(&mut self.after, ticket);
        if outcome != RuleOutcome::default() {
            self.record_rule_effects(requested, outcome, &automation.context, now);
        }
        Ok(())
    }

    /// This step follows the update of the queue state, because timed rules count their hours from that state.
    pub(super) fn update_automation_state(
        &mut self,
        automation: &Automation,
        actor: Option<PersonId>,
        now: Time,
    ) {
        let run = automation.rule_run(now);
        let (message, assigner) = (self.message_kind(), self.assigner(actor));
        let ticket = &mut self.after;
        ticket.track_waiting(self.before.as_ref(), message, now);
        if let Some(before) = &self.before {
            ticket.track_assignment(before, message, assigner, now);
            if self.cause != Cause::Time {
                run.reset_fired(before, ticket);
            }
        }
        ticket.automation.due_at = run.due_at(ticket);
    }

    /// Auto-close is all the automation that an import schedules.
    pub(super) async fn schedule_imported(
        &mut self,
        loader: &mut BatchLoader<'_>,
        grant: Grant,
        now: Time,
    ) -> Result<()> {
        let is_newly_stored = self.before.is_none() || self.is_correction;
        if self.is_import() && is_newly_stored && self.after.status.can_be_reopened() {
            let days = load_company(loader, grant).await?.and_then(|company| company.auto_close_days);
            self.after.automation.imported_at = Some(now);
            self.after.automation.due_at = self.after.auto_close_at(days);
        }
        Ok(())
    }

    fn close_if_due(&mut self, context: &AutomationContext, now: Time) -> Result<()> {
        if self.after.auto_close_at(context.auto_close_days).is_some_and(|due_at| due_at <= now) {
            self.after.set_status(Status::Closed, now)?;
            self.is_quiet = true;
        }
        Ok(())
    }

    fn record_rule_effects(
        &mut self,
        requested: Ticket,
        outcome: RuleOutcome,
        context: &AutomationContext,
        now: Time,
    ) {
        let ticket = &mut self.after;
        // A rule has resolved again what a reply reopened.
        if let Some(before) = self.before.as_ref().filter(|before| before.status.is_finished())
            && !requested.status.is_finished()
            && ticket.status.is_finished()
        {
            ticket.resolution.clone_from(&before.resolution);
        }
        if outcome.messages.iter().any(|message| message.visibility == Visibility::Public) {
            ticket.touch(now);
        }
        let to_comment = |RuleMessage { rule, visibility, body }: RuleMessage| {
            let byline = (visibility == Visibility::Public).then(|| context.company_name.clone());
            let comment = Comment::new(ticket, PersonId::SYSTEM, body, visibility, now);
            (Comment { sent_by: Some(Sender::Automatic), byline, ..comment }, rule)
        };
        let comments = outcome.messages.iter().cloned().map(to_comment).collect();
        self.rule_effects = Some(RuleEffects { requested, outcome, comments });
    }

    /// What a person has written with this change.
    fn message_kind(&self) -> Option<MessageKind> {
        let comment =
            self.comment.as_ref().and_then(|(comment, _)| Message::of_comment(comment, &self.after));
        let resolution = self.has_new_resolution().then_some(MessageKind::StaffReply);
        resolution.or(comment.map(|message| message.kind))
    }

    fn assigner(&self, actor: Option<PersonId>) -> Assigner {
        let is_as_requested = self.requested().assignee == self.after.assignee;
        match self.cause {
            Cause::AutoAssignment => Assigner::AutoAssignment,
            _ if actor.is_some() && is_as_requested => Assigner::Person,
            _ => Assigner::RuleOrJob,
        }
    }

    fn is_import(&self) -> bool {
        (self.before.is_none() && self.after.channel == Channel::Import)
            || self.is_correction
            || !self.imported_comments.is_empty()
    }
}
