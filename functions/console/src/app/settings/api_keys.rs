//! API keys, and the commands that take one.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::identity::api_keys;
use deskless_app::identity::api_keys::ApiKeyFields;
use deskless_auth::policy::Action;
use deskless_domain::identity::api_key::ApiKey;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};

use super::Desk;
use crate::browser::{Done, Visit};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, Sheet, Table, bits, words};

pub const PATH: &str = "/app/settings/api-keys";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(create)).route(&format!("{PATH}/{{id}}/delete"), post(revoke))
}

async fn page(desk: Desk) -> HttpResult<Response> {
    desk.company(Action::ManageIntegrations)?;
    let visit = &desk.visit;
    let listed = api_keys::list(&visit.call, &Field::default(), &visit.paging("cursor", PATH, 50)).await?;
    let row = |key: ApiKey| {
        let creator =
            desk.frame.staff.iter().find(|person| person.id == key.created_by).map(Person::display_name);
        let rights = [bits::text(words::label(key.role))]
            .into_iter()
            .chain(key.read_only.then(|| bits::badge("plain", "Read-only")));
        let revoke = visit
            .button(format!("{PATH}/{}/delete", key.id), "Revoke")
            .toned("link")
            .asking(format!("Revoke {}?", key.name));
        vec![
            bits::text(key.name),
            rights.collect(),
            bits::text(creator.as_deref().unwrap_or("No longer staff")),
            bits::ago(key.created_at, visit.now),
            revoke.into(),
        ]
    };
    let table =
        Table::new(&["Name", "Role", "Acts for", "Made", ""], listed.items.into_iter().map(row), "None yet.");
    let roles: Vec<_> = Role::ALL
        .iter()
        .copied()
        .filter(|role| desk.frame.caller.allow_creating_api_key(*role).is_ok())
        .collect();
    let controls = vec![
        Control::line("name", "Name").required().half(),
        Control::choice("role", "Role", &roles).value(Role::Agent).half(),
        Control::check("read_only", "Read-only", false),
    ];
    let command = |rest: &str| {
        [bits::code(format!("deskless {rest} --url {}", visit.origin)), bits::quiet("")]
            .into_iter()
            .collect::<Html>()
    };
    let sections = [
        Section::default()
            .with(table.continued_at(listed.next.map(|cursor| visit.here_with("cursor", cursor)))),
        Section::new("New key", "It acts for you, and never has more rights than you have.")
            .with(visit.form("key", PATH, "Create key", controls)),
        Section::new("Import and export", "Put an admin key into DESKLESS_TOKEN, and run:")
            .with(command("import tickets.csv"))
            .with(command("export --format jsonl --files files")),
    ];
    Ok(desk.sheet(Sheet::new("API keys", "For programs that call the API.").and(sections)))
}

/// The key is in the answer itself, and so passes through no URL or cookie.
async fn create(desk: Desk) -> HttpResult<Response> {
    let typed = &desk.visit.typed;
    let fields = ApiKeyFields {
        name: typed.field("name"),
        role: typed.field("role"),
        read_only: typed.checked("read_only"),
    };
    let (key, text) = api_keys::create(&desk.visit.call, &fields).await?;
    let shown = Section::new("Your key", "Copy it now. It is not shown again.").with(bits::code(text));
    Ok(desk.sheet(Sheet::new(key.name, "").under(PATH, "API keys").and([shown])))
}

async fn revoke(visit: Visit, path: Path) -> HttpResult<Done> {
    api_keys::revoke(&visit.call, &Field::default(), path.get("id")?).await?;
    Ok(visit.back().saying("Key revoked."))
}
