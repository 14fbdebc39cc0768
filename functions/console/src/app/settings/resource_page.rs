//! The pages that each kind of config resource has: a list, and a form to add or edit one.

use axum::response::Response;
use axum::routing::{get, post};
use deskless_app::companies::config;
use deskless_auth::policy::Action;
use deskless_domain::companies::config::{ConfigInput, ConfigKey, ConfigResource};
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};
use uuid::Uuid;

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components};

pub type ResourceOf<S> = <<S as ResourcePage>::Input as ConfigInput>::Resource;

pub trait ResourcePage: 'static {
    type Input: ConfigInput + Send;
    const PATH: &str;
    const TITLE: &str;
    /// One of them, as in "New issue type".
    const SINGULAR: &str;
    const SUBTITLE: &str;
    /// The columns after the name.
    const COLUMNS: &[&str];
    /// What deleting one does. `None` where they are never deleted.
    const DELETE_WARNING: Option<&str>;

    fn name(resource: &ResourceOf<Self>) -> &str;
    fn cells(resource: &ResourceOf<Self>, page: &PageContext) -> Vec<Html>;
    fn controls(resource: Option<&ResourceOf<Self>>, page: &PageContext) -> Vec<Control>;
    fn input(form_data: &Params) -> Self::Input;

    /// Further sections of one resource's page.
    fn extra_sections(
        _: &ResourceOf<Self>,
        _: &PageContext,
    ) -> impl Future<Output = HttpResult<Vec<Section>>> + Send {
        async { Ok(Vec::new()) }
    }
}

pub fn routes<S: ResourcePage>() -> Routes {
    let routes = Routes::new()
        .route(S::PATH, get(list::<S>))
        .route(&format!("{}/new", S::PATH), get(new::<S>).post(create::<S>))
        .route(&format!("{}/{{id}}", S::PATH), get(show::<S>).post(save::<S>));
    if S::DELETE_WARNING.is_some() {
        routes.route(&format!("{}/{{id}}/delete", S::PATH), post(delete::<S>))
    } else {
        routes
    }
}

/// The key that was typed, or else one made from the label. A form that cannot change the key sends none.
pub fn key(form_data: &Params) -> Field<ConfigKey> {
    let derived = ConfigKey::from_words(form_data.text("label"));
    Field::parse("key", form_data.get("key").map(|_| form_data.non_blank("key").unwrap_or(derived.as_str())))
}

pub fn key_control(key: Option<&ConfigKey>) -> Control {
    Control::text("key", "Key")
        .optional_value(key)
        .hint("What the API calls it. Made from the label if left empty.")
        .half_width()
}

/// Large enough to list all resources of any of these kinds on one page.
const PAGE_SIZE: usize = 500;

async fn list<S: ResourcePage>(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let page_request = page.request.page_request(S::PATH, PAGE_SIZE);
    let listed = config::list(&page.request.context, &Field::default(), &page_request).await?;
    let row = |resource: &ResourceOf<S>| {
        [
            vec![components::link(format!("{}/{}", S::PATH, resource.uuid()), S::name(resource))],
            S::cells(resource, &page),
        ]
        .concat()
    };
    let table = Table::new(
        &[&["Name"], S::COLUMNS].concat(),
        listed.items.iter().map(|view| row(&view.resource)),
        "None yet.",
    )
    .with_next_page(page.request.next_page_url(listed.next));
    let content = SectionPage::new(S::TITLE, S::SUBTITLE)
        .with_action(format!("{}/new", S::PATH), format!("New {}", S::SINGULAR));
    Ok(page.render_settings(content.with_sections([Section::default().with(table)])))
}

async fn new<S: ResourcePage>(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let form = page.request.form("entry", format!("{}/new", S::PATH), "Create", S::controls(None, &page));
    Ok(page.render_settings(
        SectionPage::new(format!("New {}", S::SINGULAR), "")
            .with_back_link(S::PATH, S::TITLE)
            .with_sections([Section::default().with(form)]),
    ))
}

async fn show<S: ResourcePage>(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::ManageConfig)?;
    let resource: &ResourceOf<S> =
        &config::read(&page.request.context, &Field::default(), path.get("id")?).await?.resource;
    let url = format!("{}/{}", S::PATH, resource.uuid());
    let form = page.request.form("entry", &url, "Save", S::controls(Some(resource), &page));
    let deletion = S::DELETE_WARNING.map(|effect| {
        let button = page
            .request
            .button(format!("{url}/delete"), &format!("Delete {}", S::SINGULAR))
            .button_class("danger");
        Section::new("Delete", effect).with(button.confirm(format!("Delete {}? {effect}", S::name(resource))))
    });
    let content = SectionPage::new(S::name(resource), "")
        .with_back_link(S::PATH, S::TITLE)
        .with_sections([Section::default().with(form)]);
    Ok(page.render_settings(
        content.with_sections(S::extra_sections(resource, &page).await?).with_sections(deletion),
    ))
}

async fn create<S: ResourcePage>(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let created = config::create(&request.context, &Field::default(), &S::input(&request.form_data)).await?;
    Ok(FormRedirect::to(format!("{}/{}", S::PATH, created.resource.uuid())).with_flash("Created."))
}

async fn save<S: ResourcePage>(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    config::edit(&request.context, &Field::default(), path.get("id")?, &S::input(&request.form_data)).await?;
    Ok(request.redirect_back().with_flash("Saved."))
}

async fn delete<S: ResourcePage>(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    config::delete::<ResourceOf<S>>(&request.context, &Field::default(), path.get::<Uuid>("id")?).await?;
    Ok(FormRedirect::to(S::PATH).with_flash("Deleted."))
}
