//! One's own account, and founding or leaving a company.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies;
use deskless_app::companies::CompanyFields;
use deskless_app::identity::people::{PersonEdit, ProfileFields};
use deskless_app::identity::sessions::SessionView;
use deskless_app::identity::{people, sessions};
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::session::AuthChannel;
use deskless_http::{HttpResult, Path};

use super::Desk;
use crate::browser::{Done, Remember, Theme, Values, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Section, Sheet, Table, bits};

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/profile", get(page).post(save))
        .route("/app/profile/password", post(change_password))
        .route("/app/profile/theme", post(set_theme))
        .route("/app/profile/sign-ins/{id}/delete", post(end_sign_in))
        .route("/app/profile/leave", post(leave))
        .route("/app/found", get(found_page).post(found))
}

/// What describes a person, whether they or an admin edit it.
pub fn controls(person: &Person) -> Vec<Control> {
    let pending =
        person.pending_email.as_ref().map(|email| format!("Changes to {email} once its link is followed."));
    let username = person.username.as_ref().map(|name| {
        Control::line("username", "Username").value(name).hint("Colleagues mention it after an @.")
    });
    let controls = [
        Some(Control::line("name", "Name").value(person.name())),
        Some(
            Control::email("email", "Email")
                .value_if(person.email.as_ref())
                .hint(pending.unwrap_or_default())
                .required(),
        ),
        username,
        Some(Control::input("tel", "phone", "Phone").value(&person.phone)),
    ];
    controls.into_iter().flatten().map(Control::half).collect()
}

pub fn fields(typed: &Values) -> ProfileFields {
    let (name, email, username, phone) =
        (typed.field("name"), typed.field("email"), typed.field("username"), typed.field("phone"));
    ProfileFields { name, email, username, phone, ..ProfileFields::default() }
}

async fn page(desk: Desk) -> HttpResult<Response> {
    let (visit, me) = (&desk.visit, desk.frame.me());
    let password = vec![
        Control::current_password("current_password", "Current password").half(),
        Control::new_password("New password").required().half(),
    ];
    let by_mail = Control::check("email_notifications", "Also send my notifications by mail", !me.mutes_mail);
    let theme =
        Control::choice("theme", "Theme", &Theme::ALL.map(Theme::name)).value(visit.theme.name()).half();
    let sections = [
        Section::new("About you", "").with(visit.form(
            "profile",
            "/app/profile",
            "Save",
            [controls(me), vec![by_mail]].concat(),
        )),
        Section::new("Appearance", "For this browser.")
            .with(visit.form("theme", "/app/profile/theme", "Apply", vec![theme]).toned("")),
        Section::new("Password", "Changing it ends your other sign-ins.")
            .with(visit.form("password", "/app/profile/password", "Change password", password).toned("")),
        Section::new("Sign-ins", "Where your account is signed in.").with(sign_ins(visit).await?),
        company(&desk),
    ];
    Ok(desk.sheet(Sheet::new("Your profile", format!("Account ID {}", me.id.number())).and(sections)))
}

async fn sign_ins(visit: &Visit) -> HttpResult<Table> {
    let listed = sessions::list(&visit.call, &visit.paging("cursor", "sign-ins", 50)).await?;
    let row = |SessionView { session, current, .. }: SessionView| {
        let way = if session.channel == AuthChannel::Browser {
            "Browser".to_owned()
        } else {
            format!("API ({})", session.channel)
        };
        let end = visit.button(format!("/app/profile/sign-ins/{}/delete", session.id), "End").toned("link");
        let last = if current { bits::badge("good", "This one") } else { end.into() };
        vec![bits::text(way), bits::text(session.address), bits::stamp(session.created_at), last]
    };
    let holding = listed.items.into_iter().filter(|past| past.end_reason.is_none());
    let table = Table::new(&["Through", "Address", "Since", ""], holding.map(row), "None on this page.");
    Ok(table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor))))
}

fn company(desk: &Desk) -> Section {
    let me = desk.frame.me();
    let name = desk.frame.company().map_or("a suspended company", |company| company.name.as_str());
    let leave = desk.visit.button("/app/profile/leave", "Leave the company").toned("danger");
    match (me.company, me.role) {
        (None, _) => {
            Section::new("Company", "You belong to none.").with(bits::link("/app/found", "Found a company"))
        }
        (_, Role::Owner) => {
            Section::new("Company", format!("You own {name}. To leave, first transfer it in the settings."))
        }
        (_, role) => Section::new("Company", format!("You belong to {name}, with the role {role}."))
            .with(leave.asking("Leave the company? Your open tickets are unassigned.")),
    }
}

async fn save(visit: Visit) -> HttpResult<Done> {
    let profile = ProfileFields {
        email_notifications: visit.typed.checked("email_notifications"),
        ..fields(&visit.typed)
    };
    let edit = PersonEdit { profile, ..PersonEdit::default() };
    people::edit(&visit.call, visit.call.person()?, &edit).await?;
    Ok(visit.back().saying("Saved."))
}

async fn change_password(visit: Visit) -> HttpResult<Done> {
    let (password, current_password) =
        (visit.typed.required("password"), visit.typed.required("current_password"));
    people::edit(
        &visit.call,
        visit.call.person()?,
        &PersonEdit { password, current_password, ..PersonEdit::default() },
    )
    .await?;
    Ok(visit.back().saying("Your password is changed."))
}

async fn set_theme(visit: Visit) -> Done {
    visit.back().remembering(Remember::Theme(Theme::named(visit.typed.text("theme"))))
}

async fn end_sign_in(visit: Visit, path: Path) -> HttpResult<Done> {
    sessions::revoke(&visit.call, path.get("id")?).await?;
    Ok(visit.back().saying("That sign-in has ended."))
}

async fn leave(visit: Visit) -> HttpResult<Done> {
    people::leave(&visit.call).await?;
    Ok(Done::to("/app").saying("You have left the company."))
}

async fn found_page(desk: Desk) -> Response {
    let form = desk.visit.form(
        "found",
        "/app/found",
        "Found company",
        vec![Control::line("name", "Company name").required()],
    );
    desk.sheet(
        Sheet::new("Found a company", "You become its owner, and leave any other.")
            .and([Section::default().with(form)]),
    )
}

async fn found(visit: Visit) -> HttpResult<Done> {
    companies::create(
        &visit.call,
        &CompanyFields { name: visit.typed.field("name"), ..CompanyFields::default() },
    )
    .await?;
    Ok(Done::to("/app"))
}
