//! The owner's page for editing, transferring or deleting the company.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::{self, CompanyFields};
use deskless_auth::policy::Action;
use deskless_domain::companies::{AgentScope, Company};
use deskless_domain::handle::Slug;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors};
use deskless_domain::search::Language;
use deskless_http::HttpResult;

use super::PageContext;
use crate::browser::{FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, components};

pub const PATH: &str = "/app/settings/company";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page).post(save))
        .route(&format!("{PATH}/agents"), post(save_agent_rights))
        .route(&format!("{PATH}/transfer"), post(transfer))
        .route(&format!("{PATH}/delete"), post(delete))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let company = page.require_company(Action::ManageCompany)?;
    let new_owner = page
        .staff_control("heir", "New owner", |person| person.id != company.owner)
        .with_empty_option("Choose…")
        .required()
        .half_width();
    let transfer = request
        .form("transfer", format!("{PATH}/transfer"), "Transfer company", vec![new_owner])
        .button_class("danger");
    let confirm =
        Control::text("confirm", format!("Type {} to confirm", company.slug)).required().half_width();
    let portal = page.portal_url().unwrap_or_default();
    let sections = [
        Section::new("Portal", "Where customers file and follow tickets.")
            .with(components::link(&portal, &portal)),
        Section::new("Details", "").with(request.form(
            "company",
            PATH,
            "Save",
            detail_controls(&page, company),
        )),
        Section::new("What agents may do", "Admins and the owner always see and assign every ticket.")
            .with(request.form("agents", format!("{PATH}/agents"), "Save", agent_controls(company))),
        Section::new("Transfer", "You become an admin.")
            .with(transfer.confirm("Hand the company over? Only the new owner can hand it back.")),
        Section::new("Delete", "Every ticket, file and contact is erased for good. Accounts are kept.").with(
            request
                .form("delete", format!("{PATH}/delete"), "Delete company", vec![confirm])
                .button_class("danger"),
        ),
    ];
    Ok(page.render_settings(SectionPage::new("Company", "").with_sections(sections)))
}

fn detail_controls(page: &PageContext, company: &Company) -> Vec<Control> {
    let department =
        page.department_control("default_department", "Department for new tickets").with_empty_option("None");
    vec![
        Control::text("name", "Name").value(&company.name).required().half_width(),
        Control::text("slug", "Portal address")
            .value(&company.slug)
            .hint("The part after /help/. Changing it breaks the links that customers have.")
            .required()
            .half_width(),
        Control::email("email", "Email").value(&company.email).required().half_width(),
        Control::input("tel", "phone", "Phone").value(&company.phone).half_width(),
        Control::text("mail_name", "Name in the mail address")
            .optional_value(company.mailbox.as_ref().map(|mailbox| &mailbox.name))
            .hint("A former name keeps working.")
            .half_width(),
        Control::text("time_zone", "Time zone")
            .value(&company.time_zone)
            .hint("Where days begin in filters and reports, such as Europe/Berlin.")
            .required()
            .half_width(),
        Control::enum_select("search_language", "Search language", Language::ALL)
            .value(company.search_language)
            .hint("Search finds other forms of a word in this language. After a change, older tickets follow in a while.")
            .half_width(),
        department
            .optional_value(page.layout.config.existing_department(company.default_department))
            .half_width(),
        Control::text("auto_close_days", "Days until a resolved ticket closes")
            .optional_value(company.auto_close_days.map(|days| days.0))
            .hint("Nobody is mailed. A later reply starts a new ticket. Empty for never.")
            .half_width(),
        Control::textarea("address", "Address", 2).value(&company.address),
        Control::textarea("description", "Description", 2).value(&company.description),
    ]
}

fn agent_controls(company: &Company) -> Vec<Control> {
    let scopes = [
        (AgentScope::All, "Every ticket and every customer"),
        (
            AgentScope::Own,
            "Only the tickets that they are assigned to or collaborate on, and their departments'",
        ),
    ];
    vec![
        Control::select("agent_scope", "Agents see", scopes).value(company.agent_scope),
        Control::checkbox("agents_assign", "Agents take and hand over tickets", company.agents_assign)
            .hint("A reply then takes an unassigned ticket. Agents can also correct a ticket's requester."),
    ]
}

async fn save_agent_rights(page: PageContext) -> HttpResult<FormRedirect> {
    let form_data = &page.request.form_data;
    let fields = CompanyFields {
        agent_scope: form_data.field("agent_scope"),
        agents_assign: form_data.checked("agents_assign"),
        ..CompanyFields::default()
    };
    edit(&page, &fields).await
}

pub(super) async fn edit(page: &PageContext, fields: &CompanyFields) -> HttpResult<FormRedirect> {
    companies::edit(&page.request.context, &page.require_company(Action::ManageCompany)?.slug, fields)
        .await?;
    Ok(page.request.redirect_back().with_flash("Saved."))
}

async fn save(page: PageContext) -> HttpResult<FormRedirect> {
    let form_data = &page.request.form_data;
    let fields = CompanyFields {
        name: form_data.field("name"),
        slug: portal_address(form_data),
        email: form_data.field("email"),
        phone: form_data.field("phone"),
        address: form_data.field("address"),
        description: form_data.field("description"),
        default_department: form_data.nullable("default_department"),
        time_zone: form_data.field("time_zone"),
        auto_close_days: form_data.nullable("auto_close_days"),
        search_language: form_data.field("search_language"),
        mail_name: form_data.optional("mail_name"),
        ..CompanyFields::default()
    };
    edit(&page, &fields).await
}

/// Reads the slug. The API's error message says "slug", which the console never does, so it is replaced.
fn portal_address(form_data: &Params) -> Field<Slug> {
    match Slug::parse(form_data.text("slug")) {
        Err(FieldError::Other(_)) => Field::invalid(
            "slug",
            FieldError::other("Use only the letters a to z, digits, hyphens and underscores."),
        ),
        _ => form_data.field("slug"),
    }
}

async fn transfer(page: PageContext) -> HttpResult<FormRedirect> {
    companies::transfer(
        &page.request.context,
        &page.require_company(Action::ManageCompany)?.slug,
        &page.request.form_data.optional("heir"),
    )
    .await?;
    Ok(FormRedirect::to("/app").with_flash("The company has a new owner."))
}

async fn delete(page: PageContext) -> HttpResult<FormRedirect> {
    let slug = &page.require_company(Action::ManageCompany)?.slug;
    if !page.request.form_data.text("confirm").trim().eq_ignore_ascii_case(slug.as_str()) {
        return Err(
            ValidationErrors::one("confirm", FieldError::other("This is not the portal address.")).into()
        );
    }
    companies::delete(&page.request.context, slug).await?;
    Ok(FormRedirect::to("/app").with_flash("The company is deleted."))
}
