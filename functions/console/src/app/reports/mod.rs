//! The reports page, and its downloads.

mod arrivals;
mod breakdown;
mod chart;
mod figure;
mod questions;
mod ranking;
mod ticket_lists;

use askama::Template;
use axum::response::Response;
use axum::routing::get;
use deskless_app::Error;
use deskless_app::reports::{self, ReportQuery, ReportView};
use deskless_auth::policy::Action;
use deskless_domain::id::DepartmentId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::reports::{DayRange, Grouping};
use deskless_http::HttpResult;
use deskless_http::wire::report_csv;

use super::PageContext;
use crate::browser::{BrowserRequest, Params};
use crate::routes::Routes;
use crate::ui::{Control, Form, Html};
use questions::ReportSection;

pub const PATH: &str = "/app/reports";
const ROWS_CSV_PATH: &str = "/app/reports/rows.csv";
const ARRIVALS_CSV_PATH: &str = "/app/reports/arrivals.csv";
/// The ranges that end today and have a link of their own, in days.
const PRESETS: [i32; 4] = [7, 30, 90, 365];
/// A longer report gets no live updates, because reading it again for every change would cost too much.
const MAX_LIVE_DAYS: i32 = 90;

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page))
        // People have bookmarks of this address.
        .route("/app/dashboard", get(page))
        .route(ROWS_CSV_PATH, get(rows_csv))
        .route(ARRIVALS_CSV_PATH, get(arrivals_csv))
}

#[derive(Template)]
#[template(path = "app/reports.html")]
struct Page {
    /// Each preset's days and URL, and whether it is shown.
    presets: Vec<(i32, String, bool)>,
    filter: Form,
    /// Absent if the filter is not valid.
    view: Option<ReportView>,
    questions: Vec<ReportSection>,
    /// For those who see all tickets.
    right_now: Vec<Html>,
}

fn query(request: &BrowserRequest, default_grouping: Grouping) -> ReportQuery {
    let params = &request.query;
    ReportQuery {
        company: Field::default(),
        from: params.optional("from"),
        to: params.optional("to"),
        days: params.optional("days"),
        department: params.optional("department"),
        grouping: params.optional("group_by").or(Field::given("group_by", default_grouping)),
    }
}

async fn page(mut page: PageContext) -> HttpResult<Response> {
    let today = page.require_company(Action::WorkTickets)?.time_zone.local(page.request.now).date();
    let query = query(&page.request, Grouping::Agent);
    let (view, errors) = match reports::report(&page.request.context, &query).await {
        Err(Error::Invalid(errors)) => (None, errors),
        view => (Some(view?), ValidationErrors::default()),
    };
    let range = view.as_ref().map(|view| view.range);
    let is_whole_company = page.layout.may(Action::ReadReports) && query.department.is_absent();
    let right_now = if is_whole_company { ranking::right_now(&mut page).await? } else { Vec::new() };

    let params = &page.request.query;
    let without_range = params.filtered(|name, _| !["from", "to", "days"].contains(&name));
    let preset = |days| {
        let url = without_range.with("days", days).to_url(PATH);
        (days, url, range == Some(DayRange::ending(today, days)))
    };
    let content = Page {
        presets: PRESETS.map(preset).into(),
        filter: filter_form(&page, range, &errors),
        questions: view.iter().flat_map(|view| questions::all(view, params)).collect(),
        view,
        right_now,
    };
    let is_live = range.is_some_and(|range| range.length() <= MAX_LIVE_DAYS);
    Ok(page.render_with_channel("Reports", &content, page.company_channel().filter(|_| is_live)))
}

fn filter_form(page: &PageContext, range: Option<DayRange>, errors: &ValidationErrors) -> Form {
    let mut controls = vec![Control::input("date", "from", "From"), Control::input("date", "to", "To")];
    let may_read = |id: DepartmentId| {
        page.layout.own_company.as_ref().is_some_and(|own| own.allow_reports(Some(id)).is_ok())
    };
    let departments = page.layout.config.departments.iter().filter(|department| may_read(department.id));
    let departments: Vec<_> = departments.map(|department| (department.id, &department.name)).collect();
    if !departments.is_empty() {
        let all = if page.layout.may(Action::ReadReports) { "All" } else { "All that you head" };
        controls.push(Control::select("department", "Department", departments).with_empty_option(all));
    }
    controls.push(Control::hidden("group_by"));
    let mut form = page.request.filter_form(controls, errors).submit_label("Show");
    if let Some(range) = range {
        form.controls[0].value = range.from.to_string();
        form.controls[1].value = range.to.to_string();
    }
    form
}

/// The URL of a download that has the same days and department as the page.
fn download_url(path: &str, view: &ReportView, page_params: &Params, grouping: Option<Grouping>) -> String {
    let department = page_params.filtered(|name, _| name == "department");
    let params = department.with("from", view.range.from).with("to", view.range.to);
    grouping.map_or(params.clone(), |grouping| params.with("group_by", grouping)).to_url(path)
}

async fn rows_csv(request: BrowserRequest) -> HttpResult<Response> {
    Ok(report_csv::rows(&reports::report(&request.context, &query(&request, Grouping::Day)).await?))
}

async fn arrivals_csv(request: BrowserRequest) -> HttpResult<Response> {
    Ok(report_csv::arrivals(&reports::report(&request.context, &query(&request, Grouping::Day)).await?))
}
