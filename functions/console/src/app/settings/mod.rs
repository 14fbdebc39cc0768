//! All that an admin sets up.

mod all_companies;
mod api_keys;
mod company;
mod departments;
mod fields;
mod issue_types;
mod mail;
mod people;
mod person;
mod resource_page;
mod sla_policies;
mod webhooks;

use axum::response::{Redirect, Response};
use axum::routing::get;
use deskless_app::pages::LayoutData;
use deskless_auth::policy::{AccessDenied, Action};
use deskless_http::HttpResult;
use resource_page::ResourcePage;

use super::PageContext;
use crate::routes::Routes;
use crate::ui::SectionPage;

/// The path, title and required permission of each tab. A permission that no other tab uses must also be
/// added to `SETTINGS_ACTIONS` in `layout.rs`.
const TABS: [(&str, &str, Action); 9] = [
    (people::PATH, "People", Action::ManagePeople),
    (departments::Departments::PATH, departments::Departments::TITLE, Action::ManageConfig),
    (issue_types::IssueTypes::PATH, issue_types::IssueTypes::TITLE, Action::ManageConfig),
    (fields::Fields::PATH, fields::Fields::TITLE, Action::ManageConfig),
    (sla_policies::SlaPolicies::PATH, sla_policies::SlaPolicies::TITLE, Action::ManageConfig),
    (mail::PATH, "Mail", Action::HandleMail),
    (api_keys::PATH, "API keys", Action::ManageIntegrations),
    (webhooks::PATH, "Webhooks", Action::ManageIntegrations),
    (company::PATH, "Company", Action::ManageCompany),
];

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/settings", get(redirect_to_first_tab))
        .merge(company::routes())
        .merge(people::routes())
        .merge(person::routes())
        .merge(departments::routes())
        .merge(resource_page::routes::<issue_types::IssueTypes>())
        .merge(resource_page::routes::<fields::Fields>())
        .merge(resource_page::routes::<sla_policies::SlaPolicies>())
        .merge(mail::routes())
        .merge(api_keys::routes())
        .merge(webhooks::routes())
        .merge(all_companies::routes())
}

impl PageContext {
    /// Renders a settings page, below the tabs that the caller may use.
    fn render_settings(&self, content: SectionPage) -> Response {
        self.render_with_tabs(&content.title, &content, None, tabs(&self.layout))
    }
}

/// The path and title of each page that the caller may use.
fn tabs(layout: &LayoutData) -> impl Iterator<Item = (&'static str, &'static str)> {
    let own =
        TABS.into_iter().filter(|(.., action)| layout.may(*action)).map(|(path, title, _)| (path, title));
    own.chain(
        layout.caller.may(Action::AdministerCompanies).then_some((all_companies::PATH, "All companies")),
    )
}

async fn redirect_to_first_tab(page: PageContext) -> HttpResult<Redirect> {
    Ok(Redirect::to(tabs(&page.layout).next().ok_or(AccessDenied::Forbidden)?.0))
}
