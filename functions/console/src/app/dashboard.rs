//! The dashboard, with its charts as inline SVG.

use askama::Template;
use axum::response::Response;
use axum::routing::get;
use deskless_app::reports;
use deskless_app::reports::Dashboard;
use deskless_domain::identity::person::Person;
use deskless_domain::input::Field;
use deskless_domain::reports::Counter;
use deskless_domain::tickets::sla::Goal;
use deskless_domain::tickets::{Priority, Status};
use deskless_domain::time::Time;
use deskless_http::HttpResult;

use super::PageContext;
use crate::browser::Params;
use crate::routes::Routes;
use crate::ui::humanize;

const PERIODS: [usize; 3] = [7, 30, 90];
/// How many dates label the chart's x-axis.
const DATES: usize = 4;

pub fn routes() -> Routes {
    Routes::new().route("/app/dashboard", get(page))
}

#[derive(Template)]
#[template(path = "app/dashboard.html")]
struct Page {
    /// Name, figure and what it counts.
    tiles: Vec<(&'static str, String, String)>,
    days: Vec<Day>,
    /// The top of the chart's scale.
    peak: i64,
    dates: Vec<String>,
    rankings: Vec<(&'static str, Vec<Bar>)>,
}

struct Day {
    date: String,
    opened: i64,
    closed: i64,
}

struct Bar {
    label: String,
    url: String,
    tone: &'static str,
    count: i64,
    percent: i64,
}

async fn page(mut page: PageContext) -> HttpResult<Response> {
    let dashboard =
        reports::dashboard(&page.request.context, &Field::default(), &page.request.query.optional("days"))
            .await?;
    page.load_staff(dashboard.workload().into_iter().map(|(agent, _)| agent)).await?;
    let day = |day: &Time| Day {
        date: day.date().strftime("%-d %b").to_string(),
        opened: dashboard.count(Counter::Opened(day.date())),
        closed: dashboard.count(Counter::Closed(day.date())),
    };
    let days: Vec<_> = dashboard.days.iter().map(day).collect();
    let highest = days.iter().map(|day| day.opened.max(day.closed)).max().unwrap_or(0).max(1);
    let content = Page {
        tiles: tiles(&dashboard, &days),
        // Rounded up to an even number, so that the middle gridline has a whole value.
        peak: highest + highest % 2,
        dates: (0..DATES).map(|place| days[place * (days.len() - 1) / (DATES - 1)].date.clone()).collect(),
        rankings: rankings(&page, &dashboard),
        days,
    };
    Ok(page.render("Dashboard", &content))
}

fn tiles(dashboard: &Dashboard, days: &[Day]) -> Vec<(&'static str, String, String)> {
    let period = format!("in the last {}", humanize::pluralize(days.len(), "day"));
    let backlog = Status::unfinished().map(|status| dashboard.count(Counter::Status(status))).sum::<i64>();
    let attainment = |name, goal: Goal| {
        let share = dashboard
            .attainment(goal)
            .map_or_else(|| "–".to_owned(), |share| format!("{:.0}%", share * 100.0));
        (
            name,
            share,
            format!(
                "all time: {} met, {} breached",
                dashboard.count(Counter::SlaMet(goal)),
                dashboard.count(Counter::SlaBreached(goal))
            ),
        )
    };
    vec![
        ("Backlog", backlog.to_string(), "open or in progress".to_owned()),
        ("Opened", days.iter().map(|day| day.opened).sum::<i64>().to_string(), period.clone()),
        ("Closed", days.iter().map(|day| day.closed).sum::<i64>().to_string(), period),
        attainment("First response SLA", Goal::FirstResponse),
        attainment("Resolution SLA", Goal::Resolution),
    ]
}

fn rankings(page: &PageContext, dashboard: &Dashboard) -> Vec<(&'static str, Vec<Bar>)> {
    let bar = |label, tone, count, filter: Params| Bar {
        label,
        url: filter.to_url("/app"),
        tone,
        count,
        percent: 0,
    };
    let only = |name, value: String| Params::default().with(name, value);
    let by_status = Status::ALL.iter().map(|status| {
        bar(
            humanize::label(status),
            status.as_str(),
            dashboard.count(Counter::Status(*status)),
            only("status", status.to_string()),
        )
    });
    let by_priority = Priority::ALL.iter().rev().map(|priority| {
        let filter = only("priority", priority.to_string()).with("status", "any");
        bar(
            humanize::label(priority),
            priority.as_str(),
            dashboard.count(Counter::Priority(*priority)),
            filter,
        )
    });
    let workload = dashboard.workload().into_iter().map(|(agent, open)| {
        let name = page.layout.colleague(agent).map(Person::display_name);
        bar(
            name.unwrap_or_else(|| "Someone else".to_owned()),
            "",
            open,
            only("assignee", agent.number().to_string()),
        )
    });
    let mut rankings: Vec<(_, Vec<_>)> = vec![
        ("By status", by_status.collect()),
        ("By priority", by_priority.collect()),
        ("Workload", workload.collect()),
    ];
    for (_, bars) in &mut rankings {
        let longest = bars.iter().map(|bar| bar.count).max().unwrap_or(0).max(1);
        for bar in bars {
            bar.percent = bar.count.max(0) * 100 / longest;
        }
    }
    rankings
}
