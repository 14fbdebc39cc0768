//! The routes of the blocked and the trusted senders.

use axum::http::StatusCode;
use deskless_app::companies::config::{self, ConfigView};
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::input::Input;
use deskless_domain::mail::sender_lists::{
    BlockedSender, SenderInput, SenderList, SenderPattern, TrustedSender,
};
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_blocked_senders, create_blocked_sender))
        .routes(routes!(delete_blocked_sender))
        .routes(routes!(list_trusted_senders, create_trusted_sender))
        .routes(routes!(delete_trusted_sender))
}

/// A sender whom the company has blocked or trusts. Either `address` or `domain` is set.
#[derive(Serialize, ToSchema)]
struct ListedSender {
    id: Uuid,
    company_id: Uuid,
    address: Option<String>,
    /// It covers every address at the domain and at its subdomains.
    domain: Option<String>,
    created_at: Time,
}

impl<L: SenderList> From<ConfigView<L>> for ListedSender {
    fn from(ConfigView { company, resource }: ConfigView<L>) -> Self {
        let sender = resource.as_ref();
        let is_address = sender.address.is_address();
        Self {
            id: sender.id,
            company_id: company.uuid(),
            address: is_address.then(|| sender.address.to_string()),
            domain: (!is_address).then(|| sender.address.to_string()),
            created_at: sender.created_at,
        }
    }
}

fields! {
    struct SenderBody {
        /// An address or a domain.
        address: SenderPattern,
        /// In place of `address`.
        domain: MailDomain,
    }
}

impl SenderBody {
    fn into_input<L>(self) -> SenderInput<L> {
        let domain = self.domain.and_then(|domain| SenderPattern::parse(domain.as_str()));
        SenderInput::new(self.address.or(domain))
    }
}

/// List the blocked senders
#[utoipa::path(get, path = "/api/v1/blocked-senders", params(InCompany, CursorPagination), responses((status = 200, body = Page<ListedSender>)))]
async fn list_blocked_senders(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ListedSender>>> {
    Ok(Json(config::list::<BlockedSender>(&context, &query.company, &page_request).await?.into()))
}

/// Block an address or a domain
///
/// Its mail is quarantined from now on.
#[utoipa::path(post, path = "/api/v1/blocked-senders", params(InCompany), request_body = SenderBody, responses((status = 201, body = ListedSender)))]
async fn create_blocked_sender(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<SenderBody>,
) -> HttpResult<Created<ListedSender>> {
    Ok(created(config::create(&context, &query.company, &body.into_input::<BlockedSender>()).await?.into()))
}

/// Unblock a sender
#[utoipa::path(delete, path = "/api/v1/blocked-senders/{id}", params(InCompany), responses((status = 204)))]
async fn delete_blocked_sender(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<BlockedSender>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List the trusted senders
#[utoipa::path(get, path = "/api/v1/trusted-senders", params(InCompany, CursorPagination), responses((status = 200, body = Page<ListedSender>)))]
async fn list_trusted_senders(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ListedSender>>> {
    Ok(Json(config::list::<TrustedSender>(&context, &query.company, &page_request).await?.into()))
}

/// Trust an address or a domain
///
/// Its automatic mail becomes tickets. A virus, a DMARC failure and the help desk's own mail are still quarantined.
#[utoipa::path(post, path = "/api/v1/trusted-senders", params(InCompany), request_body = SenderBody, responses((status = 201, body = ListedSender)))]
async fn create_trusted_sender(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<SenderBody>,
) -> HttpResult<Created<ListedSender>> {
    Ok(created(config::create(&context, &query.company, &body.into_input::<TrustedSender>()).await?.into()))
}

/// Stop trusting a sender
#[utoipa::path(delete, path = "/api/v1/trusted-senders/{id}", params(InCompany), responses((status = 204)))]
async fn delete_trusted_sender(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    config::delete::<TrustedSender>(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
