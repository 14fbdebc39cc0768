//! The list of organizations, and each organization's page.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::config;
use deskless_app::identity::customers::CustomerFilter;
use deskless_app::identity::organizations;
use deskless_auth::policy::Action;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::identity::organization::{Domains, Notes, Organization, OrganizationInput};
use deskless_domain::input::{Field, FieldError, Input};
use deskless_domain::text::{one_line, shorten};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::{PageContext, customers, notes};
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components, tracking};

const PATH: &str = "/app/organizations";
const NEW: &str = "/app/organizations/new";
const PAGE_SIZE: usize = 50;

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list))
        .route(NEW, get(new).post(create))
        .route(&format!("{PATH}/{{id}}"), get(show).post(save))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

pub fn url(organization: &Organization) -> String {
    format!("{PATH}/{}", organization.id)
}

pub fn link(organization: &Organization) -> Html {
    components::link(url(organization), &organization.name)
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let request = &page.request;
    let found = organizations::search(&request.context, request.query.text("search")).await?;
    let start = request.query.text("start").parse().unwrap_or(0).min(found.len());
    let row = |organization: &Organization| {
        vec![
            link(organization),
            components::text(shorten(&domain_list(organization), 80)),
            components::muted(shorten(&one_line(organization.notes.as_str()), 60)),
        ]
    };
    let empty = if request.query.non_blank("search").is_some() { "None matches." } else { "None yet." };
    let next = (start + PAGE_SIZE < found.len()).then(|| request.url_with_param("start", start + PAGE_SIZE));
    let table =
        Table::new(&["Name", "Domains", "Notes"], found[start..].iter().take(PAGE_SIZE).map(row), empty);
    let section =
        Section::default().with(request.search_form("Name or domain")).with(table.with_next_page(next));
    let mut content = SectionPage::new(
        "Organizations",
        "The businesses that your customers work for. Only staff see them.",
    );
    if page.layout.may(Action::ManageConfig) {
        content = content.with_action(NEW, "New organization");
    }
    Ok(page.render_sections(content.with_sections([section])))
}

async fn new(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let form = page.request.form("organization", NEW, "Create", admin_controls(None));
    let content = SectionPage::new("New organization", "").with_back_link(PATH, "Organizations");
    Ok(page.render_sections(content.with_sections([Section::default().with(form)])))
}

async fn show(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::WorkTickets)?;
    let request = &page.request;
    let organization = &read(request, &path).await?;
    let is_admin = page.layout.may(Action::ManageConfig);
    let controls =
        if is_admin { admin_controls(Some(organization)) } else { vec![notes::control(&organization.notes)] };
    let form = request.tracked_form("organization", url(organization), "Save", controls);
    let empty = "Nobody yet. Contacts join by their domain, or from their own page.";
    let members = customers::table(&page, &CustomerFilter::InOrganization(organization.id), empty).await?;
    let deletion = is_admin.then(|| {
        let button = request.button(format!("{}/delete", url(organization)), "Delete organization");
        let button = button.button_class("danger").confirm(format!("Delete {}?", organization.name));
        Section::new("Delete", "Its members and their tickets are kept.").with(button)
    });
    let content = SectionPage::new(&organization.name, domain_list(organization))
        .with_back_link(PATH, "Organizations")
        .with_action(
            Params::default().with("organization_id", organization.id).to_url("/app"),
            "Their tickets",
        )
        .with_sections([Section::default().with(form), Section::new("Members", "").with(members)]);
    Ok(page.render_sections(content.with_sections(deletion)))
}

fn admin_controls(organization: Option<&Organization>) -> Vec<Control> {
    vec![
        Control::text("name", "Name").optional_value(organization.map(|it| &it.name)).required().half_width(),
        Control::text("domains", "Mail domains")
            .optional_value(organization.map(domain_list))
            .placeholder("example.com, example.org")
            .hint("Contacts with an address at one of these join.")
            .half_width(),
        notes::control(organization.map_or(&Notes::default(), |it| &it.notes)),
    ]
}

fn domain_list(organization: &Organization) -> String {
    organization.domains.0.iter().map(MailDomain::as_str).collect::<Vec<_>>().join(", ")
}

fn domains(values: &Params) -> Field<Domains> {
    let Some(text) = values.get("domains") else { return Field::default() };
    let typed: Vec<_> = text.split([',', ';', ' ', '\n']).filter(|part| !part.is_empty()).collect();
    match typed.iter().find(|domain| MailDomain::parse(domain).is_err()) {
        Some(wrong) => {
            let message = format!("“{}” is not a domain, such as example.com.", shorten(wrong, 60));
            Field::invalid("domains", FieldError::other(message))
        }
        None => Field::read("domains", Some(&json!(typed))),
    }
}

async fn read(request: &BrowserRequest, path: &Path) -> HttpResult<Organization> {
    Ok(config::read(&request.context, &Field::default(), path.get("id")?).await?.resource)
}

async fn create(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let values = &request.form_data;
    let input = OrganizationInput {
        name: values.required("name"),
        domains: domains(values),
        notes: values.field("notes"),
    };
    let created = config::create(&request.context, &Field::default(), &input).await?;
    Ok(FormRedirect::to(url(&created.resource)).with_flash("Created."))
}

async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let current = read(&request, &path).await?;
    let changed = tracking::changed_values(&request.form_data);
    tracking::check_conflicts(&admin_controls(Some(&current)), &changed)?;
    let input = OrganizationInput {
        name: changed.field("name"),
        domains: domains(&changed),
        notes: changed.field("notes"),
    };
    config::edit(&request.context, &Field::default(), current.id.uuid(), &input).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    config::delete::<Organization>(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Deleted."))
}
