//! The list of settings pages, shown as an overview and as a menu beside each page.

use askama::Template;
use axum::response::Response;
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::mail::sender_lists::{BlockedSender, TrustedSender};
use deskless_http::HttpResult;

use super::departments::Departments;
use super::fields::Fields;
use super::issue_types::IssueTypes;
use super::mailboxes::Mailboxes;
use super::resource_page::ResourcePage;
use super::sender_lists::SenderListPage;
use super::sla_policies::SlaPolicies;
use super::{
    PageContext, all_companies, api_keys, company, imports, mail, mail_domains, people, portal, rules,
    sign_in, suppressions, unrouted_mail, webhooks,
};
use crate::app::audit;
use crate::ui::{Html, SectionPage, components};

pub const PATH: &str = "/app/settings";

struct SettingsLink {
    url: &'static str,
    label: &'static str,
    summary: &'static str,
    /// What the caller must be allowed to do.
    action: Action,
}

impl SettingsLink {
    /// Whether `path` is this page or one below it.
    fn covers(&self, path: &str) -> bool {
        path.strip_prefix(self.url).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}

const fn entry(
    url: &'static str,
    label: &'static str,
    action: Action,
    summary: &'static str,
) -> SettingsLink {
    SettingsLink { url, label, summary, action }
}

const fn resource<S: ResourcePage>(summary: &'static str) -> SettingsLink {
    entry(S::PATH, S::TITLE, Action::ManageConfig, summary)
}

/// Every settings page, under the heading of its group.
const GROUPS: &[(&str, &[SettingsLink])] = &[
    (
        "Team",
        &[
            entry(people::PATH, "People", Action::ManagePeople, "Invite colleagues and set their roles."),
            resource::<Departments>("Group agents by what they handle."),
            entry(sign_in::PATH, "Sign-in", Action::ManageCompany, "Two-factor and single sign-on."),
        ],
    ),
    (
        "Tickets",
        &[
            resource::<IssueTypes>("What a ticket can be about."),
            resource::<Fields>("Further details to keep on each ticket."),
            resource::<SlaPolicies>("Deadlines and business hours."),
            entry(rules::PATH, "Rules", Action::ManageConfig, "Route, answer and remind automatically."),
        ],
    ),
    (
        "Channels",
        &[
            entry(portal::PATH, "Portal", Action::ManageCompany, "Logo, colour, language and ratings."),
            entry(mail::PATH, "Mail", Action::HandleMail, "Your address, and quarantined mail."),
            resource::<Mailboxes>("Your own addresses, and their departments."),
            entry(
                mail_domains::PATH,
                "Sending domains",
                Action::ManageConfig,
                "Answer from your own domain.",
            ),
            entry(BlockedSender::PATH, BlockedSender::TITLE, Action::ManageConfig, "Whose mail to keep out."),
            entry(TrustedSender::PATH, TrustedSender::TITLE, Action::ManageConfig, "Whose alerts to let in."),
            entry(suppressions::PATH, "Suppressed addresses", Action::HandleMail, "Bounces and complaints."),
        ],
    ),
    (
        "Integrations",
        &[
            entry(
                imports::PATH,
                "Import",
                Action::ManageIntegrations,
                "Bring in another help desk's tickets.",
            ),
            entry(
                api_keys::PATH,
                "API keys",
                Action::ManageIntegrations,
                "For programs, imports and exports.",
            ),
            entry(webhooks::PATH, "Webhooks", Action::ManageIntegrations, "Tell other systems of changes."),
        ],
    ),
    (
        "Administration",
        &[
            entry(company::PATH, "Company", Action::ManageCompany, "Name, portal and agents' rights."),
            entry(audit::PATH, "Audit log", Action::ReadReports, "Who changed what, and when."),
            entry(
                all_companies::PATH,
                "All companies",
                Action::AdministerCompanies,
                "Plans, limits and suspension.",
            ),
            entry(
                unrouted_mail::PATH,
                "Unrouted mail",
                Action::AdministerCompanies,
                "Mail for unknown addresses.",
            ),
        ],
    ),
];

type Group = (&'static str, Vec<&'static SettingsLink>);

#[derive(Template)]
#[template(path = "app/settings_overview.html")]
struct Overview {
    groups: Vec<Group>,
}

#[derive(Template)]
#[template(path = "app/settings.html")]
struct PageWithMenu<'a> {
    groups: Vec<Group>,
    path: &'a str,
    content: Html,
}

/// The URL and label of each settings page that the caller may open.
pub fn pages(page: &PageContext) -> Vec<(&'static str, &'static str)> {
    groups(page).into_iter().flat_map(|(_, entries)| entries).map(|entry| (entry.url, entry.label)).collect()
}

pub(super) async fn overview(page: PageContext) -> HttpResult<Response> {
    if pages(&page).is_empty() {
        return Err(AccessDenied::Forbidden.into());
    }
    Ok(page.render("Settings", &Overview { groups: groups(&page) }))
}

impl PageContext {
    /// Renders a settings page, beside the menu of those that the caller may open.
    pub(in crate::app) fn render_settings(&self, content: SectionPage) -> Response {
        let path = self.request.uri.path();
        self.render(&content.title, &PageWithMenu { groups: groups(self), path, content: Html::of(&content) })
    }
}

fn groups(page: &PageContext) -> Vec<Group> {
    let may_open = |entry: &&SettingsLink| match entry.action {
        // A superuser need not belong to a company.
        Action::AdministerCompanies => page.layout.caller.may(entry.action),
        action => page.layout.may(action),
    };
    let groups = GROUPS.iter().map(|(title, entries)| (*title, entries.iter().filter(may_open).collect()));
    groups.filter(|(_, entries): &Group| !entries.is_empty()).collect()
}
