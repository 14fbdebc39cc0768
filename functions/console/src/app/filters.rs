//! The inbox's filters, which live in the query string. A view, such as "Mine", is a filter with a name.

use deskless_app::pages::LayoutData;
use deskless_app::tickets::TicketQuery;
use deskless_auth::policy::Action;
use deskless_domain::companies::config::department::Department;
use deskless_domain::input::{AnyOf, Field};
use deskless_domain::tickets::{Priority, Status};

use super::PageContext;
use crate::browser::{BrowserRequest, Params};
use crate::ui::{Control, custom_fields, humanize};

/// Tickets on one page of the inbox.
pub const PAGE_SIZE: usize = 30;

const PARAM_NAMES: [&str; 9] =
    ["q", "status", "priority", "assignee", "requester", "collaborator", "department", "issue_type", "tag"];
const CUSTOM_FIELD_PREFIX: &str = "field.";

pub struct View {
    pub label: String,
    pub icon: &'static str,
    pub key: &'static str,
    pub filter: Params,
}

pub fn from_request(request: &BrowserRequest) -> Params {
    request.query.filtered(|name, value| {
        (PARAM_NAMES.contains(&name) || name.starts_with(CUSTOM_FIELD_PREFIX)) && !value.trim().is_empty()
    })
}

/// The sidebar's views, grouped under their headings.
pub fn views(layout: &LayoutData) -> [(&'static str, Vec<View>); 3] {
    let view = |label: &str, icon, key, name, value: &str| View {
        label: label.to_owned(),
        icon,
        key,
        filter: Params::default().with(name, value).filtered(|_, value| !value.is_empty()),
    };
    let mut main = vec![view("Inbox", "inbox", "i", "", "")];
    if layout.may(Action::WorkTickets) {
        main.push(view("Mine", "user", "m", "assignee", "me"));
        main.push(view("Unassigned", "circle", "u", "assignee", "none"));
        main.push(view("Collaborating", "users", "c", "collaborator", "me"));
    }
    main.push(view("All tickets", "log", "a", "status", "any"));
    let by_status = Status::ALL
        .iter()
        .map(|status| view(&humanize::label(status), status.as_str(), "", "status", status.as_str()));
    let works_in = |department: &&Department| {
        layout.own_company.as_ref().is_some_and(|home| home.works_in(department.id))
    };
    let departments = layout.config.departments.iter().filter(works_in);
    let by_department =
        departments.map(|entry| view(entry.name.as_str(), "folder", "", "department", &entry.id.to_string()));
    [("", main), ("Status", by_status.collect()), ("Departments", by_department.collect())]
}

pub fn title(layout: &LayoutData, filter: &Params) -> String {
    let named = views(layout).into_iter().flat_map(|(_, views)| views).find(|view| view.filter == *filter);
    let unnamed = if filter.get("q").is_some() { "Search results" } else { "Filtered tickets" };
    named.map_or_else(|| unnamed.to_owned(), |view| view.label)
}

/// Without a status filter, a list shows open and in-progress tickets, and a search covers every status.
pub fn query(filter: &Params) -> TicketQuery {
    let status = match filter.get("status") {
        Some("any") => Field::default(),
        None if filter.get("q").is_none() => Field::given("status", AnyOf(Status::unfinished().collect())),
        _ => filter.field("status"),
    };
    TicketQuery {
        company: Field::default(),
        status,
        priority: filter.field("priority"),
        assignee: filter.field("assignee"),
        requester: filter.field("requester"),
        collaborator: filter.field("collaborator"),
        department: filter.field("department"),
        issue_type: filter.field("issue_type"),
        tag: filter.field("tag"),
        fields: filter
            .with_prefix(CUSTOM_FIELD_PREFIX)
            .map(|(key, value)| (key.to_owned(), value.to_owned()))
            .collect(),
        q: filter.field("q"),
        ..TicketQuery::default()
    }
}

/// The controls of the filter menu. The search box is in the template.
pub fn controls(page: &PageContext, filter: &Params) -> Vec<Control> {
    let config = &page.layout.config;
    let mut controls = vec![
        Control::enum_select("status", "Status", Status::ALL)
            .prepend_option("any", "All")
            .with_empty_option(if filter.get("q").is_some() { "Any" } else { "Open or in progress" }),
        Control::enum_select("priority", "Priority", Priority::ALL).with_empty_option("Any"),
    ];
    if page.layout.may(Action::WorkTickets) {
        let assignee = page.staff_control("assignee", "Assignee", |_| true);
        controls.push(
            assignee.prepend_option("none", "Nobody").prepend_option("me", "Me").with_empty_option("Anyone"),
        );
        controls.push(Control::select("collaborator", "Collaborator", [("", "Anyone"), ("me", "Me")]));
        let department = page
            .department_control("department", "Department")
            .prepend_option("none", "None")
            .with_empty_option("Any");
        controls.extend((!config.departments.is_empty()).then_some(department));
        controls.extend(custom_fields::issue_type_filter(config));
        controls.push(Control::text("tag", "Tag"));
        let indexed = config.fields.iter().filter(|field| field.indexed);
        controls.extend(
            indexed.map(|field| Control::text(&format!("{CUSTOM_FIELD_PREFIX}{}", field.key), &field.label)),
        );
    }
    let fill = |control: Control| {
        let value = filter.text(&control.name);
        control.value(value).with_id_prefix("filter").half_width()
    };
    controls.into_iter().map(fill).collect()
}
