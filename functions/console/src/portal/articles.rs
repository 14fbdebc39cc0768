//! The help centre's pages. They have only published articles, and search engines may index them.

use askama::Template;
use axum::http::header;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use deskless_app::Error;
use deskless_app::self_service::articles::{self, ArticleListing, ArticleQuery, ArticleView, files};
use deskless_auth::policy::AccessDenied;
use deskless_domain::articles::{Article, ArticleId, ArticleSummary, Category, CategoryId};
use deskless_domain::locale::Locale;
use deskless_http::{HttpResult, Path};

use super::PortalContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::error_page::error_message;
use crate::routes::Routes;
use crate::ui::{Form, Html, Indexing, article_text, components};

/// How many of a category's articles the front page lists.
const FRONT_PAGE_ARTICLES: usize = 5;
const MAX_RESULTS: usize = 20;
const MAX_SUGGESTIONS: usize = 4;
/// In the address of an article whose reader has just voted.
const VOTED: &str = "helpful";

pub fn routes() -> Routes {
    Routes::new()
        .route("/help/{slug}/articles", get(search))
        .route("/help/{slug}/articles/{id}", get(show))
        .route("/help/{slug}/articles/{id}/feedback", post(vote))
        .route("/help/{slug}/articles/{id}/files/{file}", get(download))
        .route("/help/{slug}/categories/{id}", get(category))
        .route("/help/{slug}/suggestions", get(suggestions))
        .route("/help/{slug}/sitemap.xml", get(sitemap))
}

impl PortalContext {
    /// Every published article.
    pub(super) async fn contents(&self) -> HttpResult<ArticleListing> {
        Ok(articles::contents(&self.request.context, &self.slug()).await?)
    }

    async fn search(&self, max_hits: usize) -> Result<Vec<ArticleSummary>, Error> {
        let search = self.request.query.optional("search");
        if search.is_absent() {
            return Ok(Vec::new());
        }
        let query = ArticleQuery { company: self.slug(), search, ..ArticleQuery::default() };
        Ok(articles::find(&self.request.context, &query, max_hits).await?.articles)
    }

    fn article_path(&self, article: &ArticleSummary) -> String {
        article.id.portal_path(&article.title, &self.data.company.slug)
    }

    /// The page of the articles that have no category is that of all articles.
    fn category_path(&self, category: Option<&Category>) -> String {
        self.request.site_url(
            &category.map_or("/articles".to_owned(), |category| format!("/categories/{}", category.id)),
        )
    }

    /// Articles are taken to be in the company's language, whatever the reader's is.
    fn content_language(&self) -> Locale {
        self.data.company.language
    }

    fn indexing(&self, path: &str, description: &str) -> Indexing {
        let origin = &self.request.origin;
        Indexing {
            canonical_url: format!("{origin}{path}"),
            sitemap_url: format!("{origin}{}", self.request.site_url("/sitemap.xml")),
            description: deskless_domain::text::one_line(description),
        }
    }
}

#[derive(Template)]
#[template(path = "portal/front_page.html")]
struct FrontPage<'a> {
    portal: &'a PortalContext,
    request: &'a BrowserRequest,
    groups: Vec<(Option<&'a Category>, Vec<&'a ArticleSummary>)>,
    request_form: Html,
}

/// The front page of a company that has published articles.
pub fn front_page(portal: &PortalContext, contents: &ArticleListing, request_form: Html) -> Response {
    let request = &portal.request;
    let page = FrontPage { portal, request, groups: contents.by_category(), request_form };
    let document = portal.document(&request.message("request-title"), &page);
    document.with_indexing(portal.indexing(&request.site.root(), &portal.welcome_text())).into_response()
}

#[derive(Template)]
#[template(path = "portal/articles.html")]
struct ListPage<'a> {
    portal: &'a PortalContext,
    request: &'a BrowserRequest,
    title: &'a str,
    description: &'a str,
    articles: &'a [ArticleSummary],
    error: String,
}

/// Without a search, it lists all articles.
async fn search(portal: PortalContext) -> HttpResult<Response> {
    let request = &portal.request;
    if request.query.non_blank("search").is_none() {
        return Ok(list_page(&portal, None, &portal.contents().await?.articles));
    }
    let (articles, error) = match portal.search(MAX_RESULTS).await {
        Err(error @ Error::Invalid(_)) => (Vec::new(), error_message(&error.into(), request.translator)),
        found => (found?, String::new()),
    };
    let title = &request.message("articles-results");
    let page = ListPage { portal: &portal, request, title, description: "", articles: &articles, error };
    Ok(portal.render(title, &page, None))
}

async fn category(portal: PortalContext, path: Path) -> HttpResult<Response> {
    let id: CategoryId = path.get("id")?;
    let ArticleListing { categories, mut articles, .. } = portal.contents().await?;
    let category = categories.iter().find(|category| category.id == id).ok_or(AccessDenied::NotFound)?;
    articles.retain(|article| article.category == Some(id));
    Ok(list_page(&portal, Some(category), &articles))
}

fn list_page(portal: &PortalContext, category: Option<&Category>, articles: &[ArticleSummary]) -> Response {
    let request = &portal.request;
    let title =
        &category.map_or_else(|| request.message("articles-all"), |category| category.name.to_string());
    let description = category.map_or("", |category| category.description.as_str());
    let page = ListPage { portal, request, title, description, articles, error: String::new() };
    let summary = if description.trim().is_empty() {
        format!("{title} · {}", portal.name())
    } else {
        description.to_owned()
    };
    let indexing = portal.indexing(&portal.category_path(category), &summary);
    portal.document(title, &page).with_indexing(indexing).into_response()
}

#[derive(Template)]
#[template(path = "portal/article.html")]
struct ArticlePage<'a> {
    portal: &'a PortalContext,
    request: &'a BrowserRequest,
    article: &'a Article,
    category: Option<&'a Category>,
    text: Html,
    /// Empty once the reader has voted.
    vote_buttons: Vec<Form>,
}

fn article_id(path: &Path) -> HttpResult<ArticleId> {
    Ok(ArticleId::from_path_segment(&path.get::<String>("id")?).ok_or(AccessDenied::NotFound)?)
}

async fn show(portal: PortalContext, path: Path) -> HttpResult<Response> {
    let request = &portal.request;
    let ArticleView { article, category, .. } =
        articles::read(&request.context, &portal.slug(), article_id(&path)?).await?;
    let base = request.site_url(&format!("/articles/{}", article.id));
    let button = |(is_helpful, label): (bool, String)| {
        request.button(format!("{base}/feedback"), &label).with_hidden("helpful", is_helpful)
    };
    let answers = [(true, request.message("yes")), (false, request.message("no"))];
    let page = ArticlePage {
        portal: &portal,
        request,
        article: &article,
        category: category.as_ref(),
        text: article_text(&article, article.body.as_str(), &base),
        vote_buttons: answers
            .into_iter()
            .filter(|_| request.query.get(VOTED).is_none())
            .map(button)
            .collect(),
    };
    let summary = article.summary();
    let indexing = portal.indexing(&portal.article_path(&summary), &summary.excerpt);
    Ok(portal.document(article.title.as_str(), &page).with_indexing(indexing).into_response())
}

async fn vote(portal: PortalContext, path: Path) -> HttpResult<FormRedirect> {
    let request = &portal.request;
    let helpful = request.form_data.required("helpful");
    articles::vote(&request.context, &portal.slug(), article_id(&path)?, &helpful, Some(&request.csrf_token))
        .await?;
    let answer = if helpful.get() == Some(&true) { "yes" } else { "no" };
    Ok(FormRedirect::to(format!("{}?{VOTED}={answer}#feedback", request.back_url().path())))
}

/// The rights are checked for each request, and the signed URL lasts only minutes.
async fn download(portal: PortalContext, path: Path) -> HttpResult<Redirect> {
    let view =
        files::read(&portal.request.context, &portal.slug(), article_id(&path)?, path.get("file")?).await?;
    Ok(Redirect::to(&view.url))
}

#[derive(Template)]
#[template(path = "portal/suggestions.html")]
struct Suggestions<'a> {
    portal: &'a PortalContext,
    articles: Vec<ArticleSummary>,
}

async fn suggestions(portal: PortalContext) -> HttpResult<impl IntoResponse> {
    let articles = portal.search(MAX_SUGGESTIONS).await?;
    Ok(axum::response::Html(Suggestions { portal: &portal, articles }.to_string()))
}

#[derive(Template)]
#[template(path = "portal/sitemap.xml")]
struct Sitemap<'a> {
    portal: &'a PortalContext,
    contents: ArticleListing,
}

async fn sitemap(portal: PortalContext) -> HttpResult<impl IntoResponse> {
    let sitemap = Sitemap { portal: &portal, contents: portal.contents().await? };
    Ok(([(header::CONTENT_TYPE, "application/xml; charset=utf-8")], sitemap.to_string()))
}
