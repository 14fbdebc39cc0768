//! The sums of all tickets' facts.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::counts::add_count;
use super::{Counts, Dimensions, Fact, TicketFacts};
use crate::id::{DepartmentId, IssueTypeId, PersonId};
use crate::tickets::{Channel, Priority};

/// Whose tickets an aggregate sums.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    Company,
    Department(DepartmentId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Period {
    Day(Date),
    Year(i16),
}

pub type AggregateKey = (Scope, Period);

choice! {
    /// What a report has a row for.
    #[derive(Default)]
    #[schema(as = ReportGrouping)]
    Grouping {
        #[default]
        Day = "day",
        Agent = "agent",
        Department = "department",
        Channel = "channel",
        Priority = "priority",
        IssueType = "issue_type",
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Group {
    #[default]
    All,
    Agent(Option<PersonId>),
    Department(Option<DepartmentId>),
    Channel(Channel),
    Priority(Priority),
    IssueType(Option<IssueTypeId>),
}

impl Group {
    pub fn grouping(self) -> Grouping {
        match self {
            Self::All => Grouping::Day,
            Self::Agent(_) => Grouping::Agent,
            Self::Department(_) => Grouping::Department,
            Self::Channel(_) => Grouping::Channel,
            Self::Priority(_) => Grouping::Priority,
            Self::IssueType(_) => Grouping::IssueType,
        }
    }

    fn all_of(dimensions: Dimensions, fact: Fact) -> [Self; 6] {
        [
            Self::All,
            Self::Agent(fact.agent),
            Self::Department(dimensions.department),
            Self::Channel(dimensions.channel),
            Self::Priority(dimensions.priority),
            Self::IssueType(dimensions.issue_type),
        ]
    }
}

/// A day's aggregate has the groups. A year's has the changes of the backlog, so that the backlog on any day follows
/// from a few aggregates.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Aggregate {
    pub(super) groups: BTreeMap<Group, Counts>,
    pub(super) backlog_changes: BTreeMap<Date, i64>,
}

impl Aggregate {
    fn add(&mut self, period: Period, dimensions: Dimensions, fact: Fact, count: i64) {
        if let Period::Year(_) = period {
            return add_count(&mut self.backlog_changes, fact.day, fact.measure.backlog_change() * count);
        }
        for group in Group::all_of(dimensions, fact) {
            let counts = self.groups.entry(group).or_default();
            add_count(&mut counts.0, fact.measure, count);
            if counts.0.is_empty() {
                self.groups.remove(&group);
            }
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Aggregates(pub BTreeMap<AggregateKey, Aggregate>);

impl Aggregates {
    pub fn add(&mut self, facts: &TicketFacts) {
        for (fact, count) in &facts.counts {
            for key @ (_, period) in keys_of(facts.dimensions, *fact) {
                self.0.entry(key).or_default().add(period, facts.dimensions, *fact, *count);
            }
        }
    }
}

impl TicketFacts {
    /// The aggregates that adding these facts changes. Some may be listed twice.
    pub fn aggregate_keys(&self) -> impl Iterator<Item = AggregateKey> {
        self.counts.keys().flat_map(|fact| keys_of(self.dimensions, *fact))
    }
}

fn keys_of(dimensions: Dimensions, fact: Fact) -> impl Iterator<Item = AggregateKey> {
    let year = (fact.measure.backlog_change() != 0).then_some(Period::Year(fact.day.year()));
    let scopes = [Scope::Company].into_iter().chain(dimensions.department.map(Scope::Department));
    scopes.flat_map(move |scope| {
        [Period::Day(fact.day)].into_iter().chain(year).map(move |period| (scope, period))
    })
}
