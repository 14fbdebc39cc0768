use axum::http::StatusCode;
use deskless_app::integrations::webhooks;
use deskless_app::integrations::webhooks::WebhookFields;
use deskless_domain::events::EventKind;
use deskless_domain::integrations::webhook;
use deskless_domain::integrations::webhook::{DeliveryStatus, WebhookEvents};
use deskless_domain::outbound_url::OutboundUrl;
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
        .routes(routes!(list_webhooks, create_webhook))
        .routes(routes!(read_webhook, update_webhook, delete_webhook))
        .routes(routes!(list_deliveries))
}

/// A webhook and the events that it is called for.
#[derive(Serialize, ToSchema)]
struct Webhook {
    id: Uuid,
    url: String,
    events: Vec<EventKind>,
    active: bool,
    created_at: Time,
}

impl From<webhook::Webhook> for Webhook {
    fn from(hook: webhook::Webhook) -> Self {
        Self {
            id: hook.id.uuid(),
            url: hook.url.into(),
            events: hook.events.0,
            active: hook.active,
            created_at: hook.created_at,
        }
    }
}

/// A new webhook, with its signing secret.
#[derive(Serialize, ToSchema)]
struct NewWebhook {
    #[serde(flatten)]
    details: Webhook,
    /// Verifies its calls, by the Standard Webhooks scheme. It is shown only here.
    secret: String,
}

fields! {
    struct WebhookBody {
        /// A public HTTPS address.
        url: OutboundUrl [required],
        /// All of them by default.
        events: WebhookEvents,
        active: bool,
    }
}

impl From<WebhookBody> for WebhookFields {
    fn from(WebhookBody { url, events, active }: WebhookBody) -> Self {
        Self { url, events, active }
    }
}

/// List the webhooks, oldest first
#[utoipa::path(get, path = "/api/v1/webhooks", params(InCompany, CursorPagination), responses((status = 200, body = Page<Webhook>)))]
async fn list_webhooks(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Webhook>>> {
    Ok(Json(webhooks::list(&context, &query.company, &page_request).await?.into()))
}

/// Add a webhook
#[utoipa::path(post, path = "/api/v1/webhooks", params(InCompany), request_body = WebhookBody, responses((status = 201, body = NewWebhook)))]
async fn create_webhook(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<WebhookBody>,
) -> HttpResult<Created<NewWebhook>> {
    let hook = webhooks::create(&context, &query.company, &body.into()).await?;
    Ok(created(NewWebhook { secret: hook.secret.clone(), details: hook.into() }))
}

/// Read a webhook
#[utoipa::path(get, path = "/api/v1/webhooks/{id}", params(InCompany), responses((status = 200, body = Webhook)))]
async fn read_webhook(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<Webhook>> {
    Ok(Json(webhooks::read(&context, &query.company, path.get("id")?).await?.into()))
}

/// Edit a webhook, or turn it off
#[utoipa::path(patch, path = "/api/v1/webhooks/{id}", params(InCompany), request_body = WebhookBody, responses((status = 200, body = Webhook)))]
async fn update_webhook(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<WebhookBody>,
) -> HttpResult<Json<Webhook>> {
    Ok(Json(webhooks::edit(&context, &query.company, path.get("id")?, &body.into()).await?.into()))
}

/// Delete a webhook
#[utoipa::path(delete, path = "/api/v1/webhooks/{id}", params(InCompany), responses((status = 204)))]
async fn delete_webhook(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    webhooks::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
struct WebhookDelivery {
    /// Its `webhook-id` header.
    id: String,
    #[serde(rename = "type")]
    kind: EventKind,
    status: DeliveryStatus,
    attempts: u32,
    /// Of the latest attempt, as is `error`.
    response_status: Option<u16>,
    error: Option<String>,
    next_attempt_at: Option<Time>,
    body: String,
    created_at: Time,
}

impl From<webhook::Delivery> for WebhookDelivery {
    fn from(delivery: webhook::Delivery) -> Self {
        Self {
            id: delivery.id.message_id(),
            kind: delivery.id.kind,
            status: delivery.status,
            attempts: delivery.attempts,
            response_status: delivery.response_status,
            error: delivery.error,
            next_attempt_at: delivery.next_attempt_at,
            body: delivery.body,
            created_at: delivery.created_at,
        }
    }
}

/// List a webhook's deliveries of about the last 30 days, newest first
#[utoipa::path(get, path = "/api/v1/webhooks/{id}/deliveries", params(InCompany, CursorPagination), responses((status = 200, body = Page<WebhookDelivery>)))]
async fn list_deliveries(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<WebhookDelivery>>> {
    Ok(Json(webhooks::deliveries(&context, &query.company, path.get("id")?, &page_request).await?.into()))
}
