//! The superuser's list of all companies.

use axum::response::Response;
use axum::routing::get;
use deskless_app::companies::CompanyFields;
use deskless_app::{RequestContext, companies};
use deskless_auth::policy::Action;
use deskless_domain::companies::{Company, CompanyStatus};
use deskless_http::{HttpResult, Path};

use super::Desk;
use crate::browser::{Done, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, Table, bits, words};

pub const PATH: &str = "/app/settings/all-companies";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(list)).route(&format!("{PATH}/{{slug}}"), get(show).post(save))
}

fn call(visit: &Visit) -> RequestContext {
    visit.call.clone().requiring(Action::AdministerCompanies)
}

async fn list(desk: Desk) -> HttpResult<Response> {
    let visit = &desk.visit;
    let listed =
        companies::list(&call(visit), Action::AdministerCompanies, &visit.paging("cursor", PATH, 50)).await?;
    let row = |company: Company| {
        let tone = if company.status == CompanyStatus::Active { "good" } else { "bad" };
        let name = bits::link(format!("{PATH}/{}", company.slug), company.name);
        vec![
            name,
            bits::code(company.slug),
            bits::text(company.plan),
            bits::badge(tone, words::label(company.status)),
        ]
    };
    let table =
        Table::new(&["Name", "Slug", "Plan", "Status"], listed.items.into_iter().map(row), "None yet.");
    let table = table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor)));
    Ok(desk.sheet(Sheet::new("All companies", "").and([Section::default().with(table)])))
}

async fn show(desk: Desk, path: Path) -> HttpResult<Response> {
    let company = companies::read(&call(&desk.visit), &path.get("slug")?).await?;
    let controls = vec![
        Control::line("plan", "Plan").value(&company.plan).required().half(),
        Control::choice("status", "Status", CompanyStatus::ALL)
            .value(company.status)
            .hint("A suspended company serves nobody.")
            .half(),
    ];
    let form = desk.visit.form("company", format!("{PATH}/{}", company.slug), "Save", controls);
    Ok(desk.sheet(
        Sheet::new(company.name, company.email)
            .under(PATH, "All companies")
            .and([Section::default().with(form)]),
    ))
}

async fn save(visit: Visit, path: Path) -> HttpResult<Done> {
    let fields = CompanyFields {
        plan: visit.typed.field("plan"),
        status: visit.typed.field("status"),
        ..CompanyFields::default()
    };
    companies::edit(&call(&visit), &path.get("slug")?, &fields).await?;
    Ok(visit.back().saying("Saved."))
}
