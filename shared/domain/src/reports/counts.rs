//! How often each measure happened, and the figures that follow from that.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Bucket, Measure, Percentiles};
use crate::tickets::rating::Score;
use crate::tickets::sla::Goal;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts(pub(super) BTreeMap<Measure, i64>);

#[derive(Debug, Clone, Copy)]
pub struct Satisfaction {
    pub count: i64,
    /// To two decimals. `None` without ratings.
    pub average: Option<f64>,
}

/// A count that becomes zero is removed, so that it takes no space.
pub(super) fn add_count<K: Ord + Copy>(counts: &mut BTreeMap<K, i64>, key: K, count: i64) {
    let sum = counts.entry(key).or_default();
    *sum += count;
    if *sum == 0 {
        counts.remove(&key);
    }
}

impl Counts {
    pub fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|(measure, count)| add_count(&mut self.0, *measure, *count));
    }

    pub fn of(&self, measure: Measure) -> i64 {
        self.0.get(&measure).copied().unwrap_or(0)
    }

    pub fn created(&self) -> i64 {
        (0..24).map(|hour| self.of(Measure::Created { hour })).sum()
    }

    pub fn resolved(&self) -> i64 {
        self.of(Measure::Resolved)
    }

    pub fn reopened(&self) -> i64 {
        self.of(Measure::Reopened)
    }

    pub fn replies(&self) -> i64 {
        self.of(Measure::Reply)
    }

    pub fn sla_met(&self) -> i64 {
        Goal::ALL.iter().map(|goal| self.of(Measure::SlaMet(*goal))).sum()
    }

    pub fn sla_breached(&self) -> i64 {
        Goal::ALL.iter().map(|goal| self.of(Measure::SlaBreached(*goal))).sum()
    }

    /// How long it took to reach `goal`. `None` if no ticket did.
    pub fn time_to(&self, goal: Goal) -> Option<Percentiles> {
        let bucket = |(measure, count): (&Measure, &i64)| match (goal, *measure) {
            (Goal::FirstResponse, Measure::FirstResponseTime(bucket))
            | (Goal::Resolution, Measure::ResolutionTime(bucket)) => Some((bucket, *count)),
            _ => None,
        };
        Percentiles::of(&self.0.iter().filter_map(bucket).collect::<Vec<(Bucket, i64)>>())
    }

    pub fn satisfaction(&self) -> Satisfaction {
        let rated = |score| self.of(Measure::Rated(score));
        let count: i64 = Score::ALL.map(rated).iter().sum();
        let points: i64 = Score::ALL.map(|score| rated(score) * i64::from(score.get())).iter().sum();
        let average = (count > 0).then(|| (points as f64 * 100.0 / count as f64).round() / 100.0);
        Satisfaction { count, average }
    }
}
