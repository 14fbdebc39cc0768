use axum::http::StatusCode;
use deskless_app::notifications;
use deskless_app::notifications::{NotificationIds, realtime};
use deskless_domain::events::EventKind;
use deskless_domain::id::PersonId;
use deskless_domain::notifications::Notification as StoredNotification;
use deskless_domain::time::Time;
use deskless_http::{
    Api, Body, CursorPagination, HttpResult, Json, Page, Query, RequireAuth, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_notifications))
        .routes(routes!(mark_notifications_read))
        .routes(routes!(connect_realtime))
}

#[derive(Serialize, ToSchema)]
struct Notification {
    id: Uuid,
    #[serde(rename = "type")]
    kind: EventKind,
    ticket_id: Uuid,
    ticket_number: u64,
    company_id: Uuid,
    actor_id: Option<Uuid>,
    created_at: Time,
    read_at: Option<Time>,
}

impl From<StoredNotification> for Notification {
    fn from(stored: StoredNotification) -> Self {
        Self {
            id: stored.id.uuid(),
            kind: stored.kind,
            ticket_id: stored.ticket.uuid(),
            ticket_number: stored.ticket.number(),
            company_id: stored.company.uuid(),
            actor_id: stored.actor.map(PersonId::uuid),
            created_at: stored.created_at,
            read_at: stored.read_at,
        }
    }
}

fields! {
    struct NotificationFilter {
        /// Only those not yet read.
        unread: bool,
    }
}

/// List one's notifications of the last 90 days, newest first
#[utoipa::path(get, path = "/api/v1/notifications", params(NotificationFilter, CursorPagination), responses((status = 200, body = Page<Notification>)))]
async fn list_notifications(
    RequireAuth(context): RequireAuth,
    Query(filter): Query<NotificationFilter>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Notification>>> {
    Ok(Json(notifications::list(&context, &filter.unread, &page_request).await?.into()))
}

fields! {
    struct ReadNotifications {
        /// All of them if left out.
        ids: NotificationIds,
    }
}

/// Mark notifications as read
#[utoipa::path(post, path = "/api/v1/notifications/read", request_body = ReadNotifications, responses((status = 204)))]
async fn mark_notifications_read(
    RequireAuth(context): RequireAuth,
    Body(body): Body<ReadNotifications>,
) -> HttpResult<StatusCode> {
    notifications::mark_read(&context, &body.ids).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The URL to open a WebSocket to.
#[derive(Serialize, ToSchema)]
struct SocketUrl {
    url: String,
}

/// Get a WebSocket URL, good once, for 60 seconds
#[utoipa::path(post, path = "/api/v1/realtime/connect", responses((status = 200, body = SocketUrl)))]
async fn connect_realtime(RequireAuth(context): RequireAuth) -> HttpResult<Json<SocketUrl>> {
    Ok(Json(SocketUrl { url: realtime::issue_url(&context).await? }))
}
