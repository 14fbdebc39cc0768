use deskless_app::tickets::resolutions;
use deskless_app::tickets::resolutions::Resolved;
use deskless_domain::tickets::Status;
use deskless_domain::time::Time;
use deskless_http::{Api, HttpResult, Json, LinkPage, LinkPagination, Path, RequireAuth, routes};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(list_resolutions)).routes(routes!(read_resolution))
}

/// A closed ticket and its resolution.
#[derive(Serialize, ToSchema)]
struct ResolvedTicket {
    id: u64,
    public_id: Uuid,
    company: u64,
    title: String,
    status: Status,
    resolution: TicketingResolution,
    created_at: Time,
    closed_at: Option<Time>,
}

#[derive(Serialize, ToSchema)]
struct TicketingResolution {
    /// The same as the ticket's.
    id: u64,
    resolution_text: String,
    resolved_by: u64,
    resolved_at: Time,
}

impl From<Resolved> for ResolvedTicket {
    fn from(Resolved { ticket, resolution }: Resolved) -> Self {
        Self {
            id: ticket.number(),
            public_id: ticket.public_id.uuid(),
            company: ticket.company.number(),
            status: ticket.status,
            resolution: TicketingResolution {
                id: ticket.number(),
                resolution_text: resolution.text.into(),
                resolved_by: resolution.by.number(),
                resolved_at: resolution.at,
            },
            title: ticket.title.into(),
            created_at: ticket.created_at,
            closed_at: ticket.closed_at,
        }
    }
}

/// List the closed tickets with a resolution that the caller sees
#[utoipa::path(get, path = "/tickets-resolution/", params(LinkPagination), responses((status = 200, body = Vec<ResolvedTicket>)))]
async fn list_resolutions(
    RequireAuth(context): RequireAuth,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<ResolvedTicket>> {
    Ok(pagination.respond(resolutions::list(&context, &pagination.page_request).await?))
}

/// Read a closed ticket's resolution
#[utoipa::path(get, path = "/tickets-resolution/{public_id}/", responses((status = 200, body = ResolvedTicket)))]
async fn read_resolution(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<ResolvedTicket>> {
    Ok(Json(resolutions::read(&context, path.get("public_id")?).await?.into()))
}
