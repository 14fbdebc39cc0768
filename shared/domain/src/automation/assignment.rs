//! Auto-assignment: choosing which of a department's members gets a ticket.
//!
//! - A member is *available* unless they have said that they are away.
//! - A member's *load* is the number of their open and in-progress tickets, in any department.
//! - A member's *turns* ([`AssignmentTurns`]) say when they last got a ticket from each department.
//!
//! Assigning a ticket writes the chosen member's turns with a version check. Two workers that choose the same
//! member at once therefore conflict, and one chooses again. No item is shared by the department or the company.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::SourceItem;
use crate::companies::config::department::Department;
use crate::id::{CompanyId, DepartmentId, PersonId};
use crate::identity::person::Person;
use crate::input::{FieldError, Input};
use crate::tickets::queue::QueueRow;
use crate::time::Time;

choice! {
    #[derive(Default)]
    AutoAssign {
        #[default]
        Off = "off",
        /// The member whose last ticket from the department is longest ago.
        RoundRobin = "round_robin",
        /// The member with the lowest load. Among equals, as for `round_robin`.
        LeastLoaded = "least_loaded",
    }
}

/// A member with this load gets no further ticket by auto-assignment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct MaxOpenTickets(pub u16);

impl MaxOpenTickets {
    const MAX: u16 = 10_000;
}

impl Input for MaxOpenTickets {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let max = u16::try_from(u64::read(value)?).ok().filter(|max| (1..=Self::MAX).contains(max));
        max.map(Self).ok_or_else(|| FieldError::other(format!("Enter a number from 1 to {}.", Self::MAX)))
    }

    fn schema() -> Value {
        json!({"type": "integer", "minimum": 1, "maximum": Self::MAX})
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AssignmentTurns {
    pub company: CompanyId,
    pub person: PersonId,
    /// Zero until the person's first turn.
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    last_turns: BTreeMap<DepartmentId, Time>,
}

impl AssignmentTurns {
    pub fn empty(company: CompanyId, person: PersonId) -> Self {
        Self { company, person, version: 0, source: SourceItem::default(), last_turns: BTreeMap::new() }
    }
}

/// A member of staff, as auto-assignment sees them.
#[derive(Debug, Clone)]
pub struct Agent {
    pub person: Person,
    pub turns: AssignmentTurns,
    pub load: usize,
}

impl Agent {
    fn last_turn(&self, department: DepartmentId) -> Option<Time> {
        self.turns.last_turns.get(&department).copied()
    }
}

/// The active staff of one company.
#[derive(Debug, Clone)]
pub struct Agents(pub Vec<Agent>);

impl Agents {
    /// Who gets the ticket. `None` if it needs nobody, or if nobody can take it.
    pub fn choose(&self, row: &QueueRow, department: &Department) -> Option<&Agent> {
        if !department.assigns_tickets() || !self.needs_assignee(row) {
            return None;
        }
        let can_take = |agent: &&Agent| {
            let person = &agent.person;
            let has_room = department.max_open_tickets.is_none_or(|max| agent.load < max.0.into());
            let is_available = person.away_since.is_none() && person.membership(department.id).is_some();
            has_room && is_available && Some(person.id) != row.requester
        };
        let order = |agent: &&Agent| {
            let load = if department.auto_assign == AutoAssign::LeastLoaded { agent.load } else { 0 };
            (load, agent.last_turn(department.id), agent.person.created_at)
        };
        self.0.iter().filter(can_take).min_by_key(order)
    }

    /// The turns of `agent` with a new one added. The new turn is later than every member's last turn, even if the
    /// workers' clocks differ.
    pub fn next_turns(&self, agent: &Agent, department: DepartmentId, now: Time) -> AssignmentTurns {
        let latest = self.0.iter().filter_map(|agent| agent.last_turn(department)).max();
        let mut turns = agent.turns.clone();
        turns.last_turns.retain(|department, _| agent.person.membership(*department).is_some());
        turns.last_turns.insert(department, latest.map_or(now, |at| now.max(at + Duration::from_micros(1))));
        turns
    }

    /// Takes account of a ticket that has gone from `former` to the person whose `turns` these are.
    pub fn record(&mut self, turns: &AssignmentTurns, former: Option<PersonId>) {
        for agent in &mut self.0 {
            if agent.person.id == turns.person {
                agent.turns = turns.clone();
                agent.load += 1;
            } else if Some(agent.person.id) == former {
                agent.load = agent.load.saturating_sub(1);
            }
        }
    }

    /// A ticket is taken from its assignee only if a customer has written while they were away.
    fn needs_assignee(&self, row: &QueueRow) -> bool {
        let assignee = self.0.iter().find(|agent| Some(agent.person.id) == row.assignee);
        let away_since = assignee.and_then(|agent| agent.person.away_since);
        let has_returned =
            away_since.zip(row.customer_returned_at).is_some_and(|(away, returned)| away <= returned);
        row.may_need_assignee() && (row.assignee.is_none() || has_returned)
    }
}

impl Department {
    pub fn assigns_tickets(&self) -> bool {
        self.auto_assign != AutoAssign::Off
    }

    /// Whether the members' loads are needed to choose one.
    pub fn assigns_by_load(&self) -> bool {
        self.assigns_tickets()
            && (self.auto_assign == AutoAssign::LeastLoaded || self.max_open_tickets.is_some())
    }
}

impl QueueRow {
    /// False if auto-assignment leaves the ticket alone, whoever is available.
    pub fn may_need_assignee(&self) -> bool {
        let may_change_assignee = self.assignee.is_none() || self.customer_returned_at.is_some();
        may_change_assignee && !self.skips_auto_assignment && !self.status.is_finished()
    }
}
