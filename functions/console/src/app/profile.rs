//! The user's own profile and sessions, and leaving a company.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::people::{PersonEdit, ProfileFields};
use deskless_app::identity::sessions::SessionView;
use deskless_app::identity::{people, sessions};
use deskless_auth::policy::Action;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::locale::Locale;
use deskless_http::{HttpResult, Path};

use super::{PageContext, new_company, profile_sign_in};
use crate::browser::{BrowserRequest, FormRedirect, Params, SetCookie, Theme};
use crate::routes::Routes;
use crate::ui::{Control, Form, Section, SectionPage, Table, components};

pub fn routes() -> Routes {
    Routes::new()
        .route("/app/profile", get(page).post(save))
        .route("/app/profile/availability", post(set_availability))
        .route("/app/profile/theme", post(set_theme))
        .route("/app/profile/sign-ins/{id}/delete", post(end_session))
        .route("/app/profile/leave", post(leave))
}

/// The profile controls. The admin's page for a person uses them too.
pub fn controls(person: &Person) -> Vec<Control> {
    let pending =
        person.pending_email.as_ref().map(|email| format!("Changes to {email} once its link is followed."));
    let username = person.username.as_ref().map(|name| {
        Control::text("username", "Username").value(name).hint("Colleagues mention it after an @.")
    });
    let is_customer = !person.is_account();
    let controls = [
        Some(Control::text("name", "Name").value(person.name())),
        Some(
            Control::email("email", "Email")
                .optional_value(person.email.as_ref())
                .hint(pending.unwrap_or_default())
                .required(),
        ),
        username,
        Some(Control::input("tel", "phone", "Phone").value(&person.phone)),
        is_customer.then(|| {
            language_control("Language of their mail")
                .with_empty_option("The company's")
                .optional_value(person.language)
        }),
    ];
    controls.into_iter().flatten().map(Control::half_width).collect()
}

pub fn fields(form_data: &Params) -> ProfileFields {
    let name = form_data.field("name");
    let email = form_data.field("email");
    let username = form_data.field("username");
    let phone = form_data.field("phone");
    let language = form_data.nullable("language");
    ProfileFields { name, email, username, phone, language, ..ProfileFields::default() }
}

pub fn language_control(label: &str) -> Control {
    Control::select("language", label, Locale::ALL.iter().map(|locale| (locale, locale.english_name())))
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let me = page.layout.me();
    let by_mail =
        Control::checkbox("email_notifications", "Also send my notifications by mail", !me.mutes_mail);
    let signature = Control::textarea("signature", "Signature", 3)
        .value(&me.signature)
        .hint("It goes under your replies in mail.");
    let signature = Vec::from_iter(page.layout.may(Action::WorkTickets).then_some(signature));
    let theme = Control::enum_select("theme", "Theme", &Theme::ALL.map(Theme::name))
        .value(request.theme.name())
        .half_width();
    let may_change_address = page.layout.caller.require_password_session().is_ok();
    let lock_address = |control: Control| {
        if control.name == "email" { control.enabled_if(may_change_address) } else { control }
    };
    let details: Vec<_> = controls(me).into_iter().map(lock_address).collect();
    let sections = [
        Section::new("About you", "").with(request.form(
            "profile",
            "/app/profile",
            "Save",
            [details, signature, vec![by_mail]].concat(),
        )),
        Section::new("Appearance", "For this browser.")
            .with(request.form("theme", "/app/profile/theme", "Apply", vec![theme]).button_class("")),
    ];
    let last_sections = [
        Section::new("Sessions", "Where your account is signed in.").with(session_table(request).await?),
        company_section(&page),
    ];
    let content = SectionPage::new("Your profile", format!("Account ID {}", me.id.number()))
        .with_sections(sections)
        .with_sections(profile_sign_in::sections(&page).await?)
        .with_sections(last_sections);
    Ok(page.render_sections(content))
}

async fn session_table(request: &BrowserRequest) -> HttpResult<Table> {
    let listed = sessions::list(&request.context, &request.page_request("sign-ins", 50)).await?;
    let row = |SessionView { session, current, .. }: SessionView| {
        let channel_name = match (session.channel, session.sso) {
            (AuthChannel::Browser, None) => "Browser".to_owned(),
            (AuthChannel::Browser, Some(_)) => "Browser, by single sign-on".to_owned(),
            (channel, None) => format!("API ({channel})"),
            (channel, Some(_)) => format!("API ({channel}), by single sign-on"),
        };
        let end = request
            .button(format!("/app/profile/sign-ins/{}/delete", session.id), "End")
            .button_class("link");
        let last = if current { components::badge("good", "This one") } else { end.into() };
        vec![
            components::text(channel_name),
            components::text(session.address),
            components::timestamp(session.created_at),
            last,
        ]
    };
    let active = listed.items.into_iter().filter(|past| past.end_reason.is_none());
    let table = Table::new(&["Via", "IP address", "Since", ""], active.map(row), "None on this page.");
    Ok(table.with_next_page(request.next_page_url(listed.next)))
}

fn company_section(page: &PageContext) -> Section {
    let me = page.layout.me();
    let name = page.layout.company().map_or("a suspended company", |company| company.name.as_str());
    match (me.company, me.role) {
        (None, _) => Section::new("Company", "You belong to none.")
            .with(components::link(new_company::PATH, "Create a help desk")),
        (_, Role::Owner) => {
            Section::new("Company", format!("You own {name}. To leave, first transfer it in the settings."))
        }
        (_, role) => Section::new("Company", format!("You belong to {name}, with the role {role}."))
            .with(leave_button(&page.request).button_class("danger")),
    }
}

pub fn leave_button(request: &BrowserRequest) -> Form {
    let button = request.button("/app/profile/leave", "Leave the company");
    button.confirm("Leave the company? Your open tickets are unassigned.")
}

async fn save(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let profile = ProfileFields {
        email_notifications: request.form_data.checked("email_notifications"),
        signature: request.form_data.field("signature"),
        ..fields(&request.form_data)
    };
    let edit = PersonEdit { profile, ..PersonEdit::default() };
    people::edit(&request.context, request.context.person()?, &edit).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

/// The button that makes the caller away, or available again.
pub fn availability_switch(page: &PageContext) -> Form {
    let is_away = page.layout.me().away_since.is_some();
    let button =
        page.request.button("/app/profile/availability", if is_away { "Set available" } else { "Set away" });
    button.button_class("link").in_palette().with_hidden("available", is_away)
}

async fn set_availability(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let profile =
        ProfileFields { available: request.form_data.required("available"), ..ProfileFields::default() };
    let edit = PersonEdit { profile, ..PersonEdit::default() };
    let me = people::edit(&request.context, request.context.person()?, &edit).await?;
    let message = match me.away_since {
        Some(_) => "You are away, so auto-assignment gives you no tickets.",
        None => "You are available.",
    };
    Ok(request.redirect_back().with_flash(message))
}

async fn set_theme(request: BrowserRequest) -> FormRedirect {
    request.redirect_back().with_cookie(SetCookie::Theme(Theme::from_name(request.form_data.text("theme"))))
}

async fn end_session(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    sessions::revoke(&request.context, path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("That session has ended."))
}

async fn leave(request: BrowserRequest) -> HttpResult<FormRedirect> {
    people::leave(&request.context).await?;
    Ok(FormRedirect::to("/app").with_flash("You have left the company."))
}
