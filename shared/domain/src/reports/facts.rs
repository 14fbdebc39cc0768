//! What one ticket adds to the reports.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::Bucket;
use super::counts::add_count;
use crate::id::{DepartmentId, IssueTypeId, PersonId};
use crate::tickets::rating::Score;
use crate::tickets::sla::Goal;
use crate::tickets::{Channel, Priority};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Measure {
    Created {
        hour: i8,
    },
    Resolved,
    Reopened,
    /// A public reply by staff.
    Reply,
    /// How long after its creation the ticket got its first response.
    FirstResponseTime(Bucket),
    ResolutionTime(Bucket),
    SlaMet(Goal),
    SlaBreached(Goal),
    Rated(Score),
}

impl Measure {
    /// How it changes the number of unfinished tickets.
    pub(super) fn backlog_change(self) -> i64 {
        match self {
            Self::Created { .. } | Self::Reopened => 1,
            Self::Resolved => -1,
            _ => 0,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fact {
    pub day: Date,
    /// To whom it is credited.
    pub agent: Option<PersonId>,
    pub measure: Measure,
}

/// What all of a ticket's facts are grouped by. These are the ticket's current values.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Dimensions {
    pub department: Option<DepartmentId>,
    pub channel: Channel,
    pub priority: Priority,
    pub issue_type: Option<IssueTypeId>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TicketFacts {
    pub dimensions: Dimensions,
    /// How often each fact happened. In a difference, a count can be negative.
    pub counts: BTreeMap<Fact, i64>,
}

impl TicketFacts {
    /// What turns the sum of `before` into the sum of `after`, in parts of at most `max_facts` facts.
    pub fn difference(before: &[&Self], after: &[&Self], max_facts: usize) -> Vec<Self> {
        let mut sums: Vec<Self> = Vec::new();
        for (facts, sign) in
            before.iter().map(|facts| (facts, -1)).chain(after.iter().map(|facts| (facts, 1)))
        {
            let position = sums.iter().position(|sum| sum.dimensions == facts.dimensions);
            let mut sum = position.map_or_else(|| facts.with([]), |position| sums.remove(position));
            facts.counts.iter().for_each(|(fact, count)| add_count(&mut sum.counts, *fact, sign * count));
            sums.push(sum);
        }
        sums.iter().flat_map(|sum| sum.parts(max_facts)).collect()
    }

    fn parts(&self, max_facts: usize) -> Vec<Self> {
        let counts: Vec<_> = self.counts.clone().into_iter().collect();
        counts.chunks(max_facts).map(|part| self.with(part.iter().copied())).collect()
    }

    fn with(&self, counts: impl IntoIterator<Item = (Fact, i64)>) -> Self {
        Self { dimensions: self.dimensions, counts: counts.into_iter().collect() }
    }
}
