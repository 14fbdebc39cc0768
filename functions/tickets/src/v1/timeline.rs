//! A ticket's events, and the history of its assignments.

use deskless_app::tickets::{self, WithConfig};
use deskless_domain::events::{self, FieldName};
use deskless_domain::id::PersonId;
use deskless_domain::time::Time;
use deskless_http::wire::event::Event;
use deskless_http::{Api, CursorPagination, HttpResult, Json, OptionalAuth, Page, Path, RequireAuth, routes};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_events)).routes(routes!(list_assignments))
}

/// Read a ticket's timeline, oldest first
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/events", security((), ("bearer" = [])), params(CursorPagination), responses((status = 200, body = Page<Event>)))]
async fn list_events(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Event>>> {
    Ok(Json(tickets::timeline(&context, &path.ticket()?, None, &page_request).await?.into()))
}

#[derive(Serialize, ToSchema)]
struct Assignment {
    id: Uuid,
    /// Null where the ticket was left unassigned.
    assignee_id: Option<Uuid>,
    previous_assignee_id: Option<Uuid>,
    /// Null if no person made the change, for example because the assignee left the staff.
    assigned_by_user_id: Option<Uuid>,
    created_at: Time,
}

impl From<WithConfig<events::Event>> for Assignment {
    fn from(WithConfig { record: event, .. }: WithConfig<events::Event>) -> Self {
        let change = event.details.change(FieldName::Assignee);
        let id = |value: &Value| value.as_str()?.parse().ok();
        Self {
            id: event.id.uuid(),
            assignee_id: change.and_then(|change| id(&change.to)),
            previous_assignee_id: change.and_then(|change| id(&change.from)),
            assigned_by_user_id: event.actor.person().map(PersonId::uuid),
            created_at: event.at,
        }
    }
}

/// Read the history of a ticket's assignments, oldest first
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/assignments", params(CursorPagination), responses((status = 200, body = Page<Assignment>)))]
async fn list_assignments(
    RequireAuth(context): RequireAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Assignment>>> {
    let page = tickets::timeline(&context, &path.ticket()?, Some(FieldName::Assignee), &page_request).await?;
    Ok(Json(page.into()))
}
