//! The pages on which staff list, search and read articles.

mod categories;
mod editor;
mod files;

use axum::Json;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use deskless_app::Error;
use deskless_app::self_service::articles::{self, ArticleQuery, ArticleView, Contents};
use deskless_auth::policy::Action;
use deskless_domain::articles::{ArticleId, ArticleStatus, ArticleSummary, Category, Feedback};
use deskless_domain::input::Field;
use deskless_domain::tickets::conversation::Visibility;
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::PageContext;
use crate::browser::{BrowserRequest, FormErrors};
use crate::routes::Routes;
use crate::ui::{Html, Section, SectionPage, Table, article_text, components, humanize};

pub const PATH: &str = "/app/articles";
const MAX_RESULTS: usize = 50;
const MAX_CHOICES: usize = 8;

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list))
        .route(&format!("{PATH}/{{id}}"), get(show))
        .route("/app/search/articles", get(link_choices))
        .merge(categories::routes())
        .merge(editor::routes())
        .merge(files::routes())
}

pub fn url(id: ArticleId) -> String {
    format!("{PATH}/{id}")
}

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::WriteArticles)?;
    let request = &page.request;
    let query = ArticleQuery { search: request.query.optional("search"), ..ArticleQuery::default() };
    let tools = Section::default().with(request.search_form("Search articles"));
    let sections = match articles::contents(&request.context, &query, MAX_RESULTS).await {
        Err(error @ Error::Invalid(_)) => {
            let messages = FormErrors::of(&error.into(), request.translator).messages;
            vec![tools.with(components::alert(humanize::error_summary(&messages)))]
        }
        contents if query.search.is_absent() => {
            [tools].into_iter().chain(by_category(&page, &contents?)).collect()
        }
        contents => {
            let contents = contents?;
            vec![tools.with(table(
                &page,
                &contents,
                contents.articles.iter(),
                "No article has any of these words.",
            ))]
        }
    };
    let content = SectionPage::new("Articles", "Customers read the published ones in your portal.")
        .with_action(categories::PATH, "Categories")
        .with_action(editor::NEW_PATH, "New article");
    Ok(page.render_sections(content.with_sections(sections)))
}

fn by_category(page: &PageContext, contents: &Contents) -> Vec<Section> {
    if contents.articles.is_empty() {
        let empty = "None yet. Start with the question that your customers ask most.";
        return vec![Section::default().with(table(page, contents, [].into_iter(), empty))];
    }
    let section = |(category, articles): (Option<&Category>, Vec<_>)| {
        let name = category.map_or("No category", |category| category.name.as_str());
        Section::new(name, "").with(table(page, contents, articles.into_iter(), ""))
    };
    contents.by_category().into_iter().map(section).collect()
}

fn table<'a>(
    page: &PageContext,
    contents: &Contents,
    articles: impl Iterator<Item = &'a ArticleSummary>,
    empty: &str,
) -> Table {
    let row = |article: &ArticleSummary| {
        vec![
            components::link(url(article.id), &article.title),
            status_badge(article.status),
            components::text(describe_votes(contents.feedback.get(&article.id))),
            components::time_ago(article.updated_at, page.request.now),
        ]
    };
    Table::new(&["Title", "Status", "Helped", "Updated"], articles.map(row), empty).with_class("articles")
}

fn status_badge(status: ArticleStatus) -> Html {
    let tone = match status {
        ArticleStatus::Draft => "",
        ArticleStatus::Internal => "warning",
        ArticleStatus::Published => "good",
    };
    components::badge(tone, humanize::label(status))
}

fn describe_votes(feedback: Option<&Feedback>) -> String {
    match feedback.map_or((0, 0), |votes| (votes.helpful, votes.not_helpful)) {
        (0, 0) => "No votes".to_owned(),
        (yes, no) => format!("{yes} yes, {no} no"),
    }
}

async fn show(mut page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::WriteArticles)?;
    let ArticleView { article, category, company, feedback } =
        articles::read(&page.request.context, &Field::default(), path.get("id")?).await?;
    page.load_staff(article.updated_by).await?;
    let editor = article.updated_by.and_then(|id| page.layout.colleague(id));
    let by = editor.map(|editor| components::muted(format!("by {}", editor.display_name())));
    let facts = vec![
        ("Status", status_badge(article.status)),
        ("Category", components::text(category.as_ref().map_or("None", |category| category.name.as_str()))),
        ("Helped", components::text(describe_votes(feedback.as_ref()))),
        (
            "Updated",
            [components::time_ago(article.updated_at, page.request.now)].into_iter().chain(by).collect(),
        ),
    ];
    let mut content = SectionPage::new(&article.title, "").with_back_link(PATH, "Articles");
    if article.status == ArticleStatus::Published {
        content =
            content.with_action(article.id.portal_path(&article.title, &company), "See it in the portal");
    }
    let text = article_text(&article, article.body.as_str(), &url(article.id));
    let sections = [Section::default().with(Section::facts(facts)), Section::default().with(text)];
    Ok(page.render_sections(content.with_action(editor::url(article.id), "Edit").with_sections(sections)))
}

/// The articles that the composer offers, each as a link in Markdown. Only a note may link to an internal one.
async fn link_choices(request: BrowserRequest) -> HttpResult<impl IntoResponse> {
    let is_note = request.query.field("visibility").get() == Some(&Visibility::Internal);
    let statuses = [ArticleStatus::Published].into_iter().chain(is_note.then_some(ArticleStatus::Internal));
    let query = ArticleQuery {
        search: request.query.optional("search"),
        statuses: Field::given("status", statuses.collect()),
        ..ArticleQuery::default()
    };
    let contents = articles::contents(&request.context, &query, MAX_CHOICES).await?;
    let choice = |article: &ArticleSummary| {
        let (path, detail) = match article.status {
            ArticleStatus::Published => {
                (article.id.portal_path(&article.title, &contents.company), article.excerpt.clone())
            }
            _ => (url(article.id), format!("Internal: {}", article.excerpt)),
        };
        let mut label = "[".to_owned();
        deskless_markdown::push_literal(&mut label, article.title.as_str());
        json!({"value": format!("{label}]({}{path})", request.origin), "label": article.title, "detail": detail})
    };
    Ok(Json(contents.articles.iter().take(MAX_CHOICES).map(choice).collect::<Vec<_>>()))
}
