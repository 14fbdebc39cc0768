//! Saved views.

use axum::http::StatusCode;
use deskless_app::tickets::views;
use deskless_app::tickets::views::{CountedView, ViewFields};
use deskless_domain::tickets::queue::Sort;
use deskless_domain::tickets::view::{ViewFilters, ViewName};
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_views, create_view)).routes(routes!(read_view, update_view, delete_view))
}

/// A ticket list's filters and order, under a name.
#[derive(Serialize, ToSchema)]
struct View {
    id: Uuid,
    company_id: Uuid,
    name: String,
    #[schema(value_type = HashMap<String, Value>)]
    filters: Map<String, Value>,
    sort: Option<Sort>,
    shared: bool,
    created_by_user_id: Uuid,
    /// How many of its tickets the caller sees. Null if it needs a text search or finished tickets.
    count: Option<usize>,
    /// False if the company has more than 10,000 unfinished tickets, and the count may be too low.
    count_is_exact: bool,
    created_at: Time,
    updated_at: Time,
}

impl From<CountedView> for View {
    fn from(CountedView { view, count, is_count_exact }: CountedView) -> Self {
        Self {
            id: view.id.uuid(),
            company_id: view.company.uuid(),
            name: view.name.into(),
            filters: view.filters.0.into_iter().collect(),
            sort: view.sort,
            shared: view.shared,
            created_by_user_id: view.created_by.uuid(),
            count,
            count_is_exact: is_count_exact,
            created_at: view.created_at,
            updated_at: view.updated_at,
        }
    }
}

fields! {
    struct ViewBody {
        name: ViewName [required],
        /// The filter parameters of the ticket list. `me` stands for whoever uses the view. An edit replaces them all.
        filters: ViewFilters,
        /// A view with a sort has only open and in-progress tickets. Without one, the newest come first.
        sort: Option<Sort>,
        /// Whether all staff see it. False by default.
        shared: bool,
    }
}

impl From<ViewBody> for ViewFields {
    fn from(ViewBody { name, filters, sort, shared }: ViewBody) -> Self {
        Self { name, filters, sort, shared }
    }
}

/// List the shared views and the caller's own, with their counts
#[utoipa::path(get, path = "/api/v1/views", params(InCompany, CursorPagination), responses((status = 200, body = Page<View>)))]
async fn list_views(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<View>>> {
    Ok(Json(views::list(&context, &query.company, &page_request).await?.into()))
}

/// Save a view
#[utoipa::path(post, path = "/api/v1/views", params(InCompany), request_body = ViewBody, responses((status = 201, body = View)))]
async fn create_view(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<ViewBody>,
) -> HttpResult<Created<View>> {
    Ok(created(views::save(&context, &query.company, None, &body.into()).await?.into()))
}

/// Read a view and its count
#[utoipa::path(get, path = "/api/v1/views/{id}", params(InCompany), responses((status = 200, body = View)))]
async fn read_view(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<View>> {
    Ok(Json(views::read(&context, &query.company, path.get("id")?).await?.into()))
}

/// Edit one's own view, or as an admin any shared one
#[utoipa::path(patch, path = "/api/v1/views/{id}", params(InCompany), request_body = ViewBody, responses((status = 200, body = View)))]
async fn update_view(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<ViewBody>,
) -> HttpResult<Json<View>> {
    Ok(Json(views::save(&context, &query.company, Some(path.get("id")?), &body.into()).await?.into()))
}

/// Delete a view
#[utoipa::path(delete, path = "/api/v1/views/{id}", params(InCompany), responses((status = 204)))]
async fn delete_view(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    views::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
