//! Merging and splitting tickets, and marking spam.

use axum::http::StatusCode;
use deskless_app::tickets::{self, SplitFields};
use deskless_domain::id::{CommentId, TicketRef};
use deskless_domain::tickets::Title;
use deskless_http::{Api, Body, HttpResult, Idempotent, Path, RequireAuth, fields, routes};

use super::ticket::{TicketDetail, WithETag};

pub fn api() -> Api {
    Api::new()
        .routes(routes!(merge_ticket))
        .routes(routes!(split_ticket))
        .routes(routes!(mark_spam, unmark_spam))
}

fields! {
    struct MergeBody {
        /// The id or number of the ticket that stays open.
        into: TicketRef [required],
    }
}

/// Merge a ticket into another
///
/// The ticket closes, and nobody is mailed. Staff read its messages and files in the other ticket, whose customers do
/// not. A merge cannot be undone.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/merge", request_body = MergeBody,
    responses((status = 200, description = "The closed ticket.", body = TicketDetail, headers(("ETag")))),
)]
async fn merge_ticket(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<MergeBody>,
) -> HttpResult<WithETag> {
    Ok(WithETag(tickets::merge(&context, &path.ticket()?, &body.into).await?))
}

fields! {
    struct SplitBody {
        /// A reply on this ticket. A note cannot start a ticket.
        comment_id: CommentId [required],
        /// The message's first line by default.
        title: Title,
    }
}

/// Start a new ticket from a message
///
/// The message stays on this ticket too. Its files are copied within moments.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/split", request_body = SplitBody,
    params(("Idempotency-Key" = Option<String>, Header, nullable = false)),
    responses((status = 201, description = "The new ticket.", body = TicketDetail, headers(("ETag")))),
)]
async fn split_ticket(
    RequireAuth(context): RequireAuth,
    path: Path,
    request: Idempotent<SplitBody>,
) -> HttpResult<(StatusCode, WithETag)> {
    let (context, body) = request.apply_to(context)?;
    let fields = SplitFields { comment: body.comment_id, title: body.title };
    Ok((StatusCode::CREATED, WithETag(tickets::split(&context, &path.ticket()?, &fields).await?)))
}

fields! {
    struct SpamBody {
        /// For admins: also adds the requester's address to the blocked senders.
        block_sender: bool,
    }
}

/// Mark a ticket as spam
///
/// It leaves staff's lists and figures, and sends no more mail. `GET /api/v1/tickets?spam=true` lists it.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/spam", request_body = SpamBody,
    responses((status = 200, description = "The ticket.", body = TicketDetail, headers(("ETag")))),
)]
async fn mark_spam(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<SpamBody>,
) -> HttpResult<WithETag> {
    Ok(WithETag(tickets::mark_spam(&context, &path.ticket()?, &body.block_sender).await?))
}

/// Undo marking a ticket as spam
///
/// An admin's call also removes the block that came with the mark.
#[utoipa::path(delete, path = "/api/v1/tickets/{ticket}/spam", responses((status = 204)))]
async fn unmark_spam(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    tickets::unmark_spam(&context, &path.ticket()?).await?;
    Ok(StatusCode::NO_CONTENT)
}
