//! Reports, as JSON or CSV.

use std::collections::BTreeMap;

use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use deskless_app::reports::{self, ReportQuery, ReportView};
use deskless_domain::handle::Slug;
use deskless_domain::id::DepartmentId;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors, choose};
use deskless_domain::reports::{Counts, Date, DayRange, Grouping, Measure};
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::sla::Goal;
use deskless_http::wire::report_csv;
use deskless_http::{Api, HttpResult, Json, Query, RequireAuth, fields, routes};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new().routes(routes!(read_report)).routes(routes!(read_arrivals))
}

/// Figures for a range of days.
#[derive(Serialize, ToSchema)]
struct Report {
    /// Every day in order. Other rows come with the most resolved first, and only if something happened to them.
    data: Vec<ReportRow>,
    /// All rows together.
    total: ReportPeriod,
    /// The same for as many days before `from`.
    previous: ReportPeriod,
    time_zone: String,
    /// False while tickets are being counted, after an upgrade or a change of the time zone.
    is_complete: bool,
}

#[derive(Serialize, ToSchema)]
struct ReportRow {
    /// A date, the id of an agent or department, a channel, a priority, or an issue type's key. Null in the row of the tickets that have none.
    key: Option<String>,
    name: String,
    /// For a day: how many tickets were unfinished at its end.
    backlog: Option<i64>,
    #[serde(flatten)]
    figures: ReportFigures,
}

#[derive(Serialize, ToSchema)]
struct ReportPeriod {
    from: String,
    to: String,
    /// How many tickets were unfinished at its end.
    backlog: i64,
    #[serde(flatten)]
    figures: ReportFigures,
}

#[derive(Serialize, ToSchema)]
struct ReportFigures {
    created: i64,
    /// A ticket counts each time that it is resolved.
    resolved: i64,
    reopened: i64,
    /// Public replies by staff.
    replies: i64,
    first_response_minutes: Percentiles,
    /// From a ticket's creation to the resolution that it has now.
    resolution_minutes: Percentiles,
    /// This and `sla_breached` count targets. A ticket can have two.
    sla_met: i64,
    sla_breached: i64,
    sla_by_goal: BTreeMap<Goal, SlaOutcomes>,
    satisfaction: SatisfactionFigures,
}

/// Within 5% of the exact values. They are null if `count` is zero.
#[derive(Serialize, ToSchema)]
struct Percentiles {
    median: Option<f64>,
    p90: Option<f64>,
    count: i64,
}

#[derive(Serialize, ToSchema)]
struct SlaOutcomes {
    met: i64,
    breached: i64,
}

#[derive(Serialize, ToSchema)]
struct SatisfactionFigures {
    /// From 1 to 5. Null without ratings.
    average: Option<f64>,
    count: i64,
    /// How many ratings have each score.
    by_score: BTreeMap<String, i64>,
}

impl From<&Counts> for ReportFigures {
    fn from(counts: &Counts) -> Self {
        let time_to = |goal| {
            let time = counts.time_to(goal);
            Percentiles {
                median: time.map(|time| time.median),
                p90: time.map(|time| time.p90),
                count: time.map_or(0, |time| time.count),
            }
        };
        let outcomes = |goal| SlaOutcomes {
            met: counts.of(Measure::SlaMet(goal)),
            breached: counts.of(Measure::SlaBreached(goal)),
        };
        let satisfaction = counts.satisfaction();
        Self {
            created: counts.created(),
            resolved: counts.resolved(),
            reopened: counts.reopened(),
            replies: counts.replies(),
            first_response_minutes: time_to(Goal::FirstResponse),
            resolution_minutes: time_to(Goal::Resolution),
            sla_met: counts.sla_met(),
            sla_breached: counts.sla_breached(),
            sla_by_goal: Goal::ALL.iter().map(|goal| (*goal, outcomes(*goal))).collect(),
            satisfaction: SatisfactionFigures {
                average: satisfaction.average,
                count: satisfaction.count,
                by_score: Score::ALL
                    .map(|score| (score.to_string(), counts.of(Measure::Rated(score))))
                    .into(),
            },
        }
    }
}

impl From<ReportView> for Report {
    fn from(view: ReportView) -> Self {
        let period = |range: DayRange| ReportPeriod {
            from: range.from.to_string(),
            to: range.to.to_string(),
            backlog: view.report.backlog(range.to),
            figures: (&view.report.total(range)).into(),
        };
        let row = |reports::ReportRow { key, name, counts, backlog, .. }| ReportRow {
            key,
            name,
            backlog,
            figures: (&counts).into(),
        };
        Self {
            data: view.rows().into_iter().map(row).collect(),
            total: period(view.range),
            previous: period(view.range.previous()),
            time_zone: view.time_zone.to_string(),
            is_complete: view.is_complete,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    Csv,
}

impl Input for Format {
    fn read(value: &Value) -> Result<Self, FieldError> {
        choose(value, &["json", "csv"]).map(|position| [Self::Json, Self::Csv][position])
    }

    fn schema() -> Value {
        json!({"type": "string", "enum": ["json", "csv"]})
    }
}

fields! {
    struct RangeQuery {
        /// A company's slug. The caller's own by default.
        company: Slug,
        /// The first day, in the company's time zone.
        from: Date,
        /// The last day, which is included. Today by default. A range has at most 1,096 days.
        to: Date,
        /// How many days the range has, unless `from` is given. 30 by default.
        days: u64,
        /// Only this department's tickets. By default an admin gets all tickets, and a head those of their departments.
        department: DepartmentId,
        /// By default CSV if the `Accept` header starts with `text/csv`, and otherwise JSON.
        format: Format,
    }
}

fields! {
    struct GroupQuery {
        /// `day` by default.
        group_by: Grouping,
    }
}

impl RangeQuery {
    fn grouped_by(&self, grouping: Field<Grouping>) -> ReportQuery {
        let Self { company, from, to, days, department, .. } = self;
        ReportQuery {
            company: company.clone(),
            from: from.clone(),
            to: to.clone(),
            days: days.clone(),
            department: department.clone(),
            grouping,
        }
    }

    fn format(&self, headers: &HeaderMap) -> Result<Format, ValidationErrors> {
        if !self.format.is_absent() {
            return ValidationErrors::only(&self.format);
        }
        let accepts_csv =
            headers.get(header::ACCEPT).is_some_and(|accepted| accepted.as_bytes().starts_with(b"text/csv"));
        Ok(if accepts_csv { Format::Csv } else { Format::Json })
    }
}

/// Read a report
///
/// Spam, merged and deleted tickets do not count. Imported tickets count on their own dates.
#[utoipa::path(
    get, path = "/api/v1/reports", params(RangeQuery, GroupQuery),
    responses((status = 200, description = "The report.", content((Report = "application/json"), (String = "text/csv")))),
)]
async fn read_report(
    RequireAuth(context): RequireAuth,
    Query(range): Query<RangeQuery>,
    Query(GroupQuery { group_by }): Query<GroupQuery>,
    headers: HeaderMap,
) -> HttpResult<Response> {
    let view = reports::report(&context, &range.grouped_by(group_by)).await?;
    Ok(match range.format(&headers)? {
        Format::Json => Json(Report::from(view)).into_response(),
        Format::Csv => report_csv::rows(&view),
    })
}

/// When tickets were created, in the company's time zone.
#[derive(Serialize, ToSchema)]
struct Arrivals {
    /// A row for each hour of the week, from Monday on.
    data: Vec<Arrival>,
}

#[derive(Serialize, ToSchema)]
struct Arrival {
    /// Such as `monday`.
    weekday: String,
    /// From 0 to 23.
    hour: u8,
    created: i64,
}

impl From<ReportView> for Arrivals {
    fn from(view: ReportView) -> Self {
        let of_day = |(weekday, hours): (_, [i64; 24])| {
            (0..).zip(hours).map(move |(hour, created)| Arrival {
                weekday: report_csv::weekday_name(weekday),
                hour,
                created,
            })
        };
        Self { data: view.report.arrivals(view.range).into_iter().flat_map(of_day).collect() }
    }
}

/// Read how many tickets were created in each hour of the week
#[utoipa::path(
    get, path = "/api/v1/reports/arrivals", params(RangeQuery),
    responses((status = 200, description = "The counts.", content((Arrivals = "application/json"), (String = "text/csv")))),
)]
async fn read_arrivals(
    RequireAuth(context): RequireAuth,
    Query(range): Query<RangeQuery>,
    headers: HeaderMap,
) -> HttpResult<Response> {
    let view = reports::report(&context, &range.grouped_by(Field::default())).await?;
    Ok(match range.format(&headers)? {
        Format::Json => Json(Arrivals::from(view)).into_response(),
        Format::Csv => report_csv::arrivals(&view),
    })
}
