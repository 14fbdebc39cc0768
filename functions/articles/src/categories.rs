//! The categories of articles.

use axum::http::StatusCode;
use deskless_app::self_service::articles::categories::{self, CategoryFields, CategoryView};
use deskless_domain::articles::{CategoryDescription, CategoryName};
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, OptionalAuth, Page, Path, Query, RequireAuth,
    created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::readers_company;

pub fn api() -> Api {
    Api::new().routes(routes!(list_article_categories, create_article_category)).routes(routes!(
        read_article_category,
        update_article_category,
        delete_article_category
    ))
}

/// A group of articles in the help centre.
#[derive(Serialize, ToSchema)]
struct ArticleCategory {
    id: Uuid,
    name: String,
    description: String,
    /// Counted from 0.
    position: usize,
    /// How many of its articles the caller may read.
    article_count: usize,
}

impl From<CategoryView> for ArticleCategory {
    fn from(CategoryView { category, position, article_count }: CategoryView) -> Self {
        let (name, description) = (category.name.into(), category.description.into());
        Self { id: category.id.uuid(), name, description, position, article_count }
    }
}

fields! {
    struct ArticleCategoryBody {
        name: CategoryName [required],
        description: CategoryDescription,
        /// Counted from 0. A new category goes last by default.
        position: u64,
    }
}

impl From<ArticleCategoryBody> for CategoryFields {
    fn from(ArticleCategoryBody { name, description, position }: ArticleCategoryBody) -> Self {
        Self { name, description, position }
    }
}

/// List the categories in order
///
/// Anyone who is not staff gets only those that have a published article.
#[utoipa::path(
    get, path = "/api/v1/article-categories", security((), ("bearer" = [])), params(InCompany, CursorPagination),
    responses((status = 200, body = Page<ArticleCategory>)),
)]
async fn list_article_categories(
    OptionalAuth(context): OptionalAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ArticleCategory>>> {
    let company = readers_company(&context, query.company);
    Ok(Json(categories::list(&context, &company, &page_request).await?.into()))
}

/// Create a category
#[utoipa::path(
    post, path = "/api/v1/article-categories", params(InCompany), request_body = ArticleCategoryBody,
    responses((status = 201, body = ArticleCategory)),
)]
async fn create_article_category(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<ArticleCategoryBody>,
) -> HttpResult<Created<ArticleCategory>> {
    Ok(created(categories::save(&context, &query.company, None, &body.into()).await?.into()))
}

/// Read a category
#[utoipa::path(
    get, path = "/api/v1/article-categories/{id}", security((), ("bearer" = [])), params(InCompany),
    responses((status = 200, body = ArticleCategory)),
)]
async fn read_article_category(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<ArticleCategory>> {
    let company = readers_company(&context, query.company);
    Ok(Json(categories::read(&context, &company, path.get("id")?).await?.into()))
}

/// Edit or move a category
#[utoipa::path(
    patch, path = "/api/v1/article-categories/{id}", params(InCompany), request_body = ArticleCategoryBody,
    responses((status = 200, body = ArticleCategory)),
)]
async fn update_article_category(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<ArticleCategoryBody>,
) -> HttpResult<Json<ArticleCategory>> {
    Ok(Json(categories::save(&context, &query.company, Some(path.get("id")?), &body.into()).await?.into()))
}

/// Delete a category, and keep its articles
#[utoipa::path(delete, path = "/api/v1/article-categories/{id}", params(InCompany), responses((status = 204)))]
async fn delete_article_category(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    categories::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
