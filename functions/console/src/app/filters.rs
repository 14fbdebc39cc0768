//! The inbox's filters and order, which live in the query string.
//!
//! The parameters are those of the API's ticket list, with two differences. `status=any` stands for all statuses.
//! And a list that says nothing else shows the inbox: the open and in-progress tickets that are neither waiting nor
//! snoozed, longest wait first.

use deskless_app::pages::LayoutData;
use deskless_app::tickets::{FIELD_PREFIX, TicketQuery};
use deskless_auth::policy::Action;
use deskless_domain::input::{Field, Input};
use deskless_domain::tickets::queue::Sort;
use deskless_domain::tickets::view::View;
use deskless_domain::tickets::{Priority, Status};

use super::PageContext;
use crate::browser::{BrowserRequest, Params};
use crate::ui::{Control, custom_fields, humanize};

/// Tickets on one page of the inbox.
pub const PAGE_SIZE: usize = 30;

pub const ANY_STATUS: &str = "any";
pub const UNFINISHED: &str = "open,in_progress";
/// The value of `sort` for the API's default order.
pub const NEWEST: &str = "newest";

/// The values of `sort`, with their labels.
pub const SORTS: [(&str, &str); 5] = [
    ("needs_reply", "Longest wait"),
    ("last_message", "Latest message"),
    ("priority", "Priority"),
    ("sla_due", "SLA deadline"),
    (NEWEST, "Newest"),
];

pub fn from_request(request: &BrowserRequest) -> Params {
    request.query.filtered(|name, value| {
        (is_filter(name) || ["view", "sort"].contains(&name)) && !value.trim().is_empty()
    })
}

pub fn is_filter(name: &str) -> bool {
    TicketQuery::FILTERS.contains(&name) || name.starts_with(FIELD_PREFIX)
}

/// The saved view that `filter` names, if the caller has it.
pub fn saved_view<'a>(layout: &'a LayoutData, filter: &Params) -> Option<&'a View> {
    layout.views.iter().find(|view| filter.text("view") == view.id.to_string())
}

/// Whether the list is narrowed to the inbox, because nothing else says which statuses it has.
fn is_inbox(filter: &Params) -> bool {
    let is_absent = |name| filter.get(name).is_none();
    !covers_all_statuses(filter) && ["waiting", "snoozed", "due_soon"].into_iter().all(is_absent)
}

/// Whether the list may have finished tickets, unless `status` leaves them out.
fn covers_all_statuses(filter: &Params) -> bool {
    let is_given = |name| filter.get(name).is_some();
    let is_spam = filter.get("spam") == Some("true");
    let is_outcome = |(name, _): (&str, &str)| {
        ["resolved_", "satisfaction", "rated_", "breached_"].iter().any(|prefix| name.starts_with(prefix))
    };
    is_search(filter) || is_spam || is_given("status") || is_given("view") || filter.iter().any(is_outcome)
}

pub fn is_search(filter: &Params) -> bool {
    filter.get("search").or(filter.get("q")).is_some()
}

/// The filters as the API's list would take them.
pub fn api_filters(filter: &Params) -> Params {
    let filters = filter.filtered(|name, value| is_filter(name) && (name, value) != ("status", ANY_STATUS));
    match (is_inbox(filter), covers_all_statuses(filter)) {
        (true, _) => filters.with("status", UNFINISHED).with("waiting", false).with("snoozed", false),
        (false, false) => filters.with("status", UNFINISHED),
        (false, true) => filters,
    }
}

/// Whether the list has only open and in-progress tickets. Only such a list can be sorted.
pub fn is_sortable(filter: &Params) -> bool {
    let is_unfinished = |word: &str| Status::parse(word.trim()).is_ok_and(|status| !status.is_finished());
    api_filters(filter).get("status").is_some_and(|statuses| statuses.split(',').all(is_unfinished))
}

/// The list's order. It is absent for the newest first, and for a saved view in its own order.
pub fn sort(filter: &Params) -> Field<Sort> {
    match filter.get("sort") {
        Some(NEWEST) => Field::default(),
        _ if filter.get("view").is_some() => filter.field("sort"),
        _ if !is_sortable(filter) => Field::default(),
        Some(_) => filter.field("sort"),
        None if filter.get("due_soon") == Some("true") => Field::given("sort", Sort::SlaDue),
        None => Field::given("sort", Sort::NeedsReply),
    }
}

pub fn query(filter: &Params) -> TicketQuery {
    TicketQuery {
        view: filter.field("view"),
        sort: sort(filter),
        ..TicketQuery::from_filters(api_filters(filter).iter())
    }
}

/// The controls of the filter menu. The search box is in the template.
pub fn menu_controls(page: &PageContext, filter: &Params) -> Vec<Control> {
    let without_status = filter.without("status");
    let default_status = match page.layout.may(Action::WorkTickets) {
        true if is_inbox(&without_status) => "In the inbox",
        _ if is_sortable(&without_status) => "Open or in progress",
        _ => "Any",
    };
    let status = status_control().prepend_option(ANY_STATUS, "All").with_empty_option(default_status);
    with_values(page, status, filter).into_iter().map(|control| control.with_id_prefix("filter")).collect()
}

/// The controls for a saved view's filters, which mean what they do in the API.
pub fn view_controls(page: &PageContext, filters: &Params) -> Vec<Control> {
    with_values(page, status_control().with_empty_option("All"), filters)
}

fn status_control() -> Control {
    Control::enum_select("status", "Status", Status::ALL).prepend_option(UNFINISHED, "Open or in progress")
}

fn with_values(page: &PageContext, status: Control, filter: &Params) -> Vec<Control> {
    let priority = Control::enum_select("priority", "Priority", Priority::ALL).with_empty_option("Any");
    let mut controls = vec![status, priority];
    if page.layout.may(Action::WorkTickets) {
        controls.extend(staff_controls(page));
    }
    let fill = |control: Control| {
        let value = filter.text(&control.name);
        with_combined_option(control, value).value(value).half_width()
    };
    controls.into_iter().map(fill).collect()
}

/// The API takes several statuses or priorities at once, such as `high,urgent`. They get an option of their own.
fn with_combined_option(control: Control, value: &str) -> Control {
    let takes_several = ["status", "priority"].contains(&control.name.as_str());
    if !takes_several || !value.contains(',') || value == UNFINISHED {
        return control;
    }
    control.prepend_option(value, &humanize::label(value.replace(',', " or ")))
}

fn staff_controls(page: &PageContext) -> Vec<Control> {
    let config = &page.layout.config;
    let assignee = page.staff_control("assignee", "Assignee", |_| true);
    let mut controls = vec![
        assignee.prepend_option("none", "Nobody").prepend_option("me", "Me").with_empty_option("Anyone"),
        Control::select("collaborator", "Collaborator", [("", "Anyone"), ("me", "Me")]),
    ];
    if !config.departments.is_empty() {
        let department = page.department_control("department", "Department");
        controls.push(department.prepend_option("none", "None").with_empty_option("Any"));
    }
    controls.extend(custom_fields::issue_type_filter(config));
    controls.push(Control::text("tag", "Tag"));
    let states = [
        ("needs_reply", "Needs reply"),
        ("unread", "Unread"),
        ("spam", "Spam"),
        ("waiting", "Waiting"),
        ("snoozed", "Snoozed"),
    ];
    let yes_or_no =
        |(name, label)| Control::select(name, label, [("", "Any"), ("true", "Yes"), ("false", "No")]);
    controls.extend(states.map(yes_or_no));
    if page.layout.company().is_some_and(|company| company.satisfaction_enabled) {
        let scores = [("", "Any"), ("1,2", "Bad"), ("3", "Okay"), ("4,5", "Good")];
        controls.push(Control::select("satisfaction", "Rating", scores));
    }
    let indexed = config.fields.iter().filter(|field| field.indexed);
    controls
        .extend(indexed.map(|field| Control::text(&format!("{FIELD_PREFIX}{}", field.key), &field.label)));
    controls.push(Control::input("date", "created_after", "Created on or after"));
    controls.push(Control::input("date", "created_before", "Created before"));
    controls
}
