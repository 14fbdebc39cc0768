//! Writing, previewing and deleting an article.

use askama::Template;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use deskless_app::Error;
use deskless_app::self_service::articles::{self, ArticleFields, ArticleView};
use deskless_auth::policy::Action;
use deskless_domain::articles::{Article, ArticleId, ArticleStatus};
use deskless_domain::conflict::Conflict;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::text::LongText;
use deskless_http::{HttpResult, Path};

use super::{PATH, categories, files};
use crate::app::PageContext;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;
use crate::ui::tracking::{changed_values, check_conflict, check_conflicts};
use crate::ui::{Control, Form, Html, Section, SectionPage, article_text, prose};

pub const NEW_PATH: &str = "/app/articles/new";
const DRAFT_PATH: &str = "/app/articles/draft";
const PREVIEW_PATH: &str = "/app/articles/preview";
/// How often a save starts again because someone else saved another field at the same moment.
const ATTEMPTS: usize = 5;

pub fn routes() -> Routes {
    Routes::new()
        .route(NEW_PATH, get(new).post(create))
        .route(DRAFT_PATH, post(create_draft))
        .route(PREVIEW_PATH, post(preview))
        .route(&format!("{PATH}/{{id}}/edit"), get(edit).post(save))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
}

pub fn url(id: ArticleId) -> String {
    format!("{}/edit", super::url(id))
}

#[derive(Template)]
#[template(path = "app/article_editor.html")]
struct Editor {
    form: Form,
    /// `None` until the article is saved.
    id: Option<ArticleId>,
}

fn controls(view: Option<&ArticleView>) -> Vec<Control> {
    let article = view.map(|view| &view.article);
    let category = view.and_then(|view| view.category.as_ref());
    let statuses = [
        (ArticleStatus::Draft, "Draft"),
        (ArticleStatus::Internal, "Internal: for staff only"),
        (ArticleStatus::Published, "Published: for anyone"),
    ];
    vec![
        Control::text("title", "Title").optional_value(article.map(|article| &article.title)).required(),
        Control::text("category", "Category")
            .optional_value(category.map(|category| &category.name))
            .with_suggestions(categories::SUGGESTIONS_PATH)
            .placeholder("Choose one, or type a new name")
            .half_width(),
        Control::select("status", "Status", statuses)
            .optional_value(article.map(|article| article.status))
            .half_width(),
        Control::textarea("body", "Text", 18).optional_value(article.map(|article| &article.body)),
    ]
}

fn fields(form_data: &Params) -> ArticleFields {
    ArticleFields {
        title: form_data.field("title"),
        body: form_data.field("body"),
        category: form_data.nullable("category"),
        status: form_data.field("status"),
        expected: None,
    }
}

async fn new(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WriteArticles)?;
    let editor = Editor { form: page.request.form("article", NEW_PATH, "Save", controls(None)), id: None };
    let content = SectionPage::new("New article", "").with_back_link(PATH, "Articles");
    Ok(page.render_sections(content.with_sections([Section::default().with(Html::of(&editor))])))
}

async fn create(request: BrowserRequest) -> HttpResult<FormRedirect> {
    let fields = ArticleFields { title: request.form_data.required("title"), ..fields(&request.form_data) };
    let view = articles::save(&request.context, &Field::default(), None, &fields).await?;
    Ok(FormRedirect::to(super::url(view.article.id)).with_flash("Saved."))
}

/// A file needs an article. So the script saves a new article as a draft when one is added, and gets its id.
async fn create_draft(request: BrowserRequest) -> HttpResult<String> {
    let title = request.form_data.optional("title").or(Field::parse("title", Some("Untitled")));
    let fields = ArticleFields { title, status: Field::default(), ..fields(&request.form_data) };
    Ok(articles::save(&request.context, &Field::default(), None, &fields).await?.article.id.to_string())
}

async fn edit(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::WriteArticles)?;
    let request = &page.request;
    let view = articles::read(&request.context, &Field::default(), path.get("id")?).await?;
    let article = &view.article;
    let form = request.tracked_form("article", url(article.id), "Save", controls(Some(&view)));
    let is_text_in_conflict =
        check_conflict(&changed_values(&request.form_data), "body", article.body.as_str()).is_err();
    let their_text = is_text_in_conflict.then(|| {
        Section::new("The text as someone else saved it", "Copy what you want to keep into yours.")
            .with(prose(article.body.as_str()))
    });
    let editor = Section::default().with(Html::of(&Editor { form, id: Some(article.id) }));
    let sections = [Some(editor), their_text, files::section(request, article), deletion(&page, article)];
    let content = SectionPage::new("Edit the article", "").with_back_link(PATH, "Articles");
    Ok(page.render_sections(content.with_sections(sections.into_iter().flatten())))
}

fn deletion(page: &PageContext, article: &Article) -> Option<Section> {
    page.layout.own_company.as_ref()?.allow_deleting_article(article).ok()?;
    let button = page.request.button(format!("{}/delete", super::url(article.id)), "Delete article");
    let question = format!("Delete “{}” and its files?", article.title);
    Some(
        Section::new("Delete", "Links to it will stop working.")
            .with(button.button_class("danger").confirm(question)),
    )
}

/// Saves only what this person changed, unless someone else has changed the same field.
async fn save(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (id, company) = (path.get("id")?, Field::default());
    let changed = changed_values(&request.form_data);
    for _ in 0..ATTEMPTS {
        let current = articles::read(&request.context, &company, id).await?;
        check_conflicts(&controls(Some(&current)), &changed).map_err(Error::from)?;
        let fields = ArticleFields { expected: Some(vec![current.article.revision]), ..fields(&changed) };
        match articles::save(&request.context, &company, Some(id), &fields).await {
            Err(Error::Conflict(Conflict::ArticleChanged)) => continue,
            saved => saved?,
        };
        return Ok(FormRedirect::to(super::url(id)).with_flash("Saved."));
    }
    Err(Conflict::ArticleChanged.into())
}

async fn preview(page: PageContext) -> HttpResult<impl IntoResponse> {
    let company = page.require_company(Action::WriteArticles)?.id;
    let request = &page.request;
    let body: LongText = ValidationErrors::only(&request.form_data.required("body")).map_err(Error::from)?;
    let article = match request.query.field("article").get() {
        Some(id) => articles::read(&request.context, &Field::default(), *id).await?.article,
        None => Article::blank(ArticleId::generate(), company, request.now),
    };
    Ok(axum::response::Html(article_text(&article, body.as_str(), &super::url(article.id)).to_string()))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    articles::delete(&request.context, &Field::default(), path.get("id")?, &None).await?;
    Ok(FormRedirect::to(PATH).with_flash("Deleted."))
}
