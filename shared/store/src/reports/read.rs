//! Reading the aggregates and the pending rows of one report.

use deskless_auth::policy::ReportAccess;
use deskless_domain::reports::{Aggregate, AggregateKey, Aggregates, DayRange, Period, Report, Scope};
use futures::future::try_join_all;
use futures::try_join;

use super::{ReportGeneration, decode_aggregate};
use crate::encoding::text;
use crate::retry::Retries;
use crate::{Result, Table};

impl Table {
    /// Takes three round trips. It reads again if a roll-up commits meanwhile, since rows could then count twice or
    /// not at all.
    pub async fn report(&self, access: &ReportAccess, generation: u32, range: DayRange) -> Result<Report> {
        let items = ReportGeneration { company_number: access.company().number(), generation };
        let mut retries = Retries::new();
        loop {
            let before = self.roll_up_record(items).await?;
            let stored = access.scopes().iter().map(|scope| self.aggregates_of(items, *scope, range));
            let (stored, rows) = try_join!(try_join_all(stored), self.pending_rows(items))?;
            if self.roll_up_record(items).await?.version == before.version {
                let mut aggregates = Aggregates(stored.into_iter().flatten().collect());
                let pending = rows.iter().filter(|row| !before.added.contains(&row.id));
                pending.for_each(|row| aggregates.add(&row.difference));
                aggregates.0.retain(|(scope, _), _| access.scopes().contains(scope));
                return Ok(Report { scopes: access.scopes().to_vec(), aggregates });
            }
            retries.wait_or_fail("the reports keep being rolled up").await?;
        }
    }

    /// The aggregates of the days in `range`, and of all years until its end.
    async fn aggregates_of(
        &self,
        items: ReportGeneration,
        scope: Scope,
        range: DayRange,
    ) -> Result<Vec<(AggregateKey, Aggregate)>> {
        let between =
            |first, last| self.items_between(items.aggregate((scope, first)), items.aggregate((scope, last)));
        let (days, years) = try_join!(
            between(Period::Day(range.from), Period::Day(range.to)),
            between(Period::Year(0), Period::Year(range.to.year())),
        )?;
        let mut aggregates = Vec::new();
        for item in days.into_iter().chain(years) {
            if let Some(period) = period_of(text(&item, "sk")) {
                aggregates.push(((scope, period), decode_aggregate(item)?));
            }
        }
        Ok(aggregates)
    }
}

fn period_of(sort_key: &str) -> Option<Period> {
    let (_, day_or_year) = sort_key.rsplit_once('#')?;
    day_or_year.parse().map(Period::Year).ok().or_else(|| day_or_year.parse().map(Period::Day).ok())
}
