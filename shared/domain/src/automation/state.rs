//! What automation remembers about one ticket.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::rules::RuleId;
use crate::input::{FieldError, Input};
use crate::is_default;
use crate::tickets::queue::MessageKind;
use crate::tickets::{Channel, Ticket};
use crate::time::Time;

/// Only the write path changes this. A change to it does not count as an edit of the ticket. It is never shown.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct AutomationState {
    /// When the next timed rule or auto-close is due.
    #[serde(default, skip_serializing_if = "is_default")]
    pub due_at: Option<Time>,
    /// The timed rules that have run, and whose conditions have been true since.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fired: Vec<RuleId>,
    /// When the ticket began to wait, or when staff last replied during the wait.
    #[serde(default, skip_serializing_if = "is_default")]
    pub waiting_since: Option<Time>,
    /// For an imported ticket: whether someone has written on it since.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_written_on: bool,
    /// The time of the import, for a ticket that was imported as resolved. Auto-close counts from then, so that
    /// the import can still be corrected.
    #[serde(default, skip_serializing_if = "is_default")]
    pub imported_at: Option<Time>,
    /// Whether a person has removed the assignee, so that auto-assignment must leave the ticket alone.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_left_unassigned: bool,
    /// Whether auto-assignment chose the current assignee.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_auto_assigned: bool,
    /// When the latest unanswered message from outside reached the current assignee.
    #[serde(default, skip_serializing_if = "is_default")]
    pub customer_returned_at: Option<Time>,
}

/// Who has changed a ticket's assignee.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Assigner {
    Person,
    RuleOrJob,
    AutoAssignment,
}

/// How many days after it was resolved a ticket closes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct AutoCloseDays(pub u16);

impl AutoCloseDays {
    const MAX: u16 = 365;
    /// For a company that is created in the console.
    pub const SUGGESTED: Self = Self(4);

    pub fn duration(self) -> Duration {
        Duration::from_hours(24 * u64::from(self.0))
    }
}

impl Input for AutoCloseDays {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let days = u16::try_from(u64::read(value)?).ok().filter(|days| (1..=Self::MAX).contains(days));
        days.map(Self).ok_or_else(|| FieldError::other(format!("Enter 1 to {} days.", Self::MAX)))
    }

    fn schema() -> Value {
        json!({"type": "integer", "minimum": 1, "maximum": Self::MAX})
    }
}

impl Ticket {
    /// Whether rules and auto-assignment act on it. An imported ticket is left alone until someone writes on it.
    pub fn is_automated(&self) -> bool {
        self.spam.is_none() && (self.channel != Channel::Import || self.automation.is_written_on)
    }

    /// `None` unless the ticket is resolved, and its company closes resolved tickets.
    pub fn auto_close_at(&self, days: Option<AutoCloseDays>) -> Option<Time> {
        let resolved_at = self.finished_at().filter(|_| !self.is_closed() && self.spam.is_none())?;
        let start =
            self.automation.imported_at.map_or(resolved_at, |imported_at| imported_at.max(resolved_at));
        Some(start + days?.duration())
    }

    /// Records when a wait starts. `message` is what a person wrote with the change from `before`.
    pub fn track_waiting(&mut self, before: Option<&Self>, message: Option<MessageKind>, now: Time) {
        let same_wait = before.filter(|before| before.waiting_on == self.waiting_on);
        let earlier_start = same_wait.and_then(Self::waiting_since);
        let start = earlier_start.filter(|_| message != Some(MessageKind::StaffReply)).unwrap_or(now);
        self.automation.waiting_since = self.waiting_on.map(|_| start);
    }

    pub fn waiting_since(&self) -> Option<Time> {
        self.waiting_on.map(|_| self.automation.waiting_since.unwrap_or(self.updated_at))
    }

    /// Records what auto-assignment must know of the change from `before`.
    pub fn track_assignment(
        &mut self,
        before: &Self,
        message: Option<MessageKind>,
        assigner: Assigner,
        now: Time,
    ) {
        let state = &mut self.automation;
        let is_from_outside = message == Some(MessageKind::FromOutside);
        if before.assignee != self.assignee {
            state.is_left_unassigned = assigner == Assigner::Person && self.assignee.is_none();
            state.is_auto_assigned = assigner == Assigner::AutoAssignment;
            state.customer_returned_at = None;
        } else if is_from_outside {
            state.customer_returned_at = self.assignee.map(|_| now);
        }
        if is_from_outside || before.department != self.department {
            state.is_left_unassigned = false;
        }
        if message == Some(MessageKind::StaffReply) || self.status.is_finished() {
            state.customer_returned_at = None;
        }
    }
}
