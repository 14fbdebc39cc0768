//! Reading a report for a range of days.

use deskless_auth::policy::Action;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::companies::config::department::Department;
use deskless_domain::handle::Slug;
use deskless_domain::id::DepartmentId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::reports::{Counts, Date, DayRange, Group, Grouping, Report};
use deskless_domain::time_zone::TimeZoneName;

use crate::companies::config::authorize_and_load_config;
use crate::identity::summaries::load_summaries;
use crate::{PersonSummaries, RequestContext, Result};

#[derive(Default)]
pub struct ReportQuery {
    /// The caller's own by default.
    pub company: Field<Slug>,
    pub from: Field<Date>,
    pub to: Field<Date>,
    /// How many days the range has, unless `from` is given.
    pub days: Field<u64>,
    pub department: Field<DepartmentId>,
    pub grouping: Field<Grouping>,
}

/// A report that covers `range` and the period before it, with the names of what it groups by.
pub struct ReportView {
    pub report: Report,
    pub range: DayRange,
    pub today: Date,
    pub grouping: Grouping,
    pub time_zone: TimeZoneName,
    /// False while a job is still counting the company's tickets.
    pub is_complete: bool,
    config: CompanyConfig,
    agents: PersonSummaries,
}

#[derive(Default)]
pub struct ReportRow {
    pub group: Group,
    /// A date, an id or a name. `None` for the tickets that have no agent, department or issue type.
    pub key: Option<String>,
    /// What people call it.
    pub name: String,
    pub counts: Counts,
    /// For a day: how many tickets were unfinished at its end.
    pub backlog: Option<i64>,
}

/// Reads aggregates only, so its cost depends on the number of days and not on the number of tickets.
pub async fn report(context: &RequestContext, query: &ReportQuery) -> Result<ReportView> {
    let mut work = context.begin();
    let (access, config) = authorize_and_load_config(&mut work, &query.company, Action::WorkTickets).await?;
    let report_access = access.allow_reports(query.department.get().copied())?;
    let company = access.company()?;

    let mut errors = ValidationErrors::default();
    let today = company.time_zone.local(work.now).date();
    let range = DayRange::read(&query.from, &query.to, &query.days, today, &mut errors);
    let grouping = errors.optional(&query.grouping).unwrap_or_default();
    let department = errors.optional(&query.department);
    if config.existing_department(department) != department {
        errors.add(query.department.name(), FieldError::other("There is no such department."));
    }
    let range = errors.finish_with(range)?;

    let both_periods = DayRange { from: range.previous().from, ..range };
    let report = work.table.report(&report_access, company.counter_generation, both_periods).await?;
    let agent = |group| if let Group::Agent(agent) = group { agent } else { None };
    let agents = report.by_group(range, grouping).into_keys().filter_map(agent).collect();
    Ok(ReportView {
        agents: load_summaries(&mut work, &access, agents).await?,
        time_zone: company.time_zone.clone(),
        is_complete: company.has_report_facts,
        report,
        range,
        today,
        grouping,
        config,
    })
}

impl ReportView {
    /// Every day in order. Other groups come with the most resolved first, and only if something happened to them.
    pub fn rows(&self) -> Vec<ReportRow> {
        if self.grouping == Grouping::Day {
            return self.range.days().map(|day| self.day_row(day)).collect();
        }
        let groups = self.report.by_group(self.range, self.grouping).into_iter();
        let mut rows: Vec<_> = groups.map(|(group, counts)| self.group_row(group, counts)).collect();
        rows.sort_by_cached_key(|row| {
            (-row.counts.resolved(), -row.counts.created(), row.name.to_lowercase())
        });
        rows
    }

    fn day_row(&self, day: Date) -> ReportRow {
        ReportRow {
            group: Group::All,
            key: Some(day.to_string()),
            name: day.to_string(),
            counts: self.report.total(DayRange::ending(day, 1)),
            backlog: Some(self.report.backlog(day)),
        }
    }

    fn group_row(&self, group: Group, counts: Counts) -> ReportRow {
        let named = match group {
            Group::Agent(Some(id)) => Some((id.to_string(), self.agents.of(id).label().to_owned())),
            Group::Department(Some(id)) => {
                let name =
                    self.config.find::<Department>(id.uuid()).map(|department| department.name.as_str());
                Some((id.to_string(), name.unwrap_or("A deleted department").to_owned()))
            }
            Group::Channel(channel) => Some((channel.to_string(), channel.to_string())),
            Group::Priority(priority) => Some((priority.to_string(), priority.to_string())),
            Group::IssueType(Some(id)) => {
                self.config.issue_type(id).map(|kind| (kind.key.to_string(), kind.label.to_string()))
            }
            Group::All | Group::Agent(None) | Group::Department(None) | Group::IssueType(None) => None,
        };
        let (key, name) = named.unzip();
        let unnamed = if self.grouping == Grouping::Agent { "Unassigned" } else { "None" };
        ReportRow { group, key, name: name.unwrap_or_else(|| unnamed.to_owned()), counts, backlog: None }
    }
}
