use axum::http::StatusCode;
use deskless_app::tickets::comments;
use deskless_app::tickets::comments::{CommentFields, CommentView};
use deskless_app::tickets::{RecipientFields, TicketEdit};
use deskless_domain::id::CommentId;
use deskless_domain::input::Field;
use deskless_domain::mail::recipients::Addresses;
use deskless_domain::tickets::conversation::{BodyFormat, CommentBody, Sender, Visibility};
use deskless_domain::time::Time;
use deskless_http::wire::ticket_body::TicketPatch;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Idempotent, Json, OptionalAuth, Page, Path,
    RequireAuth, created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_comments, create_comment))
        .routes(routes!(update_comment, delete_comment))
        .routes(routes!(forward_ticket))
}

/// A reply or an internal note on a ticket.
#[derive(Serialize, ToSchema)]
struct Comment {
    id: Uuid,
    /// For staff, a list also has the messages of merged tickets. They have that ticket's id, and are `internal`.
    ticket_id: Uuid,
    /// The nil UUID in a rule's message, and in a note that Deskless itself wrote about a mail.
    author_id: Uuid,
    author_name: String,
    /// The source, as it was typed.
    body: String,
    format: BodyFormat,
    visibility: Visibility,
    /// For staff: the third parties whom this note was mailed to. Empty for a customer.
    to: Vec<String>,
    /// For staff: those whom its author added in Cc. Empty for a customer.
    cc: Vec<String>,
    /// For staff: those who got a blind copy. Empty for a customer.
    bcc: Vec<String>,
    /// For staff: which side wrote it. Null for a customer.
    sent_by: Option<Sender>,
    /// Whether it came by email. Its body may then quote earlier messages.
    is_email: bool,
    /// Whether it was the ticket's resolution, until the ticket was reopened.
    was_resolution: bool,
    created_at: Time,
    updated_at: Time,
}

impl From<CommentView> for Comment {
    fn from(CommentView { comment, author_name, to, cc, bcc, sent_by }: CommentView) -> Self {
        let [to, cc, bcc] = [to, cc, bcc].map(|addresses| addresses.into_iter().map(String::from).collect());
        Self {
            id: comment.id.uuid(),
            ticket_id: comment.ticket.uuid(),
            author_id: comment.author.uuid(),
            author_name,
            body: comment.body.into(),
            format: comment.format,
            visibility: comment.visibility,
            to,
            cc,
            bcc,
            sent_by,
            is_email: comment.mail.is_some(),
            was_resolution: comment.was_resolution,
            created_at: comment.created_at,
            updated_at: comment.updated_at,
        }
    }
}

fields! {
    struct CommentRequest {
        body: CommentBody [required],
        /// `text` by default.
        format: BodyFormat,
        /// `public` by default. It cannot be changed later.
        visibility: Visibility,
        /// For a new reply: how many files you will announce for it. Its mail waits up to 5 minutes for them.
        file_count: u64,
        /// For a new reply by staff: addresses that become participants.
        cc: Addresses,
        /// For a new reply by staff: addresses that get this one reply. Their answers become notes.
        bcc: Addresses,
        /// For a new comment: the last one that you have read, or null for none. If someone else has written since, the answer is 409 `conversation_changed`.
        after_comment_id: Option<CommentId>,
        /// For a new comment: an edit of the ticket, as in its PATCH. Both are saved, or neither.
        ticket: Option<TicketPatch>,
    }
}

impl From<CommentRequest> for CommentFields {
    fn from(request: CommentRequest) -> Self {
        Self {
            body: request.body,
            format: request.format,
            visibility: request.visibility,
            file_count: request.file_count,
            recipients: RecipientFields { cc: request.cc, bcc: request.bcc, ..RecipientFields::default() },
            after_comment: request.after_comment_id,
            ..with_edit(request.ticket)
        }
    }
}

fields! {
    struct ForwardRequest {
        to: Addresses [required],
        cc: Addresses,
        bcc: Addresses,
        body: CommentBody [required],
        /// `text` by default.
        format: BodyFormat,
        /// Whether someone who is new to the side conversation also gets the public conversation and its files. True by default.
        include_conversation: bool,
        /// How many files you will announce for the note. Its mail waits up to 5 minutes for them.
        file_count: u64,
        /// An edit of the ticket, as in its PATCH. Both are saved, or neither.
        ticket: Option<TicketPatch>,
    }
}

impl From<ForwardRequest> for CommentFields {
    fn from(request: ForwardRequest) -> Self {
        let ForwardRequest { to, cc, bcc, body, format, include_conversation, file_count, ticket } = request;
        let recipients = RecipientFields { to, cc, bcc, include_conversation };
        Self { body, format, file_count, recipients, ..with_edit(ticket) }
    }
}

/// Comment fields that have only the ticket's edit, or the error of a `ticket` that is not an object.
fn with_edit(patch: Field<Option<TicketPatch>>) -> CommentFields {
    let patch = patch.unless_null();
    CommentFields {
        ticket: patch.get().map(TicketEdit::from),
        unreadable_ticket: patch.map(drop),
        ..CommentFields::default()
    }
}

/// List the comments that the caller sees, oldest first
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/comments", security((), ("bearer" = [])), params(CursorPagination), responses((status = 200, body = Page<Comment>)))]
async fn list_comments(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Comment>>> {
    Ok(Json(comments::list(&context, &path.ticket()?, &page_request).await?.into()))
}

/// Reply, or as staff add an internal note
///
/// The requester's reply reopens a resolved ticket. A closed ticket accepts no comment. If `agents_assign` is true, a
/// staff reply assigns an unassigned ticket to its author.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/comments", request_body = CommentRequest,
    params(("Idempotency-Key" = Option<String>, Header, nullable = false)), responses((status = 201, body = Comment)),
)]
async fn create_comment(
    RequireAuth(context): RequireAuth,
    path: Path,
    request: Idempotent<CommentRequest>,
) -> HttpResult<Created<Comment>> {
    let (context, body) = request.apply_to(context)?;
    Ok(created(comments::add(&context, &path.ticket()?, &body.into()).await?.into()))
}

/// Forward a ticket to a third party, or answer them
///
/// For staff. The message is kept as a note, and so are the answers to it. No customer sees any of them.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/forward", request_body = ForwardRequest,
    params(("Idempotency-Key" = Option<String>, Header, nullable = false)), responses((status = 201, body = Comment)),
)]
async fn forward_ticket(
    RequireAuth(context): RequireAuth,
    path: Path,
    request: Idempotent<ForwardRequest>,
) -> HttpResult<Created<Comment>> {
    let (context, body) = request.apply_to(context)?;
    Ok(created(comments::forward(&context, &path.ticket()?, body.into()).await?.into()))
}

/// Edit one's own comment, or as an admin anyone's
#[utoipa::path(patch, path = "/api/v1/tickets/{ticket}/comments/{id}", request_body = CommentRequest, responses((status = 200, body = Comment)))]
async fn update_comment(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<CommentRequest>,
) -> HttpResult<Json<Comment>> {
    Ok(Json(comments::edit(&context, &path.ticket()?, path.get("id")?, &body.into()).await?.into()))
}

/// Delete a comment with its files
#[utoipa::path(delete, path = "/api/v1/tickets/{ticket}/comments/{id}", responses((status = 204)))]
async fn delete_comment(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    comments::delete(&context, &path.ticket()?, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
