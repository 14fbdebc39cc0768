//! Service level agreements (SLAs): a company's targets, and each ticket's timers.
//!
//! - A *goal* ([`Goal`]) is what is timed: the first response, or the resolution.
//! - A *target* ([`Target`]) is the number of minutes allowed for each goal.
//! - A *policy* ([`SlaPolicy`]) has targets by priority, and optionally business hours. It applies to one
//!   department, or is the company's default.
//! - A *timer* ([`Timer`]) is one ticket's deadline for one goal.
//! - An *alarm* ([`Alarm`]) is a warning at 80% of the allowed time, or a breach at the deadline.
//!
//! For example, take a first response target of 60 minutes and a ticket created at 09:00. If nobody replies,
//! it gets a warning at 09:48 and is breached at 10:00. Time outside business hours does not count, and
//! neither does time that the ticket spends resolved. Time spent waiting on the customer does not count
//! towards the resolution.

mod hours;
mod input;

pub use input::SlaPolicyInput;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Channel, Priority, Ticket, WaitingOn};
use crate::companies::config::{CompanyConfig, Label};
use crate::id::{DepartmentId, SlaPolicyId};
use crate::input::{FieldError, Input};
use crate::is_default;
use crate::time::Time;

pub use hours::{BusinessHours, Day};

const MAX_MINUTES: u32 = 365 * 24 * 60;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SlaPolicy {
    pub id: SlaPolicyId,
    pub name: Label,
    /// `None` for the default policy, which applies to the tickets that no department's policy covers.
    pub department: Option<DepartmentId>,
    pub targets: Targets,
    /// `None` means that all hours count.
    pub hours: Option<BusinessHours>,
    pub created_at: Time,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(transparent)]
pub struct Targets(BTreeMap<Priority, Target>);

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Target {
    first_response_minutes: Option<u32>,
    resolution_minutes: Option<u32>,
}

impl Input for Targets {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let targets = Self::deserialize(value)
            .map_err(|error| FieldError::other(format!("Not valid targets by priority: {error:.200}.")))?;
        let minutes: Vec<_> = targets
            .0
            .values()
            .flat_map(|target| [target.first_response_minutes, target.resolution_minutes])
            .flatten()
            .collect();
        if minutes.is_empty() || !minutes.iter().all(|minutes| (1..=MAX_MINUTES).contains(minutes)) {
            return Err(FieldError::other(format!(
                "Give at least one target, each of 1 to {MAX_MINUTES} minutes."
            )));
        }
        Ok(targets)
    }

    fn schema() -> Value {
        json!({"$ref": "#/components/schemas/Targets"})
    }
}

/// A company's policies, in a form that can only be used to compute a ticket's deadlines. Only staff may read
/// policies, but a ticket that a customer writes needs deadlines too.
#[derive(Default)]
pub struct SlaPolicies(Vec<SlaPolicy>);

impl From<CompanyConfig> for SlaPolicies {
    fn from(config: CompanyConfig) -> Self {
        Self(config.sla_policies)
    }
}

impl SlaPolicy {
    fn after(&self, start: Time, length: Duration) -> Time {
        self.hours.as_ref().map_or(start + length, |hours| hours.after(start, length))
    }

    fn between(&self, start: Time, end: Time) -> Duration {
        self.hours.as_ref().map_or(end.since(start), |hours| hours.between(start, end))
    }
}

choice! {
    Goal { FirstResponse = "first_response", Resolution = "resolution" }
}

choice! {
    /// The highest alarm that a timer has raised.
    Alarm { Warning = "warning", Breach = "breach" }
}

/// One ticket's SLA state.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sla {
    pub policy: SlaPolicyId,
    /// Empty if no policy covers the ticket and no goal has a final result.
    pub timers: BTreeMap<Goal, Timer>,
    /// The goals that have already had a warning, so that a recomputed timer does not warn again.
    #[serde(default, skip_serializing_if = "is_default")]
    warned: BTreeSet<Goal>,
    /// The business time that the ticket spent resolved before being reopened.
    #[serde(default, skip_serializing_if = "is_default")]
    paused_seconds: u64,
    /// Set while the ticket is resolved or closed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stopped_at: Option<Time>,
    /// The business time of the ticket's earlier waits on its customer.
    #[serde(default, skip_serializing_if = "is_default")]
    waited_seconds: u64,
    /// Set while the ticket waits on its customer.
    #[serde(default, skip_serializing_if = "is_default")]
    waiting_since: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Timer {
    /// When 80% of the allowed time has passed.
    pub warn_at: Time,
    pub due_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub met_at: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub raised: Option<Alarm>,
}

impl Timer {
    /// Whether the target was met. `None` while that is undecided.
    pub fn was_met(&self) -> Option<bool> {
        if self.raised == Some(Alarm::Breach) {
            Some(false)
        } else {
            self.met_at.map(|met| met <= self.due_at)
        }
    }

    fn next_alarm(&self) -> Option<(Time, Alarm)> {
        match self.raised {
            _ if self.met_at.is_some() => None,
            None => Some((self.warn_at, Alarm::Warning)),
            Some(Alarm::Warning) => Some((self.due_at, Alarm::Breach)),
            Some(Alarm::Breach) => None,
        }
    }
}

impl Sla {
    fn new(policy: &SlaPolicy) -> Self {
        Self {
            policy: policy.id,
            timers: BTreeMap::new(),
            warned: BTreeSet::new(),
            paused_seconds: 0,
            stopped_at: None,
            waited_seconds: 0,
            waiting_since: None,
        }
    }

    /// Whether the clock of `goal` stands still.
    pub fn is_paused(&self, goal: Goal) -> bool {
        self.stopped_at.is_some() || (goal == Goal::Resolution && self.waiting_since.is_some())
    }

    /// The first deadline of a goal that is neither met nor paused. It may be in the past.
    pub fn next_deadline(&self) -> Option<Time> {
        self.running_timers().map(|timer| timer.due_at).min()
    }

    fn running_timers(&self) -> impl Iterator<Item = &Timer> {
        let is_running = |(goal, timer): &(&Goal, &Timer)| timer.met_at.is_none() && !self.is_paused(**goal);
        self.timers.iter().filter(is_running).map(|(_, timer)| timer)
    }

    /// The business time that does not count towards `goal`.
    fn paused_time(&self, goal: Goal) -> Duration {
        let waited = if goal == Goal::Resolution { self.waited_seconds } else { 0 };
        Duration::from_secs(self.paused_seconds + waited)
    }

    /// Removes the timers that have no final result. A breached timer keeps its deadline, and so does a first
    /// response that has been given.
    fn remove_running_timers(&mut self) {
        self.warned
            .extend(self.timers.iter().filter(|(_, timer)| timer.raised.is_some()).map(|(goal, _)| *goal));
        self.timers.retain(|goal, timer| {
            timer.raised == Some(Alarm::Breach) || (*goal == Goal::FirstResponse && timer.met_at.is_some())
        });
    }

    /// Removes the running timers if their policy has been deleted.
    pub fn remove_timers_without_policy(&mut self, config: &CompanyConfig) {
        if self.stopped_at.is_none() && config.find::<SlaPolicy>(self.policy.uuid()).is_none() {
            self.remove_running_timers();
        }
    }

    pub fn next_alarm_at(&self) -> Option<Time> {
        self.running_timers().filter_map(Timer::next_alarm).map(|(at, _)| at).min()
    }

    /// Marks and returns every alarm that is due. A late check therefore misses no alarm and repeats none.
    pub fn raise_alarms(&mut self, now: Time) -> Vec<(Goal, Alarm)> {
        let mut raised = Vec::new();
        let paused: Vec<_> = Goal::ALL.iter().filter(|goal| self.is_paused(**goal)).collect();
        for (goal, timer) in self.timers.iter_mut().filter(|(goal, _)| !paused.contains(goal)) {
            while let Some((_, alarm)) = timer.next_alarm().filter(|(at, _)| *at <= now) {
                timer.raised = Some(alarm);
                raised.push((*goal, alarm));
            }
        }
        raised
    }
}

impl Ticket {
    /// Whether deadlines must be computed for this new ticket, or for this edit from `before`.
    ///
    /// They are computed on creation, on reopening, after a wait on the customer, and when the priority or
    /// department changes. Editing a policy therefore does not move the deadlines of existing tickets.
    pub fn needs_sla_deadlines(&self, before: Option<&Self>) -> bool {
        // An imported ticket's deadlines would be in the past.
        if self.channel == Channel::Import {
            return false;
        }
        let Some(before) = before else { return true };
        let is_finished = self.status.is_finished();
        if before.status.is_finished() && is_finished {
            return false;
        }
        let is_reopened = !is_finished && self.sla.as_ref().is_some_and(|sla| sla.stopped_at.is_some());
        let has_waited = self.waiting_on != Some(WaitingOn::Customer)
            && self.sla.as_ref().is_some_and(|sla| sla.waiting_since.is_some());
        is_reopened || has_waited || before.priority != self.priority || before.department != self.department
    }

    pub fn set_sla_deadlines(&mut self, policies: &SlaPolicies, now: Time) {
        self.sla = self.compute_deadlines(&policies.0, now);
    }

    /// Stops the timers of a finished or waiting ticket, and records which goals have been met.
    pub fn update_sla_timers(&mut self, now: Time) {
        let Some(sla) = &mut self.sla else { return };
        sla.stopped_at = self.status.is_finished().then(|| sla.stopped_at.unwrap_or(now));
        let waits_on_customer = self.waiting_on == Some(WaitingOn::Customer);
        sla.waiting_since = waits_on_customer.then(|| sla.waiting_since.unwrap_or(now));
        for (goal, timer) in &mut sla.timers {
            timer.met_at = match goal {
                Goal::FirstResponse => self.first_response_at,
                Goal::Resolution => sla.stopped_at,
            };
        }
    }

    fn compute_deadlines(&self, policies: &[SlaPolicy], now: Time) -> Option<Sla> {
        let policy_of = |department| {
            policies.iter().find(|policy| {
                policy.department == department && policy.targets.0.contains_key(&self.priority)
            })
        };
        let current = policy_of(self.department).or_else(|| policy_of(None));
        let mut sla = self.sla.clone().or_else(|| current.map(Sla::new))?;
        // A pause is measured in the hours of the policy that applies now, or else of the former one.
        let hours_policy = current.or_else(|| policies.iter().find(|policy| policy.id == sla.policy));
        let seconds_since =
            |start| hours_policy.map_or(now.since(start), |policy| policy.between(start, now)).as_secs();
        sla.paused_seconds += sla.stopped_at.take().map_or(0, seconds_since);
        sla.waited_seconds += sla.waiting_since.take().map_or(0, seconds_since);
        sla.remove_running_timers();

        let Some(policy) = current else { return Some(sla) };
        let target = policy.targets.0.get(&self.priority)?;
        sla.policy = policy.id;
        // Nobody waits for a first response when staff wrote first.
        let first_response_minutes = target.first_response_minutes.filter(|_| self.outbound.is_none());
        for (goal, minutes) in
            [(Goal::FirstResponse, first_response_minutes), (Goal::Resolution, target.resolution_minutes)]
        {
            let Some(allowed) = minutes.map(|minutes| Duration::from_mins(minutes.into())) else { continue };
            let at = |used| policy.after(self.created_at, used + sla.paused_time(goal));
            let raised = sla.warned.contains(&goal).then_some(Alarm::Warning);
            let fresh = Timer { warn_at: at(allowed * 4 / 5), due_at: at(allowed), met_at: None, raised };
            sla.timers.entry(goal).or_insert(fresh);
        }
        Some(sla)
    }
}
