//! The pages on which staff list, search and read articles.

mod categories;
mod editor;
mod files;

use std::collections::HashMap;

use axum::Json;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use deskless_app::Error;
use deskless_app::self_service::articles::{self, ArticleListing, ArticleQuery, ArticleView};
use deskless_auth::policy::Action;
use deskless_domain::articles::{ArticleId, ArticleStatus, ArticleSummary, Category, Feedback};
use deskless_domain::input::Field;
use deskless_domain::tickets::conversation::Visibility;
use deskless_domain::time::Time;
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::PageContext;
use crate::browser::BrowserRequest;
use crate::error_page::error_message;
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
    let tables =
        ArticleTables { now: request.now, feedback: articles::all_feedback(&request.context).await? };
    let search_box = Section::default().with(request.search_form("Search articles"));
    let sections = match request.query.non_blank("search") {
        Some(_) => vec![search_box.with(search_results(request, &tables).await?)],
        None => {
            let contents = articles::contents(&request.context, &Field::default()).await?;
            [search_box].into_iter().chain(tables.by_category(&contents)).collect()
        }
    };
    let content = SectionPage::new("Articles", "Customers read the published ones in your portal.")
        .with_action(categories::PATH, "Categories")
        .with_action(editor::NEW_PATH, "New article");
    Ok(page.render_sections(content.with_sections(sections)))
}

async fn search_results(request: &BrowserRequest, tables: &ArticleTables) -> HttpResult<Html> {
    let query = ArticleQuery { search: request.query.field("search"), ..ArticleQuery::default() };
    Ok(match articles::find(&request.context, &query, MAX_RESULTS).await {
        Err(error @ Error::Invalid(_)) => components::alert(error_message(&error.into(), request.translator)),
        found => tables.of(&found?.articles, "No article has any of these words.").into(),
    })
}

/// Lists articles with their votes.
struct ArticleTables {
    now: Time,
    feedback: HashMap<ArticleId, Feedback>,
}

impl ArticleTables {
    fn by_category(&self, contents: &ArticleListing) -> Vec<Section> {
        if contents.articles.is_empty() {
            let empty = "None yet. Start with the question that your customers ask most.";
            return vec![Section::default().with(self.of([], empty))];
        }
        let section = |(category, articles): (Option<&Category>, Vec<_>)| {
            let name = category.map_or("No category", |category| category.name.as_str());
            Section::new(name, "").with(self.of(articles, ""))
        };
        contents.by_category().into_iter().map(section).collect()
    }

    fn of<'a>(&self, articles: impl IntoIterator<Item = &'a ArticleSummary>, empty: &str) -> Table {
        let row = |article: &ArticleSummary| {
            vec![
                components::link(url(article.id), &article.title),
                status_badge(article.status),
                components::text(describe_votes(self.feedback.get(&article.id))),
                components::time_ago(article.updated_at, self.now),
            ]
        };
        let rows = articles.into_iter().map(row);
        Table::new(&["Title", "Status", "Helped", "Updated"], rows, empty).with_class("articles")
    }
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
    let contents = articles::find(&request.context, &query, MAX_CHOICES).await?;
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
    Ok(Json(contents.articles.iter().map(choice).collect::<Vec<_>>()))
}
