//! The list of the company's people, and the forms that invite or add one.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::Error;
use deskless_app::identity::people::{MembershipFields, NewUser, PeopleFilter, ProfileFields};
use deskless_app::identity::{invitations, people};
use deskless_app::pages::STAFF_LISTED;
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::companies::{AgentScope, Company};
use deskless_domain::identity::email_link::Invitation;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_http::{HttpResult, Path};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components, humanize};

pub const PATH: &str = "/app/settings/people";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page))
        .route(&format!("{PATH}/new"), get(new).post(add))
        .route(&format!("{PATH}/link"), post(link_account))
        .route(&format!("{PATH}/invitations"), post(invite))
        .route(&format!("{PATH}/invitations/{{id}}/delete"), post(withdraw))
}

/// A select of the roles that the caller may grant.
pub fn role_control(page: &PageContext) -> Control {
    let may_give = |role: &&Role| **role != Role::Owner && page.layout.caller.allow_adding(**role).is_ok();
    let roles: Vec<_> = Role::ALL.iter().filter(may_give).copied().collect();
    Control::enum_select("role", "Role", &roles).value(Role::Agent).half_width()
}

/// An account's role. Anyone else is shown by their kind, such as "Contact".
pub fn role_label(person: &Person) -> String {
    if person.is_account() { humanize::label(person.role) } else { humanize::label(person.kind) }
}

async fn page(page: PageContext) -> HttpResult<Response> {
    let request = &page.request;
    let company = page.require_company(Action::ManagePeople)?;
    let is_search = request.query.non_blank("search").is_some();
    // Without a search, the team comes with the layout and only the customers are listed here.
    let filter = PeopleFilter {
        role: if is_search { Field::default() } else { Field::given("role", Role::User) },
        kind: request.query.optional("kind"),
        search: request.query.optional("search"),
    };
    let list = format!("{PATH} {}", request.query.text("search"));
    let listed = people::list(&request.context, &filter, &request.page_request(&list, 25)).await?;
    let table = |people: &[Person], empty| {
        let own = people.iter().filter(|person| person.company == Some(company.id));
        Table::new(&["Name", "Email", "Role"], own.map(row), empty)
    };
    let found = table(&listed.items, if is_search { "Nobody matches." } else { "None yet." })
        .with_next_page(request.next_page_url(listed.next));
    let search = request.search_form("Name or address");
    let team_hint = match page.layout.has_more_staff {
        true => format!("These are the first {STAFF_LISTED}. Search to find anyone else."),
        false => String::new(),
    };
    let sections = match is_search {
        true => vec![Section::default().with(search).with(found)],
        false => vec![
            invitation_section(&page, company).await?,
            Section::new("Team", team_hint).with(search).with(table(&page.layout.staff, "Nobody yet.")),
            Section::new("Customers", "Contacts, and accounts with no staff role.").with(found),
        ],
    };
    let content = SectionPage::new("People", "").with_action(format!("{PATH}/new"), "Add a person");
    Ok(page.render_settings(content.with_sections(sections)))
}

async fn invitation_section(page: &PageContext, company: &Company) -> HttpResult<Section> {
    let request = &page.request;
    let roles = match company.agent_scope {
        AgentScope::All => "Agents work on every ticket. Admins also change the settings.",
        AgentScope::Own => {
            "Agents work on their own and their departments' tickets. Admins see and set up everything."
        }
    };
    let controls = vec![Control::email("email", "Email").required().half_width(), role_control(page)];
    let form = request.form("invite", format!("{PATH}/invitations"), "Send invitation", controls);
    let section = Section::new("Invite someone", roles).with(form);
    Ok(pending_invitations(request).await?.into_iter().fold(section, Section::with))
}

fn row(person: &Person) -> Vec<Html> {
    let states = [
        (!person.is_active(), "Deactivated"),
        (person.has_two_factor, "Two-factor"),
        (person.sso_link.is_some(), "Single sign-on"),
    ];
    let badges = states
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, label)| components::badge("plain", label));
    vec![
        [
            components::avatar(person.display_name()),
            components::link(format!("{PATH}/{}", person.id), person.display_name()),
        ]
        .into_iter()
        .collect(),
        person.email.iter().map(components::text).collect(),
        [components::text(role_label(person))].into_iter().chain(badges).collect(),
    ]
}

async fn pending_invitations(request: &BrowserRequest) -> HttpResult<Option<Table>> {
    let listed = invitations::list(
        &request.context,
        &Field::default(),
        &request.page_request_from("invitations", "invitations", 50),
    )
    .await?;
    let row = |invitation: &Invitation| {
        let withdraw = request
            .button(format!("{PATH}/invitations/{}/delete", invitation.id), "Withdraw")
            .button_class("link");
        vec![
            components::text(&invitation.email),
            components::text(humanize::label(invitation.role)),
            components::timestamp(invitation.expires_at),
            withdraw.into(),
        ]
    };
    let table = Table::new(&["Invited", "Role", "Until", ""], listed.items.iter().map(row), "");
    Ok((!listed.items.is_empty()).then(|| {
        table.with_next_page(listed.next.map(|cursor| request.url_with_param("invitations", cursor)))
    }))
}

async fn new(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManagePeople)?;
    let request = &page.request;
    let url = format!("{PATH}/new");
    let about = || {
        vec![
            Control::text("name", "Name").half_width(),
            Control::email("email", "Email").required().half_width(),
        ]
    };
    let password = Control::new_password("Password")
        .hint("Leave it empty, and they choose one by resetting it.")
        .half_width();
    let account =
        request.form("account", &url, "Add account", [about(), vec![role_control(&page), password]].concat());
    let contact = request
        .form("contact", &url, "Add contact", about())
        .with_hidden("kind", PersonKind::Contact)
        .button_class("");
    let id =
        Control::text("person", "Account ID").hint("It is on their profile page.").required().half_width();
    let sections = [
        Section::new("An account", "Signs in here with a password.").with(account),
        Section::new("A contact", "A customer, who signs in to the portal by mailed link.").with(contact),
        Section::new("An existing account", "It must belong to no company. Its holder is told by mail.")
            .with(
                request
                    .form("link", format!("{PATH}/link"), "Add to the company", vec![id, role_control(&page)])
                    .button_class(""),
            ),
    ];
    Ok(page.render_settings(
        SectionPage::new("Add a person", "").with_back_link(PATH, "People").with_sections(sections),
    ))
}

async fn add(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let form_data = &request.form_data;
    let profile = ProfileFields {
        name: form_data.field("name"),
        email: form_data.field("email"),
        ..ProfileFields::default()
    };
    let new_user = NewUser { profile, password: form_data.optional("password"), ..NewUser::default() };
    people::add(
        &request.context,
        &form_data.field("kind"),
        &new_user,
        &MembershipFields { role: form_data.field("role"), ..MembershipFields::default() },
    )
    .await?;
    Ok(FormRedirect::to(PATH).with_flash("Added."))
}

async fn link_account(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let person = ValidationErrors::only(&request.form_data.optional("person"))?;
    match people::assign_role(&request.context, person, &request.form_data.field("role"), &Field::default())
        .await
    {
        Err(Error::Denied(AccessDenied::NotFound | AccessDenied::OtherCompany)) => Err(
            ValidationErrors::one("person", FieldError::other("No account without a company has this ID."))
                .into(),
        ),
        linked => Ok(linked.map(|_| FormRedirect::to(PATH).with_flash("Added."))?),
    }
}

async fn invite(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let sent = invitations::invite(
        &request.context,
        &Field::default(),
        &request.form_data.field("email"),
        &request.form_data.field("role"),
    )
    .await?;
    Ok(request.redirect_back().with_flash(format!("Invited {}.", sent.email)))
}

async fn withdraw(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    invitations::withdraw(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("Invitation withdrawn."))
}
