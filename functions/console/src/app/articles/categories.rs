//! The pages on which staff name and order the categories of articles.

use axum::Json;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use deskless_app::self_service::articles::categories::{self, CategoryFields, CategoryView};
use deskless_auth::policy::Action;
use deskless_domain::articles::{Category, CategoryId};
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};
use serde_json::json;

use crate::app::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Control, Html, Section, SectionPage, Table, components};

pub const PATH: &str = "/app/articles/categories";
pub const SUGGESTIONS_PATH: &str = "/app/search/categories";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list).post(create))
        .route(&format!("{PATH}/{{id}}"), get(show).post(save))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
        .route(SUGGESTIONS_PATH, get(suggestions))
}

fn url(id: CategoryId) -> String {
    format!("{PATH}/{id}")
}

fn controls(category: Option<&Category>) -> Vec<Control> {
    vec![
        Control::text("name", "Name").optional_value(category.map(|category| &category.name)).required(),
        Control::text("description", "Description")
            .optional_value(category.map(|category| &category.description))
            .hint("Customers see it under the name."),
    ]
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WriteArticles)?;
    let request = &page.request;
    let all = categories::all(&request.context, &Field::default()).await?;
    let row = |CategoryView { category, position, article_count }: &CategoryView| {
        let moves = [
            ("Move up", position.checked_sub(1)),
            ("Move down", Some(position + 1).filter(|to| *to < all.len())),
        ];
        let button = |(label, to): (_, Option<usize>)| {
            Some(Html::from(request.button(url(category.id), label).with_hidden("position", to?)))
        };
        vec![
            [components::link(url(category.id), &category.name), components::muted(&category.description)]
                .into_iter()
                .collect(),
            components::text(article_count),
            moves.into_iter().filter_map(button).collect(),
        ]
    };
    let table = Table::new(&["Name", "Articles", ""], all.iter().map(row), "None yet.");
    let form = request.form("category", PATH, "Add", controls(None));
    let content = SectionPage::new("Categories", "The portal shows them in this order.")
        .with_back_link(super::PATH, "Articles");
    let sections = [Section::default().with(table), Section::new("New category", "").with(form)];
    Ok(page.render_sections(content.with_sections(sections)))
}

async fn show(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::WriteArticles)?;
    let request = &page.request;
    let category = categories::read(&request.context, &Field::default(), path.get("id")?).await?.category;
    let form = request.form("category", url(category.id), "Save", controls(Some(&category)));
    let delete =
        request.button(format!("{}/delete", url(category.id)), "Delete category").button_class("danger");
    let deletion = Section::new("Delete", "Its articles stay, without a category.");
    let sections =
        [Section::default().with(form), deletion.with(delete.confirm(format!("Delete {}?", category.name)))];
    let content = SectionPage::new(&category.name, "").with_back_link(PATH, "Categories");
    Ok(page.render_sections(content.with_sections(sections)))
}

async fn create(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let fields = CategoryFields { name: request.form_data.required("name"), ..fields(&request) };
    categories::save(&request.context, &Field::default(), None, &fields).await?;
    Ok(FormRedirect::to(PATH).with_flash("Added."))
}

async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    categories::save(&request.context, &Field::default(), Some(path.get("id")?), &fields(&request)).await?;
    Ok(FormRedirect::to(PATH).with_flash("Saved."))
}

fn fields(BrowserRequest { form_data, .. }: &BrowserRequest) -> CategoryFields {
    CategoryFields {
        name: form_data.field("name"),
        description: form_data.field("description"),
        position: form_data.field("position"),
    }
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    categories::delete(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("Deleted."))
}

async fn suggestions(request: BrowserRequest) -> HttpResult<impl IntoResponse> {
    let typed = request.query.text("search").trim().to_lowercase();
    let names = categories::all(&request.context, &Field::default())
        .await?
        .into_iter()
        .map(|view| view.category.name);
    let matching = names.filter(|name| name.as_str().to_lowercase().contains(&typed));
    Ok(Json(matching.map(|name| json!({"value": name, "label": name})).collect::<Vec<_>>()))
}
