//! The page on which an admin edits, deletes or erases one person.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::people::{MembershipFields, PersonEdit};
use deskless_app::identity::{people, sso, two_factor};
use deskless_auth::policy::{Action, AuthorizedPerson, Protected};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use super::people::{PATH, role_control, role_label};
use crate::app::{customers, profile};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Section, SectionPage, components};

pub fn routes() -> Routes {
    Routes::new()
        .route(&format!("{PATH}/{{id}}"), get(page).post(save))
        .route(&format!("{PATH}/{{id}}/password"), post(reset_password))
        .route(&format!("{PATH}/{{id}}/two-factor/delete"), post(remove_two_factor))
        .route(&format!("{PATH}/{{id}}/sso-link/delete"), post(unlink_sso))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
        .route(&format!("{PATH}/{{id}}/erase"), post(erase))
}

async fn page(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::ManagePeople)?;
    let request = &page.request;
    let person = people::read(&request.context, path.get("id")?).await?;
    let person = page.layout.caller.see(Some(Protected::new(person)))?;
    let url = format!("{PATH}/{}", person.id);
    let content = SectionPage::new(person.display_name(), role_label(&person))
        .with_back_link(PATH, "People")
        .with_action(customers::tickets_url(person.id.into()), "Their tickets");
    if person.allow_managing().is_err() {
        let own = person.is_caller().then(|| components::link("/app/profile", "Edit your profile"));
        let section = Section::new("", "Only someone of higher rank can change this person here.");
        return Ok(page.render_settings(content.with_sections([section.with(own.unwrap_or_default())])));
    }
    let content = content
        .with_sections([details_section(&page, &person, &url)])
        .with_sections(sign_in_sections(request, &person, &url))
        .with_sections([removal_section(request, &person, &url)]);
    Ok(page.render_settings(content))
}

fn details_section(page: &PageContext, person: &AuthorizedPerson, url: &str) -> Section {
    let mut controls = profile::controls(person);
    controls.extend(person.is_account().then(|| role_control(page).value(person.role)));
    controls.push(
        Control::checkbox("active", "Active", person.is_active())
            .hint("Someone who is deactivated cannot sign in."),
    );
    Section::new("Details", "").with(page.request.form("person", url, "Save", controls))
}

fn sign_in_sections(request: &BrowserRequest, person: &AuthorizedPerson, url: &str) -> Vec<Section> {
    let may_control = person.allow_account_control().is_ok();
    let mut sections = Vec::new();
    if person.is_account() && may_control {
        let password = Control::new_password("New password").required().half_width();
        let form = request.form("password", format!("{url}/password"), "Set password", vec![password]);
        let section = Section::new("Password", "Setting one ends all their sessions.");
        sections.push(section.with(form.button_class("")));
    }
    if person.has_two_factor && may_control {
        let question = format!(
            "Remove the second factor of {}? First make sure that the request came from them.",
            person.display_name()
        );
        let remove =
            request.button(format!("{url}/two-factor/delete"), "Remove second factor").confirm(question);
        let help = "On. If they have lost it, removing it ends their sessions and tells them by mail.";
        sections.push(Section::new("Two-factor sign-in", help).with(remove));
    }
    if person.sso_link.is_some() {
        let unlink =
            request.button(format!("{url}/sso-link/delete"), "Unlink").confirm("Unlink this account?");
        let help =
            "Linked. Unlinking ends their sessions from the provider. With a password they can link again.";
        sections.push(Section::new("Single sign-on", help).with(unlink));
    }
    sections
}

fn removal_section(request: &BrowserRequest, person: &AuthorizedPerson, url: &str) -> Section {
    let button = |action: &str, label: &str| {
        let question = format!("{label}: {}?", person.display_name());
        request.button(format!("{url}/{action}"), label).button_class("danger").confirm(question)
    };
    if person.allow_account_control().is_err() {
        let help = "This account has tickets with another company, so it can only be removed from yours.";
        return Section::new("Remove", help).with(button("delete", "Remove from the company"));
    }
    let help = "Deleting keeps their name on what they wrote. Erasing removes that too, \
        and deletes the original mail and the files that name them.";
    Section::new("Delete", help).with(button("delete", "Delete")).with(button("erase", "Erase"))
}

async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let membership = MembershipFields {
        role: request.form_data.field("role"),
        active: request.form_data.checked("active"),
        ..MembershipFields::default()
    };
    let edit =
        PersonEdit { profile: profile::fields(&request.form_data), membership, ..PersonEdit::default() };
    people::edit(&request.context, path.get("id")?, &edit).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

async fn reset_password(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    people::edit(
        &request.context,
        path.get("id")?,
        &PersonEdit { password: request.form_data.required("password"), ..PersonEdit::default() },
    )
    .await?;
    Ok(request.redirect_back().with_flash("The password is set."))
}

async fn remove_two_factor(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    two_factor::remove(&request.context, path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("The second factor is removed."))
}

async fn unlink_sso(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    sso::unlink(&request.context, path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("The account is no longer linked."))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    people::delete(&request.context, path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Removed."))
}

async fn erase(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    people::erase(&request.context, path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Erased."))
}
