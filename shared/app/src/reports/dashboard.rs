//! Reading the dashboard's figures from a company's counters.

use std::collections::BTreeMap;
use std::time::Duration;

use deskless_auth::policy::Action;
use deskless_domain::handle::Slug;
use deskless_domain::id::PersonId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::reports::Counter;
use deskless_domain::tickets::sla::Goal;
use deskless_domain::time::Time;

use crate::{RequestContext, Result};

const DAY: Duration = Duration::from_hours(24);
const DEFAULT_DAYS: u32 = 30;
const MAX_DAYS: u32 = 366;

pub struct Dashboard {
    /// A moment in each day covered, oldest first.
    pub days: Vec<Time>,
    counts: BTreeMap<Counter, i64>,
}

impl Dashboard {
    pub fn count(&self, count: Counter) -> i64 {
        self.counts.get(&count).copied().unwrap_or(0)
    }

    /// Assignees with open or in-progress tickets, busiest first.
    pub fn workload(&self) -> Vec<(PersonId, i64)> {
        let busy = |(counted, open): (&Counter, &i64)| match counted {
            Counter::Workload(agent) if *open > 0 => Some((*agent, *open)),
            _ => None,
        };
        let mut workload: Vec<_> = self.counts.iter().filter_map(busy).collect();
        workload.sort_by_key(|(_, open)| -open);
        workload
    }

    /// The share of `goal`'s targets that were met, once any has been met or breached.
    pub fn attainment(&self, goal: Goal) -> Option<f64> {
        let met = self.count(Counter::SlaMet(goal));
        let breached = self.count(Counter::SlaBreached(goal));
        (met + breached > 0).then(|| met as f64 / (met + breached) as f64)
    }
}

/// Reads counters only, so it costs the same however many tickets there are.
pub async fn dashboard(
    context: &RequestContext,
    company: &Field<Slug>,
    days: &Field<u64>,
) -> Result<Dashboard> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::ReadReports).await?;
    let bounded = days.clone().and_then(|days| {
        let days = u32::try_from(days).ok().filter(|days| (1..=MAX_DAYS).contains(days));
        days.ok_or_else(|| FieldError::other(format!("Ensure this value is from 1 to {MAX_DAYS}.")))
    });
    let days = if bounded.is_absent() { DEFAULT_DAYS } else { ValidationErrors::only(&bounded)? };
    let days: Vec<_> = (0..days).rev().map(|back| work.now - DAY * back).collect();
    let grant = access.allow(Action::ReadReports)?;
    let counts = work.table.counters(grant, access.company()?.counter_generation, days[0]).await?;
    Ok(Dashboard { days, counts })
}
