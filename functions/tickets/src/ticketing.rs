use axum::http::StatusCode;
use deskless_app::tickets;
use deskless_app::tickets::{NewTicket, TicketEdit, TicketFields, TicketLocator};
use deskless_domain::id::{IdRef, PersonId, PublicId};
use deskless_domain::input::Field;
use deskless_domain::text::LongText;
use deskless_domain::tickets::{Category, Description, Priority, Status, Ticket, Title};
use deskless_domain::time::Time;
use deskless_http::{
    Api, Body, Created, HttpResult, Json, LinkPage, LinkPagination, OptionalAuth, Path, Query, RequireAuth,
    created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_tickets, create_ticket))
        .routes(routes!(read_ticket, update_ticket, delete_ticket))
        .routes(routes!(assign_agent))
}

/// A ticket.
#[derive(Serialize, ToSchema)]
struct TicketingTicket {
    /// The ticket's number in its company.
    id: u64,
    /// A secret that lets anyone read this ticket.
    public_id: Uuid,
    company: u64,
    user: Option<u64>,
    assigned_to: Option<u64>,
    title: String,
    description: String,
    status: Status,
    priority: Priority,
    category: String,
    created_at: Time,
    updated_at: Time,
}

impl From<Ticket> for TicketingTicket {
    fn from(ticket: Ticket) -> Self {
        Self {
            id: ticket.number(),
            public_id: ticket.public_id.uuid(),
            company: ticket.company.number(),
            user: ticket.requester.map(PersonId::number),
            assigned_to: ticket.assignee.map(PersonId::number),
            title: ticket.title.into(),
            description: ticket.description.into(),
            status: ticket.status,
            priority: ticket.priority,
            category: ticket.category.into(),
            created_at: ticket.created_at,
            updated_at: ticket.updated_at,
        }
    }
}

fields! {
    struct PublicIdQuery {
        /// Opens that one ticket, with or without a token.
        public_id: PublicId,
    }
}

fields! {
    struct TicketingTicketBody {
        title: Title [required],
        description: Description [required],
        priority: Priority,
        category: Category,
        /// For owners and admins.
        assigned_to: Option<IdRef>,
        /// A new ticket is always `open`.
        status: Status,
        /// From staff, with or after the move to `resolved` or `closed`.
        resolution_text: LongText,
    }
}

impl From<TicketingTicketBody> for TicketEdit {
    fn from(body: TicketingTicketBody) -> Self {
        let fields = TicketFields {
            title: body.title,
            description: body.description,
            priority: body.priority,
            category: body.category,
            assignee: body.assigned_to,
            ..TicketFields::default()
        };
        Self { fields, status: body.status, resolution: body.resolution_text, ..Self::default() }
    }
}

fn locator(path: &Path, secret: Field<PublicId>) -> HttpResult<TicketLocator> {
    Ok(TicketLocator::Numbered { company: path.get("slug")?, number: path.get("id")?, secret })
}

/// List the company's tickets that the caller sees, newest first
#[utoipa::path(get, path = "/companies/{slug}/tickets/", security((), ("bearer" = [])), params(PublicIdQuery, LinkPagination), responses((status = 200, body = Vec<TicketingTicket>)))]
async fn list_tickets(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Query(query): Query<PublicIdQuery>,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<TicketingTicket>> {
    let slug = path.get("slug")?;
    let page = if query.public_id.is_absent() {
        tickets::list_in_company(&context, &slug, &pagination.page_request).await?
    } else {
        tickets::find_by_public_id(&context, &slug, query.public_id.get().copied()).await?
    };
    Ok(pagination.respond(page))
}

/// Create a ticket, signed in or anonymously
#[utoipa::path(post, path = "/companies/{slug}/tickets/", security((), ("bearer" = [])), request_body = TicketingTicketBody, responses((status = 201, body = TicketingTicket)))]
async fn create_ticket(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Body(body): Body<TicketingTicketBody>,
) -> HttpResult<Created<TicketingTicket>> {
    let company = Field::given("slug", path.get("slug")?);
    let new_ticket = NewTicket { company, fields: TicketEdit::from(body).fields, ..NewTicket::default() };
    Ok(created(tickets::create(&context.where_only_admins_assign(), &new_ticket).await?.ticket.into()))
}

/// Read a ticket
#[utoipa::path(get, path = "/companies/{slug}/tickets/{id}/", security((), ("bearer" = [])), params(PublicIdQuery), responses((status = 200, body = TicketingTicket)))]
async fn read_ticket(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Query(query): Query<PublicIdQuery>,
) -> HttpResult<Json<TicketingTicket>> {
    Ok(Json(tickets::read(&context, &locator(&path, query.public_id)?).await?.into()))
}

/// Edit, move or resolve a ticket
#[utoipa::path(method(put, patch), path = "/companies/{slug}/tickets/{id}/", request_body = TicketingTicketBody, responses((status = 200, body = TicketingTicket)))]
async fn update_ticket(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<TicketingTicketBody>,
) -> HttpResult<Json<TicketingTicket>> {
    let context = context.where_only_admins_assign();
    Ok(Json(tickets::edit(&context, &locator(&path, Field::default())?, &body.into()).await?.ticket.into()))
}

/// Delete a ticket
#[utoipa::path(delete, path = "/companies/{slug}/tickets/{id}/", responses((status = 204)))]
async fn delete_ticket(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    tickets::delete(&context, &locator(&path, Field::default())?, &None).await?;
    Ok(StatusCode::NO_CONTENT)
}

fields! {
    struct AgentAssignment {
        assigned_to: IdRef [required],
    }
}

/// Confirms that the agent is assigned.
#[derive(Serialize, ToSchema)]
struct AgentAssigned {
    detail: String,
}

/// Assign an agent to a ticket
#[utoipa::path(post, path = "/companies/{slug}/tickets/{id}/assign_agent/", request_body = AgentAssignment, responses((status = 200, body = AgentAssigned)))]
async fn assign_agent(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<AgentAssignment>,
) -> HttpResult<Json<AgentAssigned>> {
    let context = context.where_only_admins_assign();
    let agent = tickets::assign(&context, &locator(&path, Field::default())?, &body.assigned_to).await?;
    Ok(Json(AgentAssigned { detail: format!("{} has been assigned to the ticket", agent.handle()) }))
}
