//! Lists of counts, each with a bar.

use askama::Template;
use deskless_app::reports;
use deskless_domain::identity::person::Person;
use deskless_domain::input::Field;
use deskless_domain::reports::Counter;
use deskless_domain::tickets::{Priority, Status};
use deskless_http::HttpResult;

use crate::app::PageContext;
use crate::app::filters::ANY_STATUS;
use crate::browser::Params;
use crate::ui::{Html, humanize};

pub struct RankingEntry {
    pub label: String,
    pub url: Option<String>,
    pub tone: &'static str,
    pub count: i64,
    /// In the period before.
    pub count_before: Option<i64>,
}

#[derive(Template)]
#[template(path = "app/report_ranking.html")]
struct Ranking {
    title: &'static str,
    entries: Vec<RankingEntry>,
    highest: i64,
}

pub fn bars(title: &'static str, entries: Vec<RankingEntry>) -> Html {
    let highest = entries.iter().map(|entry| entry.count).fold(1, i64::max);
    Html::of(&Ranking { title, entries, highest })
}

/// The company's tickets as they are now, whatever the report's days.
pub async fn right_now(page: &mut PageContext) -> HttpResult<Vec<Html>> {
    let one_day = Field::given("days", 1);
    let dashboard = reports::dashboard(&page.request.context, &Field::default(), &one_day).await?;
    page.load_staff(dashboard.workload().into_iter().map(|(agent, _)| agent)).await?;

    let entry = |label, tone, count, filter: Params| RankingEntry {
        label,
        url: Some(filter.to_url("/app")),
        tone,
        count,
        count_before: None,
    };
    let only = |name, value: String| Params::default().with(name, value);
    let by_status = Status::ALL.iter().map(|status| {
        let count = dashboard.count(Counter::Status(*status));
        entry(humanize::label(status), status.as_str(), count, only("status", status.to_string()))
    });
    let by_priority = Priority::ALL.iter().rev().map(|priority| {
        let filter = only("priority", priority.to_string()).with("status", ANY_STATUS);
        let count = dashboard.count(Counter::Priority(*priority));
        entry(humanize::label(priority), priority.as_str(), count, filter)
    });
    let workload = dashboard.workload().into_iter().map(|(agent, unfinished)| {
        let name = page.layout.colleague(agent).map(Person::display_name);
        let filter = only("assignee", agent.number().to_string());
        entry(name.unwrap_or_else(|| "Someone else".to_owned()), "open", unfinished, filter)
    });
    Ok(vec![
        bars("By status", by_status.collect()),
        bars("By priority", by_priority.collect()),
        bars("Workload", workload.collect()),
    ])
}
