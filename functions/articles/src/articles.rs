//! Articles, and their readers' votes.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use deskless_app::self_service::articles::{self, ArticleFields, ArticleQuery, ArticleView};
use deskless_domain::articles::{ArticleSearch, ArticleStatus, ArticleTitle, CategoryName};
use deskless_domain::handle::Slug;
use deskless_domain::id::PersonId;
use deskless_domain::text::LongText;
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, CursorPagination, HttpResult, IfMatch, Json, OptionalAuth, Page, Path, Query, RequireAuth,
    etag, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::readers_company;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_articles, create_article))
        .routes(routes!(read_article, update_article, delete_article))
        .routes(routes!(vote_on_article))
}

/// An article of the help centre.
#[derive(Serialize, ToSchema)]
struct Article {
    id: Uuid,
    company_id: Uuid,
    title: String,
    /// In Markdown. `attachment:` and an id name one of its files.
    body: String,
    /// The category's name.
    category: Option<String>,
    category_id: Option<Uuid>,
    status: ArticleStatus,
    /// The path of its page in the portal, which exists while it is published.
    portal_path: String,
    /// The number in its `ETag`.
    version: u64,
    created_at: Time,
    updated_at: Time,
    /// For staff.
    #[serde(skip_serializing_if = "Option::is_none")]
    created_by_user_id: Option<Uuid>,
    /// For staff.
    #[serde(skip_serializing_if = "Option::is_none")]
    updated_by_user_id: Option<Uuid>,
    /// For staff.
    #[serde(skip_serializing_if = "Option::is_none")]
    feedback: Option<ArticleFeedback>,
}

/// How many readers found the article helpful, and how many did not.
#[derive(Serialize, ToSchema)]
struct ArticleFeedback {
    helpful: u64,
    not_helpful: u64,
}

impl From<ArticleView> for Article {
    fn from(ArticleView { article, category, company, feedback }: ArticleView) -> Self {
        Self {
            id: article.id.uuid(),
            company_id: article.company.uuid(),
            portal_path: article.id.portal_path(&article.title, &company),
            title: article.title.into(),
            body: article.body.into(),
            category_id: category.as_ref().map(|category| category.id.uuid()),
            category: category.map(|category| category.name.into()),
            status: article.status,
            version: article.revision,
            created_at: article.created_at,
            updated_at: article.updated_at,
            created_by_user_id: article.created_by.map(PersonId::uuid),
            updated_by_user_id: article.updated_by.map(PersonId::uuid),
            feedback: feedback
                .map(|votes| ArticleFeedback { helpful: votes.helpful, not_helpful: votes.not_helpful }),
        }
    }
}

fn with_etag(view: ArticleView) -> Response {
    (etag(view.article.revision), Json(Article::from(view))).into_response()
}

fields! {
    struct ArticleBody {
        title: ArticleTitle [required],
        /// Markdown, of at most 64 KiB. Only a draft may have none.
        body: LongText,
        /// A category's name. A name that is new creates the category.
        category: Option<CategoryName>,
        /// `draft` by default. Only staff read a `draft` or an `internal` article.
        status: ArticleStatus,
    }
}

impl From<ArticleBody> for ArticleFields {
    fn from(ArticleBody { title, body, category, status }: ArticleBody) -> Self {
        Self { title, body, category, status, expected: None }
    }
}

fields! {
    struct ListQuery {
        /// A company's slug. The caller's own by default.
        company: Slug,
        /// Any of its words may match.
        search: ArticleSearch,
        /// A category's name.
        category: CategoryName,
        status: ArticleStatus,
    }
}

/// List or search articles
///
/// The best match comes first, or the oldest without a search. Anyone who is not staff gets only published articles.
#[utoipa::path(
    get, path = "/api/v1/articles", security((), ("bearer" = [])), params(ListQuery, CursorPagination),
    responses((status = 200, body = Page<Article>)),
)]
async fn list_articles(
    OptionalAuth(context): OptionalAuth,
    Query(ListQuery { company, search, category, status }): Query<ListQuery>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Article>>> {
    let company = readers_company(&context, company);
    let query = ArticleQuery { company, search, category, statuses: status.map(|status| vec![status]) };
    Ok(Json(articles::list(&context, &query, &page_request).await?.into()))
}

/// Write an article
#[utoipa::path(
    post, path = "/api/v1/articles", params(InCompany), request_body = ArticleBody,
    responses((status = 201, body = Article, headers(("ETag")))),
)]
async fn create_article(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<ArticleBody>,
) -> HttpResult<(StatusCode, Response)> {
    Ok((StatusCode::CREATED, with_etag(articles::save(&context, &query.company, None, &body.into()).await?)))
}

/// Read an article
#[utoipa::path(
    get, path = "/api/v1/articles/{id}", security((), ("bearer" = [])), params(InCompany),
    responses((status = 200, body = Article, headers(("ETag")))),
)]
async fn read_article(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Response> {
    let company = readers_company(&context, query.company);
    Ok(with_etag(articles::read(&context, &company, path.get("id")?).await?))
}

/// Edit or publish an article
#[utoipa::path(
    patch, path = "/api/v1/articles/{id}", request_body = ArticleBody,
    params(InCompany, ("If-Match" = Option<String>, Header, nullable = false)),
    responses((status = 200, body = Article, headers(("ETag")))),
)]
async fn update_article(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    IfMatch(expected): IfMatch,
    Body(body): Body<ArticleBody>,
) -> HttpResult<Response> {
    let fields = ArticleFields { expected, ..body.into() };
    Ok(with_etag(articles::save(&context, &query.company, Some(path.get("id")?), &fields).await?))
}

/// Delete one's own article, or as an admin anyone's
#[utoipa::path(
    delete, path = "/api/v1/articles/{id}",
    params(InCompany, ("If-Match" = Option<String>, Header, nullable = false)), responses((status = 204)),
)]
async fn delete_article(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    IfMatch(expected): IfMatch,
) -> HttpResult<StatusCode> {
    articles::delete(&context, &query.company, path.get("id")?, &expected).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct VoteBody {
        helpful: bool [required],
    }
}

/// Say whether an article helped
///
/// Each reader counts once in 30 days. An anonymous one is known by their IP address.
#[utoipa::path(
    post, path = "/api/v1/articles/{id}/feedback", security((), ("bearer" = [])), params(InCompany),
    request_body = VoteBody, responses((status = 204)),
)]
async fn vote_on_article(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<VoteBody>,
) -> HttpResult<StatusCode> {
    let company = readers_company(&context, query.company);
    articles::vote(&context, &company, path.get("id")?, &body.helpful, None).await?;
    Ok(StatusCode::NO_CONTENT)
}
