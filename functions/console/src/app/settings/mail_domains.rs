//! The company's sending domains, with the DNS records of each.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::config;
use deskless_auth::policy::Action;
use deskless_domain::companies::config::ConfigResource;
use deskless_domain::input::Field;
use deskless_domain::mail::sending_domain::{DnsRecord, DomainStatus, SendingDomain, SendingDomainInput};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, Table, components, humanize};

pub const PATH: &str = "/app/settings/mail-domains";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list).post(add))
        .route(&format!("{PATH}/{{id}}/verify"), post(verify))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let request = &page.request;
    let page_request = request.page_request(PATH, SendingDomain::MAX);
    let listed = config::list(&request.context, &Field::default(), &page_request).await?;
    let domain = Control::text("domain", "Domain").placeholder("example.com").required();
    let add = Section::new("Add a domain", "").with(request.form("domain", PATH, "Add", vec![domain]));
    let subtitle =
        "Answers come from your mailboxes once their domain is verified. Until then they come from ours.";
    let content = SectionPage::new("Sending domains", subtitle);
    let domains = listed.items.iter().map(|view| section(request, &view.resource));
    Ok(page.render_settings(content.with_sections(domains).with_sections([add])))
}

fn section(request: &BrowserRequest, domain: &SendingDomain) -> Section {
    let (tone, advice) = match domain.status {
        DomainStatus::Pending => {
            ("warning", "Publish these records at your DNS provider. More may follow once they are found.")
        }
        DomainStatus::Verified => ("good", "Keep these records published."),
        DomainStatus::Failed => ("bad", "The checks have stopped. Publish these records, and check again."),
    };
    let mut facts = vec![("Status", components::badge(tone, humanize::label(domain.status)))];
    facts.extend(domain.problem.iter().map(|problem| ("Last check", components::text(problem))));
    let row = |record: DnsRecord| {
        vec![components::text(record.kind), components::code(record.name), components::code(record.value)]
    };
    let url = format!("{PATH}/{}", domain.id);
    let delete = request.button(format!("{url}/delete"), "Delete").button_class("danger");
    Section::new(&domain.domain, advice)
        .with(Section::facts(facts))
        .with(Table::new(&["Type", "Name", "Value"], domain.records().into_iter().map(row), ""))
        .with(request.button(format!("{url}/verify"), "Check now"))
        .with(delete.confirm(format!("Stop sending from {}?", domain.domain)))
}

async fn add(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let input = SendingDomainInput::New(request.form_data.field("domain"));
    config::create(&request.context, &Field::default(), &input).await?;
    Ok(request.redirect_back().with_flash("Added. Publish its record next."))
}

async fn verify(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    config::edit(&request.context, &Field::default(), path.get("id")?, &SendingDomainInput::CheckAgain)
        .await?;
    Ok(request.redirect_back().with_flash("Checking. Reload this page in a moment."))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    config::delete::<SendingDomain>(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("Deleted."))
}
