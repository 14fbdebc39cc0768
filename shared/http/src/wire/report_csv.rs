//! Reports as CSV files, for the API and the console.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use deskless_app::reports::{ReportRow, ReportView};
use deskless_domain::reports::{Measure, Weekday};
use deskless_domain::spreadsheet;
use deskless_domain::tickets::rating::Score;
use deskless_domain::tickets::sla::Goal;

/// A line for each row of the report.
pub fn rows(view: &ReportView) -> Response {
    let rows: Vec<_> = view.rows().iter().map(cells).collect();
    let blank = ReportRow::default();
    let names = cells(&blank).into_iter().map(|(name, _)| name);
    let lines = rows.into_iter().map(|cells| spreadsheet::row(cells.into_iter().map(|(_, value)| value)));
    download(view, view.grouping.as_str(), spreadsheet::header(names) + &lines.collect::<String>())
}

/// A line for each hour of each day of the week.
pub fn arrivals(view: &ReportView) -> Response {
    let mut csv = spreadsheet::header(["weekday", "hour", "created"]);
    for (weekday, hours) in view.report.arrivals(view.range) {
        for (hour, created) in hours.iter().enumerate() {
            csv += &spreadsheet::row([weekday_name(weekday), hour.to_string(), created.to_string()]);
        }
    }
    download(view, "hour", csv)
}

/// Such as `monday`.
pub fn weekday_name(weekday: Weekday) -> String {
    format!("{weekday:?}").to_lowercase()
}

/// Each column's name and value. Only the first two can hold a user's text.
fn cells(ReportRow { key, name, counts, backlog, .. }: &ReportRow) -> Vec<(String, String)> {
    let (first_response, resolution) =
        (counts.time_to(Goal::FirstResponse), counts.time_to(Goal::Resolution));
    let figures = [
        ("key", spreadsheet::escape_formula(key.as_deref().unwrap_or_default())),
        ("name", spreadsheet::escape_formula(name)),
        ("created", counts.created().to_string()),
        ("resolved", counts.resolved().to_string()),
        ("reopened", counts.reopened().to_string()),
        ("replies", counts.replies().to_string()),
        ("backlog", or_blank(*backlog)),
        ("first_response_minutes_median", or_blank(first_response.map(|time| time.median))),
        ("first_response_minutes_p90", or_blank(first_response.map(|time| time.p90))),
        ("resolution_minutes_median", or_blank(resolution.map(|time| time.median))),
        ("resolution_minutes_p90", or_blank(resolution.map(|time| time.p90))),
        ("sla_met", counts.sla_met().to_string()),
        ("sla_breached", counts.sla_breached().to_string()),
        ("satisfaction_average", or_blank(counts.satisfaction().average)),
        ("satisfaction_count", counts.satisfaction().count.to_string()),
    ];
    let by_goal = Goal::ALL.iter().flat_map(|goal| {
        [
            (format!("{goal}_sla_met"), Measure::SlaMet(*goal)),
            (format!("{goal}_sla_breached"), Measure::SlaBreached(*goal)),
        ]
    });
    let by_score = Score::ALL.map(|score| (format!("rated_{score}"), Measure::Rated(score)));
    let details = by_goal.chain(by_score).map(|(name, measure)| (name, counts.of(measure).to_string()));
    figures.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(details).collect()
}

fn or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn download(view: &ReportView, by: &str, csv: String) -> Response {
    let disposition =
        format!("attachment; filename=\"report-by-{by}-{}-to-{}.csv\"", view.range.from, view.range.to);
    ([(header::CONTENT_TYPE, "text/csv; charset=utf-8"), (header::CONTENT_DISPOSITION, &disposition)], csv)
        .into_response()
}
