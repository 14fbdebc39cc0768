//! Reading figures from aggregates.

use std::collections::BTreeMap;

use jiff::civil::{Date, Weekday};

use super::{Aggregate, Aggregates, Counts, DayRange, Group, Grouping, Measure, Period, Scope};

/// The sum of some scopes' aggregates. It can answer for the days whose aggregates it was given.
#[derive(Debug, Clone)]
pub struct Report {
    pub scopes: Vec<Scope>,
    pub aggregates: Aggregates,
}

impl Report {
    pub fn total(&self, range: DayRange) -> Counts {
        let mut total = Counts::default();
        self.days(range)
            .filter_map(|(_, day)| day.groups.get(&Group::All))
            .for_each(|counts| total.add(counts));
        total
    }

    /// Only the groups for which something happened.
    pub fn by_group(&self, range: DayRange, grouping: Grouping) -> BTreeMap<Group, Counts> {
        let mut sums = BTreeMap::<_, Counts>::new();
        let groups = self.days(range).flat_map(|(_, day)| &day.groups);
        for (group, counts) in groups.filter(|(group, _)| group.grouping() == grouping) {
            sums.entry(*group).or_default().add(counts);
        }
        sums
    }

    /// How many tickets were unfinished at the end of `day`.
    pub fn backlog(&self, day: Date) -> i64 {
        let years = self.between(Period::Year(i16::MIN), Period::Year(day.year()));
        years.flat_map(|(_, year)| year.backlog_changes.range(..=day)).map(|(_, change)| change).sum()
    }

    /// How many tickets were created in each hour of each day of the week, from Monday on.
    pub fn arrivals(&self, range: DayRange) -> Vec<(Weekday, [i64; 24])> {
        let mut week: Vec<_> =
            Weekday::Monday.cycle_forward().take(7).map(|weekday| (weekday, [0; 24])).collect();
        for (day, aggregate) in self.days(range) {
            let Some(counts) = aggregate.groups.get(&Group::All) else { continue };
            let (_, hours) = &mut week[day.weekday().to_monday_zero_offset() as usize];
            for (hour, sum) in (0..).zip(hours) {
                *sum += counts.of(Measure::Created { hour });
            }
        }
        week
    }

    fn days(&self, range: DayRange) -> impl Iterator<Item = (Date, &Aggregate)> {
        let day =
            |(period, aggregate)| if let Period::Day(day) = period { Some((day, aggregate)) } else { None };
        self.between(Period::Day(range.from), Period::Day(range.to)).filter_map(day)
    }

    fn between(&self, first: Period, last: Period) -> impl Iterator<Item = (Period, &Aggregate)> {
        let in_scope = move |scope: &Scope| self.aggregates.0.range((*scope, first)..=(*scope, last));
        self.scopes.iter().flat_map(in_scope).map(|((_, period), aggregate)| (*period, aggregate))
    }
}
