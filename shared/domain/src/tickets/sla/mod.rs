//! Service levels: a company's targets, and each ticket's clocks.

mod hours;
mod input;

pub use input::SlaPolicyInput;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Channel, Priority, Ticket};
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
    /// `None` for the tickets that no department's policy covers.
    pub department: Option<DepartmentId>,
    pub targets: Targets,
    /// `None` for around the clock.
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

/// A company's policies, good for working out a ticket's deadlines and for nothing else. They are for staff only,
/// yet a customer's ticket needs them too.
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

/// A ticket's clocks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sla {
    pub policy: SlaPolicyId,
    /// Empty while no policy covers the ticket and no target is settled.
    pub timers: BTreeMap<Goal, Timer>,
    /// The goals whose earlier timers gave their warning.
    #[serde(default, skip_serializing_if = "is_default")]
    warned: BTreeSet<Goal>,
    /// The business time that the ticket spent resolved before being reopened.
    #[serde(default, skip_serializing_if = "is_default")]
    paused_seconds: u64,
    /// Set while the ticket is resolved or closed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stopped_at: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Timer {
    /// When 80% of the time is used.
    pub warn_at: Time,
    pub due_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub met_at: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub raised: Option<Alarm>,
}

impl Timer {
    /// Whether the target was kept. `None` while that is open.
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
        }
    }

    /// A breach, or a first response that has been given, stands with the deadline that it had.
    fn remove_running_timers(&mut self) {
        self.warned
            .extend(self.timers.iter().filter(|(_, timer)| timer.raised.is_some()).map(|(goal, _)| *goal));
        self.timers.retain(|goal, timer| {
            timer.raised == Some(Alarm::Breach) || (*goal == Goal::FirstResponse && timer.met_at.is_some())
        });
    }

    /// Ends the running timers if their policy has been deleted.
    pub fn remove_timers_without_policy(&mut self, config: &CompanyConfig) {
        if self.stopped_at.is_none() && config.find::<SlaPolicy>(self.policy.uuid()).is_none() {
            self.remove_running_timers();
        }
    }

    pub fn next_alarm_at(&self) -> Option<Time> {
        self.timers
            .values()
            .filter(|_| self.stopped_at.is_none())
            .filter_map(Timer::next_alarm)
            .map(|(at, _)| at)
            .min()
    }

    /// Marks and returns every alarm that is due, so that a late look misses none and repeats none.
    pub fn raise_alarms(&mut self, now: Time) -> Vec<(Goal, Alarm)> {
        let mut raised = Vec::new();
        for (goal, timer) in self.timers.iter_mut().filter(|_| self.stopped_at.is_none()) {
            while let Some((_, alarm)) = timer.next_alarm().filter(|(at, _)| *at <= now) {
                timer.raised = Some(alarm);
                raised.push((*goal, alarm));
            }
        }
        raised
    }
}

impl Ticket {
    /// Whether deadlines must be worked out for this new ticket, or for this edit from `before`.
    ///
    /// That happens on creation, on reopening, and when the priority or department changes. So editing a policy
    /// moves no deadline that a ticket already has.
    pub fn needs_sla_deadlines(&self, before: Option<&Self>) -> bool {
        // An imported ticket's deadlines would lie in the past.
        if self.channel == Channel::Import {
            return false;
        }
        let Some(before) = before else { return true };
        let is_finished = self.status.is_finished();
        if before.status.is_finished() && is_finished {
            return false;
        }
        let is_reopened = !is_finished && self.sla.as_ref().is_some_and(|sla| sla.stopped_at.is_some());
        is_reopened || before.priority != self.priority || before.department != self.department
    }

    pub fn set_sla_deadlines(&mut self, policies: &SlaPolicies, now: Time) {
        self.sla = self.compute_deadlines(&policies.0, now);
    }

    /// Stops the timers of a finished ticket, and records which goals have been met.
    pub fn update_sla_timers(&mut self, now: Time) {
        let Some(sla) = &mut self.sla else { return };
        sla.stopped_at = self.status.is_finished().then(|| sla.stopped_at.unwrap_or(now));
        for (goal, timer) in &mut sla.timers {
            timer.met_at = match goal {
                Goal::FirstResponse => self.first_response_at,
                Goal::Resolution => sla.stopped_at,
            };
        }
    }

    fn compute_deadlines(&self, policies: &[SlaPolicy], now: Time) -> Option<Sla> {
        let covering = |department| {
            policies.iter().find(|policy| {
                policy.department == department && policy.targets.0.contains_key(&self.priority)
            })
        };
        let current = covering(self.department).or_else(|| covering(None));
        let mut sla = self.sla.clone().or_else(|| current.map(Sla::new))?;
        if let Some(stopped_at) = sla.stopped_at.take() {
            let policy = current.or_else(|| policies.iter().find(|policy| policy.id == sla.policy));
            sla.paused_seconds +=
                policy.map_or(now.since(stopped_at), |policy| policy.between(stopped_at, now)).as_secs();
        }
        sla.remove_running_timers();

        let Some(policy) = current else { return Some(sla) };
        let target = policy.targets.0.get(&self.priority)?;
        sla.policy = policy.id;
        for (goal, minutes) in [
            (Goal::FirstResponse, target.first_response_minutes),
            (Goal::Resolution, target.resolution_minutes),
        ] {
            let Some(allowed) = minutes.map(|minutes| Duration::from_mins(minutes.into())) else { continue };
            let at = |used| policy.after(self.created_at, used + Duration::from_secs(sla.paused_seconds));
            let raised = sla.warned.contains(&goal).then_some(Alarm::Warning);
            let fresh = Timer { warn_at: at(allowed * 4 / 5), due_at: at(allowed), met_at: None, raised };
            sla.timers.entry(goal).or_insert(fresh);
        }
        Some(sla)
    }
}
