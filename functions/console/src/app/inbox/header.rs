//! The top of the inbox's list: its title, search box, filter and sort menus, and the filters that are active.

use askama::Template;
use deskless_auth::policy::Action;
use deskless_domain::id::IdRef;
use deskless_domain::input::Input;
use deskless_domain::text::shorten;
use deskless_domain::tickets::view::View;

use super::{ListData, views};
use crate::app::layout::NamedList;
use crate::app::{PageContext, filters};
use crate::browser::Params;
use crate::ui::{Control, Form, components, humanize};

#[derive(Template)]
#[template(path = "app/inbox_header.html")]
pub struct Header {
    pub title: String,
    pub is_sortable: bool,
    is_beside_ticket: bool,
    search: String,
    /// Whether a search drops this list's filters. It does for the lists that have a name, such as "Mine".
    searches_all: bool,
    controls: Vec<Control>,
    /// The parameters that have no control. A search keeps them.
    other_parameters: Params,
    sorts: Vec<SortLink>,
    active_filters: Vec<ActiveFilter>,
    save_view: Option<Form>,
    edit_view: Option<String>,
}

struct SortLink {
    label: &'static str,
    url: String,
    is_current: bool,
}

struct ActiveFilter {
    label: String,
    /// The list without it.
    removal_url: String,
}

impl Header {
    pub(super) fn of(page: &PageContext, filter: &Params, data: &ListData, is_beside_ticket: bool) -> Self {
        let layout = &page.layout;
        let is_staff = layout.may(Action::WorkTickets);
        let name = NamedList::name_of(layout, filter);
        let view = filters::saved_view(layout, filter);
        let is_sortable = match view {
            Some(view) => view.sort.is_some() || page.counts.has(&Params::default().with("view", view.id)),
            None => is_staff && filters::is_sortable(filter),
        };
        let controls = filters::menu_controls(page, filter);
        let has_control =
            |name: &str| name == "search" || controls.iter().any(|control| control.name == name);
        let unnamed = if filters::is_search(filter) { "Search results" } else { "Filtered tickets" };
        let may_edit = |view: &&View| {
            layout.own_company.as_ref().is_some_and(|own| own.allow_editing_shared(view.created_by).is_ok())
        };
        Self {
            is_sortable,
            is_beside_ticket,
            search: filter.text("search").to_owned(),
            searches_all: name.is_some(),
            other_parameters: filter.filtered(|name, _| !has_control(name)),
            sorts: if is_sortable { sort_links(filter, view) } else { Vec::new() },
            active_filters: match name {
                Some(_) => Vec::new(),
                None => ActiveFilters { page, filter, controls: &controls, view, data }.all(),
            },
            save_view: (is_staff && name.is_none()).then(|| views::save_form(page, filter)),
            edit_view: view.filter(may_edit).filter(|_| name.is_some()).map(views::url),
            title: name.unwrap_or_else(|| unnamed.to_owned()),
            controls,
        }
    }
}

fn sort_links(filter: &Params, view: Option<&View>) -> Vec<SortLink> {
    let own_order = view.and_then(|view| view.sort);
    let current = filters::sort(filter).get().copied().or(own_order);
    let current = current.map_or(filters::NEWEST, |sort| sort.as_str());
    // A request can replace a view's sort with another, but cannot take it away.
    let offered =
        filters::SORTS.into_iter().filter(|(sort, _)| *sort != filters::NEWEST || own_order.is_none());
    let link = |(sort, label)| SortLink {
        label,
        url: filter.with("sort", sort).to_url("/app"),
        is_current: sort == current,
    };
    offered.map(link).collect()
}

/// Describes everything that narrows a list.
struct ActiveFilters<'a> {
    page: &'a PageContext,
    filter: &'a Params,
    controls: &'a [Control],
    view: Option<&'a View>,
    data: &'a ListData,
}

impl ActiveFilters<'_> {
    fn all(&self) -> Vec<ActiveFilter> {
        let filter = self.filter;
        let all_statuses = || filter.with("status", filters::ANY_STATUS).to_url("/app");
        let is_implied = filter.get("status").is_none() && filters::is_sortable(filter);
        let implied = self.controls.iter().find(|control| control.name == "status").filter(|_| is_implied);
        let implied = implied.map(|status| ActiveFilter {
            label: status.display_value().to_owned(),
            removal_url: all_statuses(),
        });
        let given = filter
            .iter()
            .filter(|(name, value)| *name != "sort" && (*name, *value) != ("status", filters::ANY_STATUS));
        let given = given.map(|(name, value)| ActiveFilter {
            label: shorten(&self.describe(name, value), 60).into_owned(),
            removal_url: if name == "status" { all_statuses() } else { filter.without(name).to_url("/app") },
        });
        implied.into_iter().chain(given).collect()
    }

    fn describe(&self, name: &str, value: &str) -> String {
        let control = self.controls.iter().find(|control| control.name == name);
        match (name, control) {
            ("search", _) if value.contains(['"', '“']) => value.to_owned(),
            ("search" | "q", _) => format!("“{value}”"),
            ("view", _) => format!("View: {}", self.view.map_or("deleted", |view| view.name.as_str())),
            ("organization_id", _) => {
                format!("Organization: {}", self.data.organization.as_deref().unwrap_or("deleted"))
            }
            ("due_soon", _) if value == "true" => "Due soon".to_owned(),
            ("requester" | "assignee" | "collaborator", _) if IdRef::parse(value).is_ok() => {
                let requester = self.data.requester.clone().filter(|_| name == "requester");
                let person = requester.or_else(|| self.person_name(value));
                format!("{}: {}", humanize::label(name), person.as_deref().unwrap_or(value))
            }
            (_, Some(control)) => format!("{}: {}", control.label, control.display_value()),
            (_, None) => format!("{}: {value}", humanize::label(name)),
        }
    }

    /// The name of someone who is on the staff or on a ticket of this page.
    fn person_name(&self, id: &str) -> Option<String> {
        let wanted = IdRef::parse(id).ok()?;
        if let Some(colleague) = self.page.layout.staff.iter().find(|person| wanted.matches(person.id)) {
            return Some(colleague.display_name());
        }
        let listing = self.data.listing.as_ref().ok()?;
        let tickets = listing.tickets.items.iter().map(|view| &view.ticket);
        let person = tickets
            .flat_map(|ticket| [ticket.requester, ticket.assignee])
            .flatten()
            .find(|id| wanted.matches(*id))?;
        Some(listing.people.of(person).label().to_owned())
    }
}
