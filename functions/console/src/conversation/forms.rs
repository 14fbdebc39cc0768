//! The handlers for adding, editing and deleting comments and attachments.

use axum::Json;
use axum::response::{IntoResponse, Redirect};
use axum::routing::{get, post};
use deskless_app::tickets::attachments::AttachmentFields;
use deskless_app::tickets::comments::CommentFields;
use deskless_app::tickets::{attachments, comments};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::locate;
use crate::browser::{BrowserRequest, FormRedirect, Params};
use crate::routes::Routes;

/// `ticket` is the route of a ticket's page.
pub fn routes(ticket: &str) -> Routes {
    Routes::new()
        .route(&format!("{ticket}/comments"), post(add_comment))
        .route(&format!("{ticket}/comments/{{id}}"), post(edit_comment))
        .route(&format!("{ticket}/comments/{{id}}/delete"), post(delete_comment))
        .route(&format!("{ticket}/files"), post(start_upload))
        .route(&format!("{ticket}/files/{{id}}"), get(download).post(complete_upload))
        .route(&format!("{ticket}/files/{{id}}/delete"), post(delete_file))
}

fn fields(form_data: &Params) -> CommentFields {
    CommentFields {
        body: form_data.required("body"),
        visibility: form_data.optional("visibility"),
        file_count: form_data.optional("file_count"),
        ..CommentFields::default()
    }
}

/// Redirects to the latest messages, and keeps the inbox's filter and cursor.
fn redirect_to_conversation(request: &BrowserRequest, url: &str) -> FormRedirect {
    let query = Params::parse(request.back_url().query().unwrap_or_default().as_bytes());
    FormRedirect::to(query.without("edit").without("before").to_url(url))
}

async fn add_comment(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (locator, url) = locate(&request, &path)?;
    let added = comments::add(&request.idempotent_context()?, &locator, &fields(&request.form_data)).await?;
    Ok(redirect_to_conversation(&request, &url)
        .with_upload_url(format!("{url}/files?comment={}", added.comment.id)))
}

async fn edit_comment(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (locator, url) = locate(&request, &path)?;
    comments::edit(&request.context, &locator, path.get("id")?, &fields(&request.form_data)).await?;
    Ok(redirect_to_conversation(&request, &url))
}

async fn delete_comment(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    comments::delete(&request.context, &locate(&request, &path)?.0, path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("Message deleted."))
}

async fn start_upload(request: BrowserRequest, path: Path) -> HttpResult<impl IntoResponse> {
    let (locator, url) = locate(&request, &path)?;
    let form_data = &request.form_data;
    let fields = AttachmentFields {
        filename: form_data.field("filename"),
        mime_type: form_data.field("mime_type"),
        size: form_data.field("size"),
        comment: request.query.nullable("comment"),
    };
    let (file, upload) = attachments::start_upload(&request.context, &locator, &fields).await?;
    Ok(Json(
        json!({"url": upload.url, "headers": upload.headers, "complete": format!("{url}/files/{}", file.id)}),
    ))
}

async fn complete_upload(request: BrowserRequest, path: Path) -> HttpResult<()> {
    attachments::complete_upload(&request.context, &locate(&request, &path)?.0, path.get("id")?).await?;
    Ok(())
}

/// A signed URL expires in minutes and a page can stay open for hours, so the URL is signed on each click.
async fn download(request: BrowserRequest, path: Path) -> HttpResult<Redirect> {
    Ok(Redirect::to(
        &attachments::read(&request.context, &locate(&request, &path)?.0, path.get("id")?).await?.url,
    ))
}

async fn delete_file(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    attachments::delete(&request.context, &locate(&request, &path)?.0, path.get("id")?).await?;
    Ok(request.redirect_back().with_flash("File removed."))
}
