//! One of the company's people.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::people;
use deskless_app::identity::people::{MembershipFields, PersonEdit};
use deskless_auth::policy::{Action, Protected};
use deskless_http::{HttpResult, Path};

use super::Desk;
use super::people::{PATH, role_control};
use crate::app::profile;
use crate::browser::{Done, Values, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, bits, words};

pub fn routes() -> Routes {
    Routes::new()
        .route(&format!("{PATH}/{{id}}"), get(page).post(save))
        .route(&format!("{PATH}/{{id}}/password"), post(reset_password))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
        .route(&format!("{PATH}/{{id}}/erase"), post(erase))
}

async fn page(desk: Desk, path: Path) -> HttpResult<Response> {
    desk.company(Action::ManagePeople)?;
    let visit = &desk.visit;
    let person =
        desk.frame.caller.see(Some(Protected::new(people::read(&visit.call, path.get("id")?).await?)))?;
    let (url, may_control) = (format!("{PATH}/{}", person.id), person.allow_account_control().is_ok());
    let filed = Values::default().with("requester", person.id.number()).with("status", "any").at("/app");
    let about = if person.is_account() { words::label(person.role) } else { words::label(person.kind) };
    let mut sheet =
        Sheet::new(person.display_name(), about).under(PATH, "People").offering(filed, "Tickets they filed");
    if person.allow_managing().is_err() {
        let own = person.is_caller().then(|| bits::link("/app/profile", "Edit your profile"));
        let section = Section::new("", "Only someone of higher rank can change this person here.");
        return Ok(desk.sheet(sheet.and([section.with(own.unwrap_or_default())])));
    }
    let mut controls = profile::controls(&person);
    controls.extend(person.is_account().then(|| role_control(&desk).value(person.role)));
    controls.push(
        Control::check("active", "Active", person.is_active())
            .hint("Someone who is deactivated cannot sign in."),
    );
    sheet = sheet.and([Section::new("Details", "").with(visit.form("person", &url, "Save", controls))]);
    if may_control && person.is_account() {
        let form = visit.form(
            "password",
            format!("{url}/password"),
            "Set password",
            vec![Control::new_password("New password").required().half()],
        );
        sheet = sheet
            .and([Section::new("Password", "Setting one ends all their sign-ins.").with(form.toned(""))]);
    }
    let button = |rest, label: &str| {
        visit
            .button(format!("{url}/{rest}"), label)
            .toned("danger")
            .asking(format!("{label}: {}?", person.display_name()))
    };
    let removal = match may_control {
        true => {
            let help = "Deleting keeps their name on what they wrote. Erasing removes that too, \
                and deletes the original mail and the files that name them.";
            Section::new("Delete", help).with_all([button("delete", "Delete"), button("erase", "Erase")])
        }
        false => Section::new(
            "Remove",
            "This account has tickets with another company, so it can only be removed from yours.",
        )
        .with(button("delete", "Remove from the company")),
    };
    Ok(desk.sheet(sheet.and([removal])))
}

async fn save(visit: Visit, path: Path) -> HttpResult<Done> {
    let membership = MembershipFields {
        role: visit.typed.field("role"),
        active: visit.typed.checked("active"),
        ..MembershipFields::default()
    };
    let edit = PersonEdit { profile: profile::fields(&visit.typed), membership, ..PersonEdit::default() };
    people::edit(&visit.call, path.get("id")?, &edit).await?;
    Ok(visit.back().saying("Saved."))
}

async fn reset_password(visit: Visit, path: Path) -> HttpResult<Done> {
    people::edit(
        &visit.call,
        path.get("id")?,
        &PersonEdit { password: visit.typed.required("password"), ..PersonEdit::default() },
    )
    .await?;
    Ok(visit.back().saying("The password is set."))
}

async fn delete(visit: Visit, path: Path) -> HttpResult<Done> {
    people::delete(&visit.call, path.get("id")?).await?;
    Ok(Done::to(PATH).saying("Removed."))
}

async fn erase(visit: Visit, path: Path) -> HttpResult<Done> {
    people::erase(&visit.call, path.get("id")?).await?;
    Ok(Done::to(PATH).saying("Erased."))
}
