//! Creating, reading, editing and deleting one ticket. The modules have the other routes of the v1 API.

mod field_filters;
mod list;
mod macros;
mod satisfaction;
mod ticket;
mod timeline;
mod triage;
mod views;

use axum::http::StatusCode;
use deskless_app::tickets::{NewTicket, TicketEdit};
use deskless_app::{notifications, tickets};
use deskless_http::wire::ticket_body::TicketBody;
use deskless_http::{Api, Body, HttpResult, Idempotent, IfMatch, OptionalAuth, Path, RequireAuth, routes};
use ticket::{TicketDetail, WithETag};

pub fn api() -> Api {
    list::api()
        .routes(routes!(create_ticket))
        .routes(routes!(read_ticket, update_ticket, delete_ticket))
        .routes(routes!(mark_ticket_read, mark_ticket_unread))
        .routes(routes!(replace_public_id))
        .routes(routes!(use_original_sender))
        .merge(macros::api())
        .merge(satisfaction::api())
        .merge(timeline::api())
        .merge(triage::api())
        .merge(views::api())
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
    let new_ticket = NewTicket {
        company: body.company.clone(),
        requester_email: body.requester_email.clone(),
        requester_name: body.requester_name.clone(),
        outbound: body.outbound.clone(),
        file_count: body.file_count.clone(),
        fields: TicketEdit::from(body).fields,
        language: None,
        channel: None,
    };
    Ok((StatusCode::CREATED, WithETag(tickets::create(&context, &new_ticket).await?)))
}

/// Read a ticket
///
/// In every route, `ticket` is its UUID, its number in the caller's company, or its `public_id`. With
/// the `public_id`, reading needs no token.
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

/// Mark a ticket as read
///
/// For staff. It is read for the caller alone, and so are their notifications about it.
#[utoipa::path(post, path = "/api/v1/tickets/{ticket}/read", responses((status = 204)))]
async fn mark_ticket_read(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    notifications::mark_ticket_read(&context, &path.ticket()?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Mark a ticket as unread
#[utoipa::path(delete, path = "/api/v1/tickets/{ticket}/read", responses((status = 204)))]
async fn mark_ticket_unread(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    tickets::mark_unread(&context, &path.ticket()?).await?;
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

/// Give a forwarded ticket to its original sender
///
/// For a ticket with `mail.original_sender`. The forwarded email becomes the description, and the forwarder's own
/// words become a note.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/original-sender",
    responses((status = 200, description = "The ticket with its new requester.", body = TicketDetail, headers(("ETag")))),
)]
async fn use_original_sender(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<WithETag> {
    Ok(WithETag(tickets::use_original_sender(&context, &path.ticket()?).await?))
}
