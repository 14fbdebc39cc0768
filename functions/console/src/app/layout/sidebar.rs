//! The sidebar: the built-in views, the saved views, the departments and the other pages.

use std::collections::HashMap;

use askama::Template;
use deskless_app::mail::quarantine::MAX_COUNTED;
use deskless_app::pages::LayoutData;
use deskless_app::tickets::{Queue, TicketQuery};
use deskless_auth::policy::Action;
use deskless_domain::tickets::Status;
use deskless_domain::time::Time;
use deskless_http::HttpResult;

use crate::app::{PageContext, articles, filters, macros, reports, settings};
use crate::browser::Params;
use crate::ui::{components, humanize};

/// A longer list of departments is folded.
const DEPARTMENTS_SHOWN: usize = 6;

/// A list of tickets that has a name.
pub struct NamedList {
    label: String,
    icon: &'static str,
    /// The key that opens it when it is pressed after `g`.
    key: &'static str,
    filter: Params,
}

/// How many tickets each list of the sidebar has, by the list's URL.
#[derive(Default)]
pub struct ViewCounts {
    counts: HashMap<String, usize>,
    is_exact: bool,
    /// When the counts change without an event, because a snooze ends.
    stale_at: Option<Time>,
}

#[derive(Template)]
#[template(path = "app/sidebar.html")]
pub(super) struct Sidebar {
    /// `None` on a page that only refreshes the open ticket.
    views: Option<Vec<Group>>,
    stale_at: Option<Time>,
    /// Lists that only the command palette offers.
    unlisted: Vec<Link>,
    pages: Vec<Link>,
}

struct Group {
    title: &'static str,
    is_folded: bool,
    links: Vec<Link>,
}

struct Link {
    url: String,
    label: String,
    icon: &'static str,
    key: &'static str,
    count: String,
    is_current: bool,
}

impl NamedList {
    /// The list with the one filter `name=value`. An empty `name` gives the inbox, which has none.
    fn new(label: &str, icon: &'static str, key: &'static str, name: &str, value: impl ToString) -> Self {
        let filter = Params::default().with(name, value).filtered(|name, _| !name.is_empty());
        Self { label: label.to_owned(), icon, key, filter }
    }

    /// The name of the list with `filter`, in whatever order, if it has one.
    pub fn name_of(layout: &LayoutData, filter: &Params) -> Option<String> {
        let filter = filter.without("sort");
        let mut lists = groups(layout).into_iter().flat_map(|(_, lists)| lists).chain(by_status());
        lists.find(|list| list.filter == filter).map(|list| list.label)
    }

    fn url(&self) -> String {
        self.filter.to_url("/app")
    }
}

fn groups(layout: &LayoutData) -> [(&'static str, Vec<NamedList>); 4] {
    let inbox = NamedList::new("Inbox", "inbox", "i", "", "");
    let all = NamedList::new("All tickets", "list", "a", "status", filters::ANY_STATUS);
    let (to_work_on, others) = match layout.may(Action::WorkTickets) {
        true => (
            vec![
                inbox,
                NamedList::new("Needs reply", "reply", "r", "needs_reply", true),
                NamedList::new("Mine", "user", "m", "assignee", "me"),
                NamedList::new("Unassigned", "circle", "u", "assignee", "none"),
                NamedList::new("Due soon", "clock", "e", "due_soon", true),
            ],
            vec![
                NamedList::new("Waiting", "pause", "w", "waiting", true),
                NamedList::new("Snoozed", "moon", "z", "snoozed", true),
                NamedList::new("Collaborating", "users", "c", "collaborator", "me"),
                all,
                NamedList::new("Spam", "archive", "", "spam", true),
            ],
        ),
        false => (vec![inbox, all], Vec::new()),
    };
    let saved = layout.views.iter().map(|view| {
        NamedList::new(view.name.as_str(), if view.shared { "filter" } else { "lock" }, "", "view", view.id)
    });
    let works_in = |id| layout.own_company.as_ref().is_some_and(|company| company.works_in(id));
    let departments = layout.config.departments.iter().filter(|department| works_in(department.id));
    let departments = departments.map(|department| {
        NamedList::new(department.name.as_str(), "folder", "", "department", department.id)
    });
    [("", to_work_on), ("", others), ("Views", saved.collect()), ("Departments", departments.collect())]
}

fn by_status() -> impl Iterator<Item = NamedList> {
    let list = |status: &Status| {
        NamedList::new(&format!("{} tickets", humanize::label(status)), "", "", "status", status)
    };
    Status::ALL.iter().map(list)
}

impl ViewCounts {
    pub async fn of(page: &PageContext, queue: Option<&Queue>) -> HttpResult<Self> {
        let layout = &page.layout;
        let Some((queue, access)) = queue.zip(layout.own_company.as_ref()) else {
            return Ok(Self::default());
        };
        let query = |list: &NamedList| {
            let saved = filters::saved_view(layout, &list.filter);
            saved.map_or_else(|| filters::query(&list.filter), TicketQuery::of_view)
        };
        let lists: Vec<_> = groups(layout).into_iter().flat_map(|(_, lists)| lists).collect();
        let queries: Vec<_> = lists.iter().map(query).collect();
        let counts = queue.counts(&page.request.context, access, &layout.config, &queries).await?;
        let counts = lists.iter().zip(counts).filter_map(|(list, count)| Some((list.url(), count?)));
        let stale_at = queue.next_snooze_end(page.request.now);
        Ok(Self { counts: counts.collect(), is_exact: queue.is_complete, stale_at })
    }

    /// Whether the list with `filter` is one of the sidebar's, and has a count.
    pub fn has(&self, filter: &Params) -> bool {
        self.counts.contains_key(&filter.to_url("/app"))
    }

    fn label(&self, url: &str) -> String {
        match self.counts.get(url) {
            Some(count) if !self.is_exact => format!("{count}+"),
            Some(count) if *count > 0 => count.to_string(),
            _ => String::new(),
        }
    }
}

impl Sidebar {
    pub(super) fn of(page: &PageContext) -> Self {
        let request = &page.request;
        let path = request.uri.path();
        let shows_list = path == "/app" || path.starts_with("/app/tickets/");
        let current_filter = shows_list.then(|| filters::from_request(request).without("sort"));
        let link = |list: NamedList| Link {
            count: page.counts.label(&list.url()),
            url: list.url(),
            is_current: current_filter.as_ref() == Some(&list.filter),
            label: list.label,
            icon: list.icon,
            key: list.key,
        };
        let group = |(title, lists): (&'static str, Vec<NamedList>)| {
            let links: Vec<_> = lists.into_iter().map(link).collect();
            let is_long = title == "Departments" && links.len() > DEPARTMENTS_SHOWN;
            Group { title, is_folded: is_long && !links.iter().any(|link| link.is_current), links }
        };
        let views = groups(&page.layout).into_iter().filter(|(_, lists)| !lists.is_empty()).map(group);
        Self {
            views: request.wants_list().then(|| views.collect()),
            stale_at: page.counts.stale_at,
            unlisted: by_status().map(link).collect(),
            pages: page_links(page),
        }
    }
}

fn page_links(page: &PageContext) -> Vec<Link> {
    let path = page.request.uri.path();
    let layout = &page.layout;
    let may_read_reports = layout.own_company.as_ref().is_some_and(|own| own.allow_reports(None).is_ok());
    let pages = [
        ("/app/customers", "Customers", "contact", "p", layout.may(Action::SeeAllTickets)),
        ("/app/organizations", "Organizations", "building", "o", layout.may(Action::WorkTickets)),
        (macros::PATH, "Macros", "reply", "", layout.may(Action::WorkTickets)),
        (articles::PATH, "Articles", "book", "", layout.may(Action::WriteArticles)),
        (reports::PATH, "Reports", "chart", "d", may_read_reports),
        ("/app/settings", "Settings", "gear", "s", !settings::pages(page).is_empty()),
    ];
    let is_current = |url| path.starts_with(url) || (url == "/app/settings" && path == "/app/audit");
    let link = |(url, label, icon, key, is_allowed): (&'static str, &str, _, _, bool)| {
        is_allowed.then(|| Link {
            url: url.to_owned(),
            label: label.to_owned(),
            icon,
            key,
            count: String::new(),
            is_current: is_current(url),
        })
    };
    quarantine_link(layout.quarantined).into_iter().chain(pages.into_iter().filter_map(link)).collect()
}

fn quarantine_link(count: usize) -> Option<Link> {
    (count > 0).then(|| Link {
        url: settings::mail::PATH.to_owned(),
        label: "Quarantine".to_owned(),
        icon: "lock",
        key: "",
        count: if count < MAX_COUNTED { count.to_string() } else { format!("{count}+") },
        is_current: false,
    })
}
