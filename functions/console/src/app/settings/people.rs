//! The company's people, and the ways to bring in more.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::Error;
use deskless_app::identity::people::{MembershipFields, NewUser, PeopleFilter, ProfileFields};
use deskless_app::identity::{invitations, people};
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::identity::email_link::Invitation;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_http::{HttpResult, Path};

use super::Desk;
use crate::browser::{Done, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, Sheet, Table, bits, words};

pub const PATH: &str = "/app/settings/people";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(page))
        .route(&format!("{PATH}/new"), get(new).post(add))
        .route(&format!("{PATH}/link"), post(link))
        .route(&format!("{PATH}/invitations"), post(invite))
        .route(&format!("{PATH}/invitations/{{id}}/delete"), post(withdraw))
}

/// A choice among the roles that the caller may give.
pub fn role_control(desk: &Desk) -> Control {
    let may_give = |role: &&Role| **role != Role::Owner && desk.frame.caller.allow_adding(**role).is_ok();
    let roles: Vec<_> = Role::ALL.iter().filter(may_give).copied().collect();
    Control::choice("role", "Role", &roles).value(Role::Agent).half()
}

async fn page(desk: Desk) -> HttpResult<Response> {
    let (visit, company) = (&desk.visit, desk.company(Action::ManagePeople)?.id);
    let filter = PeopleFilter { role: Field::given("role", Role::User), kind: visit.query.optional("kind") };
    let customers = people::list(&visit.call, &filter, &visit.paging("cursor", PATH, 25)).await?;
    let table = |people: &[Person], empty| {
        let own = people.iter().filter(|person| person.company == Some(company));
        Table::new(&["Name", "Email", "Role"], own.map(row), empty)
    };
    let invite = vec![Control::email("email", "Email").required().half(), role_control(&desk)];
    let mut invitations = Section::new(
        "Invite someone",
        "Agents work on their own and their departments' tickets. Admins see and set up everything.",
    )
    .with(visit.form("invite", format!("{PATH}/invitations"), "Send invitation", invite));
    invitations = pending(visit).await?.into_iter().fold(invitations, Section::with);
    let sections = [
        Section::new("Team", "").with(table(&desk.frame.staff, "Nobody yet.")),
        invitations,
        Section::new("Customers", "Contacts, and accounts with no staff role.").with(
            table(&customers.items, "None yet.")
                .continued_at(customers.next.map(|cursor| visit.here_with("cursor", cursor))),
        ),
    ];
    Ok(desk.sheet(Sheet::new("People", "").offering(format!("{PATH}/new"), "Add a person").and(sections)))
}

fn row(person: &Person) -> Vec<Html> {
    let role = if person.is_account() { words::label(person.role) } else { words::label(person.kind) };
    let state = (!person.is_active()).then(|| bits::badge("plain", "Deactivated"));
    vec![
        [
            bits::avatar(person.display_name()),
            bits::link(format!("{PATH}/{}", person.id), person.display_name()),
        ]
        .into_iter()
        .collect(),
        person.email.iter().map(bits::text).collect(),
        [bits::text(role)].into_iter().chain(state).collect(),
    ]
}

async fn pending(visit: &Visit) -> HttpResult<Option<Table>> {
    let listed =
        invitations::list(&visit.call, &Field::default(), &visit.paging("invitations", "invitations", 50))
            .await?;
    let row = |invitation: &Invitation| {
        let withdraw =
            visit.button(format!("{PATH}/invitations/{}/delete", invitation.id), "Withdraw").toned("link");
        vec![
            bits::text(&invitation.email),
            bits::text(words::label(invitation.role)),
            bits::stamp(invitation.expires_at),
            withdraw.into(),
        ]
    };
    let table = Table::new(&["Invited", "Role", "Until", ""], listed.items.iter().map(row), "");
    Ok((!listed.items.is_empty())
        .then(|| table.continued_at(listed.next.map(|cursor| visit.here_with("invitations", cursor)))))
}

async fn new(desk: Desk) -> HttpResult<Response> {
    desk.company(Action::ManagePeople)?;
    let (visit, url) = (&desk.visit, format!("{PATH}/new"));
    let about =
        || vec![Control::line("name", "Name").half(), Control::email("email", "Email").required().half()];
    let password =
        Control::new_password("Password").hint("Leave it empty, and they choose one by resetting it.").half();
    let account =
        visit.form("account", &url, "Add account", [about(), vec![role_control(&desk), password]].concat());
    let contact =
        visit.form("contact", &url, "Add contact", about()).with("kind", PersonKind::Contact).toned("");
    let id = Control::line("person", "Account ID").hint("It is on their profile page.").required().half();
    let sections = [
        Section::new("An account", "Signs in here with a password.").with(account),
        Section::new("A contact", "A customer, who signs in to the portal by mailed link.").with(contact),
        Section::new("An existing account", "It must belong to no company. Its holder is told by mail.")
            .with(
                visit
                    .form("link", format!("{PATH}/link"), "Add to the company", vec![id, role_control(&desk)])
                    .toned(""),
            ),
    ];
    Ok(desk.sheet(Sheet::new("Add a person", "").under(PATH, "People").and(sections)))
}

async fn add(visit: Visit) -> HttpResult<Done> {
    let typed = &visit.typed;
    let profile =
        ProfileFields { name: typed.field("name"), email: typed.field("email"), ..ProfileFields::default() };
    let new_user = NewUser { profile, password: typed.optional("password"), ..NewUser::default() };
    people::add(
        &visit.call,
        &typed.field("kind"),
        &new_user,
        &MembershipFields { role: typed.field("role"), ..MembershipFields::default() },
    )
    .await?;
    Ok(Done::to(PATH).saying("Added."))
}

async fn link(visit: Visit) -> HttpResult<Done> {
    let person = ValidationErrors::only(&visit.typed.optional("person"))?;
    match people::assign_role(&visit.call, person, &visit.typed.field("role"), &Field::default()).await {
        Err(Error::Denied(AccessDenied::NotFound | AccessDenied::OtherCompany)) => Err(
            ValidationErrors::one("person", FieldError::other("No account without a company has this ID."))
                .into(),
        ),
        linked => Ok(linked.map(|_| Done::to(PATH).saying("Added."))?),
    }
}

async fn invite(visit: Visit) -> HttpResult<Done> {
    let sent = invitations::invite(
        &visit.call,
        &Field::default(),
        &visit.typed.field("email"),
        &visit.typed.field("role"),
    )
    .await?;
    Ok(visit.back().saying(format!("Invited {}.", sent.email)))
}

async fn withdraw(visit: Visit, path: Path) -> HttpResult<Done> {
    invitations::withdraw(&visit.call, &Field::default(), path.get("id")?).await?;
    Ok(visit.back().saying("Invitation withdrawn."))
}
