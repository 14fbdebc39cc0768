mod field_filters;
mod ticket;

use axum::http::StatusCode;
use deskless_app::tickets;
use deskless_app::tickets::{NewTicket, PersonFilter, TicketEdit, TicketFields, TicketQuery, WithConfig};
use deskless_domain::events::FieldName;
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{DepartmentId, IdRef, PersonId};
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::{AnyOf, Field, OrNone};
use deskless_domain::text::LongText;
use deskless_domain::tickets::{
    Category, Description, ExternalId, Participants, Priority, Status, Tag, Tags, Title,
};
use deskless_domain::time::Time;
use deskless_domain::{events, search};
use deskless_http::wire::event::Event;
use deskless_http::{
    Api, Body, CursorPagination, HttpResult, Idempotent, Json, OptionalAuth, Page, Path, Query, RequireAuth,
    fields, routes,
};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

use field_filters::FieldFilters;
use ticket::{IfMatch, Ticket, TicketDetail, WithETag};

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_tickets, create_ticket))
        .routes(routes!(read_ticket, update_ticket, delete_ticket))
        .routes(routes!(list_my_collaborations))
        .routes(routes!(list_events))
        .routes(routes!(list_assignments))
        .routes(routes!(replace_public_id))
}

fields! {
    struct Filters {
        /// A slug. By default staff get their company's tickets, and a customer their own with every company.
        company: Slug,
        /// One or more, separated by commas.
        status: AnyOf<Status>,
        /// One or more, separated by commas.
        priority: AnyOf<Priority>,
        assignee: PersonFilter,
        requester: PersonFilter,
        collaborator: PersonFilter,
        department: OrNone<DepartmentId>,
        /// A key or an id.
        issue_type: String,
        tag: Tag,
        /// Words that must all occur in the title, description or comments. `#123` finds that ticket.
        q: search::Query,
    }
}

impl Filters {
    fn with_fields(self, FieldFilters(fields): FieldFilters) -> TicketQuery {
        let Self {
            company,
            status,
            priority,
            assignee,
            requester,
            collaborator,
            department,
            issue_type,
            tag,
            q,
        } = self;
        TicketQuery {
            company,
            status,
            priority,
            assignee,
            requester,
            collaborator,
            department,
            issue_type,
            tag,
            fields,
            q,
        }
    }
}

/// List and search tickets, newest first
///
/// Filters combine. `field.<key>=<value>` filters by an indexed custom field.
#[utoipa::path(get, path = "/api/v1/tickets", params(Filters, FieldFilters, CursorPagination), responses((status = 200, body = Page<Ticket>)))]
async fn list_tickets(
    RequireAuth(context): RequireAuth,
    Query(filters): Query<Filters>,
    fields: FieldFilters,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Ticket>>> {
    Ok(Json(tickets::list(&context, &filters.with_fields(fields), &page_request).await?.into()))
}

/// List the tickets that the caller collaborates on, newest first
#[utoipa::path(get, path = "/api/v1/tickets/my-collaborations", params(Filters, FieldFilters, CursorPagination), responses((status = 200, body = Page<Ticket>)))]
async fn list_my_collaborations(
    context: RequireAuth,
    Query(filters): Query<Filters>,
    fields: FieldFilters,
    paged: CursorPagination,
) -> HttpResult<Json<Page<Ticket>>> {
    list_tickets(
        context,
        Query(Filters { collaborator: Field::given("collaborator", PersonFilter::Me), ..filters }),
        fields,
        paged,
    )
    .await
}

fields! {
    struct TicketBody {
        title: Title [required],
        description: Description [required],
        priority: Priority,
        category: Category,
        tags: Tags,
        /// A key or an id.
        issue_type: Option<String>,
        /// By key. An edit leaves out the keys that it does not change, and null clears one.
        custom_fields: Map<String, Value>,
        /// For staff. Unique in the company.
        external_id: Option<ExternalId>,
        /// For owners and admins.
        current_assignee_id: Option<IdRef>,
        /// A new ticket that names none gets the company's default.
        department_id: Option<DepartmentId>,
        /// For a new ticket: a slug. The caller's own by default.
        company: Slug,
        /// For a new ticket from staff or an anonymous caller: the contact whom it is for.
        requester_email: Email,
        /// That contact's name, if they are new.
        requester_name: FullName,
        /// For an edit by an owner or admin.
        requester_id: Option<IdRef>,
        /// For an edit by staff: those who stay.
        participant_ids: Participants,
        /// For an edit. A new ticket is always `open`.
        status: Status,
        /// For an edit by staff, with or after the move to `resolved` or `closed`.
        resolution_text: LongText,
    }
}

impl From<TicketBody> for TicketEdit {
    fn from(body: TicketBody) -> Self {
        let TicketBody {
            title,
            description,
            priority,
            category,
            tags,
            issue_type,
            custom_fields,
            external_id,
            ..
        } = body;
        let assignee = body.current_assignee_id;
        let department = body.department_id;
        let fields = TicketFields {
            title,
            description,
            priority,
            category,
            tags,
            issue_type,
            custom_fields,
            external_id,
            assignee,
            department,
        };
        Self {
            fields,
            status: body.status,
            resolution: body.resolution_text,
            requester: body.requester_id,
            participants: body.participant_ids,
            expected: None,
        }
    }
}

/// Create a ticket, signed in or anonymously
#[utoipa::path(
    post, path = "/api/v1/tickets", security((), ("bearer" = [])), request_body = TicketBody,
    params(("Idempotency-Key" = Option<String>, Header, nullable = false)),
    responses((status = 201, description = "The new ticket.", body = TicketDetail, headers(("ETag")))),
)]
async fn create_ticket(
    OptionalAuth(context): OptionalAuth,
    request: Idempotent<TicketBody>,
) -> HttpResult<(StatusCode, WithETag)> {
    let (context, body) = request.apply_to(context)?;
    let company = body.company.clone();
    let requester_email = body.requester_email.clone();
    let requester_name = body.requester_name.clone();
    let new_ticket = NewTicket {
        company,
        requester_email,
        requester_name,
        fields: TicketEdit::from(body).fields,
        channel: None,
    };
    Ok((StatusCode::CREATED, WithETag(tickets::create(&context, &new_ticket).await?)))
}

/// Read a ticket
///
/// Here and below, `ticket` is its UUID, its number in the caller's company, or its `public_id`. With
/// that secret, reading needs no token.
#[utoipa::path(
    get, path = "/api/v1/tickets/{ticket}", security((), ("bearer" = [])),
    responses((status = 200, description = "The ticket.", body = TicketDetail, headers(("ETag")))),
)]
async fn read_ticket(OptionalAuth(context): OptionalAuth, path: Path) -> HttpResult<WithETag> {
    Ok(WithETag(tickets::read_view(&context, &path.ticket()?).await?))
}

/// Edit, assign, move or resolve a ticket
#[utoipa::path(
    patch, path = "/api/v1/tickets/{ticket}", request_body = TicketBody,
    params(("If-Match" = Option<String>, Header, nullable = false)),
    responses((status = 200, description = "The ticket after the edit.", body = TicketDetail, headers(("ETag")))),
)]
async fn update_ticket(
    RequireAuth(context): RequireAuth,
    path: Path,
    IfMatch(expected): IfMatch,
    Body(body): Body<TicketBody>,
) -> HttpResult<WithETag> {
    Ok(WithETag(tickets::edit(&context, &path.ticket()?, &TicketEdit { expected, ..body.into() }).await?))
}

/// Delete a ticket with its comments and files
#[utoipa::path(delete, path = "/api/v1/tickets/{ticket}", params(("If-Match" = Option<String>, Header, nullable = false)), responses((status = 204)))]
async fn delete_ticket(
    RequireAuth(context): RequireAuth,
    path: Path,
    IfMatch(expected): IfMatch,
) -> HttpResult<StatusCode> {
    tickets::delete(&context, &path.ticket()?, &expected).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Replace a ticket's `public_id`
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/public-id",
    responses((status = 200, description = "The ticket with its new `public_id`.", body = TicketDetail, headers(("ETag")))),
)]
async fn replace_public_id(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<WithETag> {
    Ok(WithETag(tickets::replace_public_id(&context, &path.ticket()?).await?))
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
    /// Null where the assignee had left.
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

/// Read who has had a ticket, oldest first
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/assignments", params(CursorPagination), responses((status = 200, body = Page<Assignment>)))]
async fn list_assignments(
    RequireAuth(context): RequireAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Assignment>>> {
    Ok(Json(
        tickets::timeline(&context, &path.ticket()?, Some(FieldName::Assignee), &page_request).await?.into(),
    ))
}
