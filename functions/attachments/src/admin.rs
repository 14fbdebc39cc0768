use std::collections::BTreeMap;

use deskless_app::tickets::attachments;
use deskless_app::tickets::attachments::{AttachmentFields, AttachmentView};
use deskless_domain::id::CommentId;
use deskless_domain::tickets::conversation::{FileSize, Filename, MimeType};
use deskless_domain::time::Time;
use deskless_http::wire::admin::{SUCCESS, Success};
use deskless_http::{
    Api, Body, Created, HttpResult, Json, LinkPage, LinkPagination, Path, RequireAuth, created, fields,
    routes,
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

/// A file on a ticket, with the URL to download it from.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct AdminAttachment {
    id: Uuid,
    ticket_id: Uuid,
    filename: String,
    mime_type: String,
    size_bytes: u32,
    created_at: Time,
    /// Good for 5 minutes.
    download_url: String,
}

impl From<AttachmentView> for AdminAttachment {
    fn from(AttachmentView { file, url }: AttachmentView) -> Self {
        Self {
            id: file.id.uuid(),
            ticket_id: file.ticket.uuid(),
            filename: file.filename.into(),
            mime_type: file.mime_type.into(),
            size_bytes: file.size.bytes(),
            created_at: file.created_at,
            download_url: url,
        }
    }
}

/// List the completed files that the caller sees, oldest first
#[utoipa::path(get, path = "/tickets/{ticket}/attachments", params(LinkPagination), responses((status = 200, body = Vec<AdminAttachment>)))]
async fn list_attachments(
    RequireAuth(context): RequireAuth,
    path: Path,
    pagination: LinkPagination,
) -> HttpResult<LinkPage<AdminAttachment>> {
    Ok(pagination.respond(attachments::list(&context, &path.ticket()?, &pagination.page_request).await?))
}

fields! {
    struct AdminNewAttachment {
        filename: Filename [required],
        mime_type as "mimeType": MimeType [required],
        size as "sizeBytes": FileSize [required],
        /// One's own comment. A file on an internal note is internal.
        comment as "commentId": Option<CommentId>,
    }
}

/// Where to upload the file, and the headers to send with it.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct AdminUpload {
    id: Uuid,
    /// PUT the file here within 5 minutes, with exactly the `uploadHeaders`.
    upload_url: String,
    upload_headers: BTreeMap<String, String>,
}

/// Announce a file, and get the URL to upload it to
#[utoipa::path(post, path = "/tickets/{ticket}/attachments", request_body = AdminNewAttachment, responses((status = 201, body = AdminUpload)))]
async fn announce_attachment(
    RequireAuth(context): RequireAuth,
    path: Path,
    Body(body): Body<AdminNewAttachment>,
) -> HttpResult<Created<AdminUpload>> {
    let AdminNewAttachment { filename, mime_type, size, comment } = body;
    let fields = AttachmentFields { filename, mime_type, size, comment };
    let (file, upload) = attachments::start_upload(&context, &path.ticket()?, &fields).await?;
    Ok(created(AdminUpload { id: file.id.uuid(), upload_url: upload.url, upload_headers: upload.headers }))
}

/// Complete an upload, so that the file is checked and listed
#[utoipa::path(post, path = "/tickets/{ticket}/attachments/{id}/complete", responses((status = 200, body = AdminAttachment)))]
async fn complete_attachment(
    RequireAuth(context): RequireAuth,
    path: Path,
) -> HttpResult<Json<AdminAttachment>> {
    Ok(Json(attachments::complete_upload(&context, &path.ticket()?, path.get("id")?).await?.into()))
}

/// Delete one's own file, or as an admin anyone's
#[utoipa::path(delete, path = "/tickets/{ticket}/attachments/{id}", responses((status = 200, body = Success)))]
async fn delete_attachment(RequireAuth(context): RequireAuth, path: Path) -> HttpResult<Json<Success>> {
    attachments::delete(&context, &path.ticket()?, path.get("id")?).await?;
    Ok(Json(SUCCESS))
}
