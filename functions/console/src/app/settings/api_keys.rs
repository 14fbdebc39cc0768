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

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components, humanize};

pub const PATH: &str = "/app/settings/api-keys";

pub fn routes() -> Routes {
    Routes::new().route(PATH, get(page).post(create)).route(&format!("{PATH}/{{id}}/delete"), post(revoke))
}

async fn page(mut page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageIntegrations)?;
    let page_request = page.request.page_request(PATH, 50);
    let listed = api_keys::list(&page.request.context, &Field::default(), &page_request).await?;
    page.load_staff(listed.items.iter().map(|key| key.created_by).collect::<Vec<_>>()).await?;
    let request = &page.request;
    let row = |key: ApiKey| {
        let creator = page.layout.colleague(key.created_by).map(Person::display_name);
        let rights = [components::text(humanize::label(key.role))]
            .into_iter()
            .chain(key.read_only.then(|| components::badge("plain", "Read-only")));
        let revoke = request
            .button(format!("{PATH}/{}/delete", key.id), "Revoke")
            .button_class("link")
            .confirm(format!("Revoke {}?", key.name));
        vec![
            components::text(key.name),
            rights.collect(),
            components::text(creator.as_deref().unwrap_or("No longer staff")),
            components::time_ago(key.created_at, request.now),
            revoke.into(),
        ]
    };
    let table = Table::new(
        &["Name", "Role", "Acts for", "Created", ""],
        listed.items.into_iter().map(row),
        "None yet.",
    );
    let roles: Vec<_> = Role::ALL
        .iter()
        .copied()
        .filter(|role| page.layout.caller.allow_creating_api_key(*role).is_ok())
        .collect();
    let controls = vec![
        Control::text("name", "Name").required().half_width(),
        Control::enum_select("role", "Role", &roles).value(Role::Agent).half_width(),
        Control::checkbox("read_only", "Read-only", false),
    ];
    let command = |rest: &str| {
        [components::code(format!("deskless {rest} --url {}", request.origin)), components::muted("")]
            .into_iter()
            .collect::<Html>()
    };
    let sections = [
        Section::default().with(table.with_next_page(request.next_page_url(listed.next))),
        Section::new("New key", "It acts for you, and never has more rights than you have.")
            .with(request.form("key", PATH, "Create key", controls)),
        Section::new("Import and export", "Put an admin key into DESKLESS_TOKEN, and run:")
            .with(command("import tickets.csv"))
            .with(command("export --format jsonl --files files")),
    ];
    Ok(page.render_settings(
        SectionPage::new("API keys", "For programs that call the API.").with_sections(sections),
    ))
}

/// Renders the new key directly and does not redirect, so that the secret never enters a URL or cookie.
async fn create(page: PageContext) -> HttpResult<Response> {
    let form_data = &page.request.form_data;
    let fields = ApiKeyFields {
        name: form_data.field("name"),
        role: form_data.field("role"),
        read_only: form_data.checked("read_only"),
    };
    let (key, text) = api_keys::create(&page.request.context, &fields).await?;
    let shown = Section::new("Your key", "Copy it now. It is not shown again.").with(components::code(text));
    Ok(page.render_settings(
        SectionPage::new(key.name, "").with_back_link(PATH, "API keys").with_sections([shown]),
    ))
}

async fn revoke(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    api_keys::revoke(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("Key revoked."))
}
