//! The superuser's list of all companies.

use axum::response::Response;
use axum::routing::get;
use deskless_app::companies::CompanyFields;
use deskless_app::{RequestContext, companies};
use deskless_auth::policy::Action;
use deskless_domain::companies::{Company, CompanyStatus};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, Table, components, humanize};

pub const PATH: &str = "/app/settings/all-companies";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(list)).route(&format!("{PATH}/{{slug}}"), get(show).post(save))
}

fn superuser_context(request: &BrowserRequest) -> RequestContext {
    request.context.clone().requiring(Action::AdministerCompanies)
}

async fn list(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let listed = companies::list(
        &superuser_context(request),
        Action::AdministerCompanies,
        &request.page_request(PATH, 50),
    )
    .await?;
    let row = |company: Company| {
        let tone = if company.status == CompanyStatus::Active { "good" } else { "bad" };
        let name = components::link(format!("{PATH}/{}", company.slug), company.name);
        vec![
            name,
            components::code(company.slug),
            components::text(company.plan),
            components::badge(tone, humanize::label(company.status)),
        ]
    };
    let table = Table::new(
        &["Name", "Portal address", "Plan", "Status"],
        listed.items.into_iter().map(row),
        "None yet.",
    );
    let table = table.with_next_page(request.next_page_url(listed.next));
    Ok(page.render_settings(
        SectionPage::new("All companies", "").with_sections([Section::default().with(table)]),
    ))
}

async fn show(page: PageContext, path: Path) -> HttpResult<Response> {
    let company = companies::read(&superuser_context(&page.request), &path.get("slug")?).await?;
    let controls = vec![
        Control::text("plan", "Plan").value(&company.plan).required().half_width(),
        Control::enum_select("status", "Status", CompanyStatus::ALL)
            .value(company.status)
            .hint("A suspended company serves nobody.")
            .half_width(),
        Control::input("number", "daily_mail_limit", "Daily mail limit")
            .optional_value(company.daily_mail_limit.map(|limit| limit.0))
            .hint("Empty for no limit.")
            .half_width(),
    ];
    let form = page.request.form("company", format!("{PATH}/{}", company.slug), "Save", controls);
    Ok(page.render_settings(
        SectionPage::new(company.name, company.email)
            .with_back_link(PATH, "All companies")
            .with_sections([Section::default().with(form)]),
    ))
}

async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let fields = CompanyFields {
        plan: request.form_data.field("plan"),
        status: request.form_data.field("status"),
        daily_mail_limit: request.form_data.nullable("daily_mail_limit"),
        ..CompanyFields::default()
    };
    companies::edit(&superuser_context(&request), &path.get("slug")?, &fields).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}
