//! Timed rules: when a ticket is due for one, and running those that are due.
//!
//! A timed rule runs once each time that its conditions become true. So a ticket lists the rules that have run on
//! it, and a rule leaves that list when a later change finds its conditions false. What timed rules change does not
//! count for that. Otherwise two of them could undo each other for ever.

use super::facts::Facts;
use super::{Rule, RuleOutcome, RuleRun, TicketUpdate};
use crate::tickets::Ticket;
use crate::time::Time;

impl RuleRun<'_> {
    /// Applies the timed rules that are due, in order.
    pub fn for_time(&self, ticket: &mut Ticket, outcome: &mut RuleOutcome) {
        let before = ticket.clone();
        let update = TicketUpdate { before: Some(&before), ..TicketUpdate::default() };
        let text = update.text(ticket);
        for rule in self.rules {
            if self.rule_due_at(rule, self.facts(ticket, &text)).is_some_and(|due_at| due_at <= self.now) {
                self.apply(rule, ticket, update, outcome);
                ticket.automation.fired.push(rule.id);
            }
        }
    }

    /// When the next timed rule or auto-close is due, if `ticket` stays as it is.
    pub fn due_at(&self, ticket: &Ticket) -> Option<Time> {
        let auto_close_at = ticket.auto_close_at(self.context.auto_close_days);
        if !self.rules.iter().any(Rule::is_timed) {
            return auto_close_at;
        }
        let text = TicketUpdate::default().text(ticket);
        let rules = self.rules.iter().filter_map(|rule| self.rule_due_at(rule, self.facts(ticket, &text)));
        rules.chain(auto_close_at).min()
    }

    /// Whether `rule` is due for `ticket` now.
    pub fn is_due(&self, rule: &Rule, ticket: &Ticket) -> bool {
        let text = TicketUpdate::default().text(ticket);
        self.rule_due_at(rule, self.facts(ticket, &text)).is_some_and(|due_at| due_at <= self.now)
    }

    /// Lets a rule run again if its conditions were false before or after a change.
    pub fn reset_fired(&self, before: &Ticket, after: &mut Ticket) {
        let mut fired = std::mem::take(&mut after.automation.fired);
        for ticket in [before, after].into_iter().filter(|_| !before.automation.fired.is_empty()) {
            let text = TicketUpdate::default().text(ticket);
            let facts = self.facts(ticket, &text);
            fired.retain(|id| self.rules.iter().any(|rule| rule.id == *id && facts.matches(rule)));
        }
        after.automation.fired = fired;
    }

    fn rule_due_at(&self, rule: &Rule, facts: Facts) -> Option<Time> {
        let ticket = facts.ticket;
        let is_candidate = rule.is_timed() && rule.enabled && !ticket.automation.fired.contains(&rule.id);
        if !is_candidate || !ticket.is_automated() || ticket.is_closed() {
            return None;
        }
        facts.matches_from(rule).filter(|_| self.is_usable(rule))
    }
}
