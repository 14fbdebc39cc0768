use std::collections::BTreeMap;

use axum::http::StatusCode;
use deskless_app::tickets::attachments;
use deskless_app::tickets::attachments::{AttachmentFields, AttachmentView};
use deskless_domain::id::CommentId;
use deskless_domain::tickets::conversation;
use deskless_domain::tickets::conversation::{FileSize, Filename, MimeType, Visibility};
use deskless_domain::time::Time;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, OptionalAuth, Page, Path, RequireAuth, created,
    fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_attachments, announce_attachment))
        .routes(routes!(complete_attachment))
        .routes(routes!(delete_attachment))
}

#[derive(Serialize, ToSchema)]
struct FileDetails {
    id: Uuid,
    ticket_id: Uuid,
    comment_id: Option<Uuid>,
    filename: String,
    mime_type: String,
    size_bytes: u32,
    visibility: Visibility,
    /// Whether this is the original email of its comment, or of its ticket if it has no comment.
    is_original: bool,
    uploaded_by_user_id: Uuid,
    created_at: Time,
}

impl From<conversation::Attachment> for FileDetails {
    fn from(file: conversation::Attachment) -> Self {
        Self {
            id: file.id.uuid(),
            ticket_id: file.ticket.uuid(),
            comment_id: file.comment.map(CommentId::uuid),
            filename: file.filename.into(),
            mime_type: file.mime_type.into(),
            size_bytes: file.size.bytes(),
            visibility: file.visibility,
            is_original: file.is_original,
            uploaded_by_user_id: file.uploader.uuid(),
            created_at: file.created_at,
        }
    }
}

/// A file on a ticket, with the URL to download it from.
#[derive(Serialize, ToSchema)]
struct Attachment {
    #[serde(flatten)]
    details: FileDetails,
    /// Good for 5 minutes.
    download_url: String,
}

impl From<AttachmentView> for Attachment {
    fn from(AttachmentView { file, url }: AttachmentView) -> Self {
        Self { details: file.into(), download_url: url }
    }
}

/// List the completed files that the caller sees, oldest first
#[utoipa::path(get, path = "/api/v1/tickets/{ticket}/attachments", security((), ("bearer" = [])), params(CursorPagination), responses((status = 200, body = Page<Attachment>)))]
async fn list_attachments(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<Attachment>>> {
    Ok(Json(attachments::list(&context, &path.ticket()?, &page_request).await?.into()))
}

fields! {
    struct NewAttachment {
        filename: Filename [required],
        mime_type: MimeType [required],
        size_bytes: FileSize [required],
        /// One's own comment. A file on an internal note is internal.
        comment_id: Option<CommentId>,
    }
}

/// A file that is not uploaded yet, with the URL to upload it to.
#[derive(Serialize, ToSchema)]
struct AnnouncedAttachment {
    #[serde(flatten)]
    details: FileDetails,
    /// PUT the file here within 5 minutes, with exactly the `upload_headers`.
    upload_url: String,
    upload_headers: BTreeMap<String, String>,
}

/// Announce a file, and get the URL to upload it to
#[utoipa::path(post, path = "/api/v1/tickets/{ticket}/attachments", request_body = NewAttachment, responses((status = 201, body = AnnouncedAttachment)))]
async fn announce_attachment(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<NewAttachment>,
) -> HttpResult<Created<AnnouncedAttachment>> {
    let fields = AttachmentFields {
        filename: body.filename,
        mime_type: body.mime_type,
        size: body.size_bytes,
        comment: body.comment_id,
    };
    let (file, upload) = attachments::start_upload(&context, &path.ticket()?, &fields).await?;
    Ok(created(AnnouncedAttachment {
        details: file.into(),
        upload_url: upload.url,
        upload_headers: upload.headers,
    }))
}

/// Complete an upload, so that the file is checked and listed
#[utoipa::path(post, path = "/api/v1/tickets/{ticket}/attachments/{id}/complete", responses((status = 200, body = Attachment)))]
async fn complete_attachment(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<Attachment>> {
    Ok(Json(attachments::complete_upload(&context, &path.ticket()?, path.get("id")?).await?.into()))
}

/// Delete one's own file, or as an admin anyone's
#[utoipa::path(delete, path = "/api/v1/tickets/{ticket}/attachments/{id}", responses((status = 204)))]
async fn delete_attachment(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<StatusCode> {
    attachments::delete(&context, &path.ticket()?, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
