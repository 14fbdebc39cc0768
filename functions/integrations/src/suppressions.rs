//! The routes of the addresses that a company no longer writes to.

use axum::http::StatusCode;
use deskless_app::mail::suppressions;
use deskless_domain::handle::{Email, Slug};
use deskless_domain::mail::suppression::{self, SuppressionReason};
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_suppressions)).routes(routes!(delete_suppression))
}

/// An address that the company no longer writes to, except with sign-in links.
#[derive(Serialize, ToSchema)]
struct Suppression {
    id: Uuid,
    address: String,
    reason: SuppressionReason,
    created_at: Time,
}

impl From<suppression::Suppression> for Suppression {
    fn from(suppression: suppression::Suppression) -> Self {
        Self {
            id: suppression.id.uuid(),
            address: suppression.address.into(),
            reason: suppression.reason,
            created_at: suppression.created_at,
        }
    }
}

fields! {
    struct SuppressionFilter {
        /// A slug. The caller's own company by default.
        company: Slug,
        /// Only this address. An agent who does not see every ticket must give one.
        address: Email,
    }
}

/// List the suppressed addresses, newest first
#[utoipa::path(get, path = "/api/v1/suppressions", params(SuppressionFilter, CursorPagination), responses((status = 200, body = Page<Suppression>)))]
async fn list_suppressions(
    RequireAuth(context): RequireAuth,
    Query(filter): Query<SuppressionFilter>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Suppression>>> {
    Ok(Json(suppressions::list(&context, &filter.company, &filter.address, &page_request).await?.into()))
}

/// Clear a suppression
///
/// The company writes to the address again. Emails that were withheld are not sent.
#[utoipa::path(delete, path = "/api/v1/suppressions/{id}", params(InCompany), responses((status = 204)))]
async fn delete_suppression(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    suppressions::clear(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
