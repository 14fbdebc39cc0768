use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::{self, CompanyFields};
use deskless_auth::policy::Action;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_http::HttpResult;

use super::Desk;
use crate::browser::Done;
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, bits};

pub const PATH: &str = "/app/settings/company";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page).post(save))
        .route(&format!("{PATH}/transfer"), post(transfer))
        .route(&format!("{PATH}/delete"), post(delete))
}

async fn page(desk: Desk) -> HttpResult<Response> {
    let (visit, company) = (&desk.visit, desk.company(Action::ManageCompany)?);
    let department =
        desk.department_control("default_department", "Department for new tickets").or_none("None");
    let controls = vec![
        Control::line("name", "Name").value(&company.name).required().half(),
        Control::line("slug", "Slug")
            .value(&company.slug)
            .hint("Changing it breaks the links that customers have.")
            .required()
            .half(),
        Control::email("email", "Email").value(&company.email).required().half(),
        Control::input("tel", "phone", "Phone").value(&company.phone).half(),
        Control::line("mail_name", "Name in the mail address")
            .value_if(company.mailbox.as_ref().map(|mailbox| &mailbox.name))
            .hint("A former name keeps working.")
            .half(),
        Control::area("address", "Address", 2).value(&company.address),
        Control::area("description", "Description", 2).value(&company.description),
        department.value_if(desk.frame.config.existing_department(company.default_department)).half(),
    ];
    let heir = desk
        .staff_control("heir", "New owner", |person| person.id != company.owner)
        .or_none("Choose…")
        .required()
        .half();
    let transfer =
        visit.form("transfer", format!("{PATH}/transfer"), "Transfer company", vec![heir]).toned("danger");
    let confirm = Control::line("confirm", format!("Type {} to confirm", company.slug)).required().half();
    let portal = desk.portal_url().unwrap_or_default();
    let sections = [
        Section::new("Portal", "Where customers file and follow tickets.").with(bits::link(&portal, &portal)),
        Section::new("Details", "").with(visit.form("company", PATH, "Save", controls)),
        Section::new("Transfer", "You become an admin.")
            .with(transfer.asking("Hand the company over? Only the new owner can hand it back.")),
        Section::new("Delete", "Every ticket, file and contact is erased for good. Accounts are kept.").with(
            visit.form("delete", format!("{PATH}/delete"), "Delete company", vec![confirm]).toned("danger"),
        ),
    ];
    Ok(desk.sheet(Sheet::new("Company", "").and(sections)))
}

async fn save(desk: Desk) -> HttpResult<Done> {
    let typed = &desk.visit.typed;
    let fields = CompanyFields {
        name: typed.field("name"),
        slug: typed.field("slug"),
        email: typed.field("email"),
        phone: typed.field("phone"),
        address: typed.field("address"),
        description: typed.field("description"),
        default_department: typed.nullable("default_department"),
        mail_name: typed.optional("mail_name"),
        ..CompanyFields::default()
    };
    companies::edit(&desk.visit.call, &desk.company(Action::ManageCompany)?.slug, &fields).await?;
    Ok(desk.visit.back().saying("Saved."))
}

async fn transfer(desk: Desk) -> HttpResult<Done> {
    companies::transfer(
        &desk.visit.call,
        &desk.company(Action::ManageCompany)?.slug,
        &desk.visit.typed.optional("heir"),
    )
    .await?;
    Ok(Done::to("/app").saying("The company has a new owner."))
}

async fn delete(desk: Desk) -> HttpResult<Done> {
    let slug = &desk.company(Action::ManageCompany)?.slug;
    if !desk.visit.typed.text("confirm").trim().eq_ignore_ascii_case(slug.as_str()) {
        return Err(
            ValidationErrors::one("confirm", FieldError::other("This is not the company's slug.")).into()
        );
    }
    companies::delete(&desk.visit.call, slug).await?;
    Ok(Done::to("/app").saying("The company is deleted."))
}
