//! Percentiles of durations, from counts that can be added up and taken away again.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Each bucket ends this many times later than it starts. So its middle is within 3.5% of any duration in it.
const GROWTH: f64 = 1.07;

/// A range of durations. The first has everything under a second.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Bucket(u16);

impl Bucket {
    pub fn of(duration: Duration) -> Self {
        let seconds = duration.as_secs_f64();
        Self(if seconds < 1.0 { 0 } else { seconds.log(GROWTH) as u16 + 1 })
    }

    fn minutes(self) -> f64 {
        if self.0 == 0 { 0.0 } else { GROWTH.powf(f64::from(self.0) - 0.5) / 60.0 }
    }
}

/// In minutes, to three significant digits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Percentiles {
    /// With an even number of durations, the mean of the middle two.
    pub median: f64,
    /// The shortest duration that at least 90% of all do not exceed.
    pub p90: f64,
    pub count: i64,
}

impl Percentiles {
    /// `histogram` must be in order. `None` if it is empty.
    pub(super) fn of(histogram: &[(Bucket, i64)]) -> Option<Self> {
        let count: i64 = histogram.iter().map(|(_, count)| count).sum();
        let at_rank = |rank: i64| {
            let mut passed = 0;
            let reaches_rank = |(_, count): &&(Bucket, i64)| {
                passed += count;
                passed >= rank
            };
            histogram.iter().find(reaches_rank).map(|(bucket, _)| bucket.minutes())
        };
        let median = f64::midpoint(at_rank((count + 1) / 2)?, at_rank(count / 2 + 1)?);
        Some(Self { median: rounded(median), p90: rounded(at_rank((count * 9 + 9) / 10)?), count })
    }
}

fn rounded(minutes: f64) -> f64 {
    format!("{minutes:.2e}").parse().unwrap_or(minutes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_duration_comes_back_within_4_percent(millis in prop_oneof![1000u64..100_000, 1000u64..400_000_000_000]) {
            let found = Percentiles::of(&[(Bucket::of(Duration::from_millis(millis)), 1)]).unwrap();
            prop_assert!((found.median * 60_000.0 / millis as f64 - 1.0).abs() < 0.04);
            prop_assert_eq!(found.median, found.p90);
        }
    }
}
