//! The handlers for adding, editing and deleting comments and attachments.

use axum::Json;
use axum::response::{Html, IntoResponse, Redirect};
use axum::routing::{get, post};
use deskless_app::tickets::attachments::AttachmentFields;
use deskless_app::tickets::comments::CommentFields;
use deskless_app::tickets::{TicketLocator, attachments, comments};
use deskless_app::{Error, notifications, tickets};
use deskless_domain::input::ValidationErrors;
use deskless_domain::tickets::conversation::CommentBody;
use deskless_http::{HttpResult, Path};
use futures::join;
use serde_json::json;

use super::{EARLIER, composer, forward, held, locate};
use crate::browser::{BrowserRequest, FormRedirect, Params, Site};
use crate::routes::Routes;
use crate::ui::markdown;

/// `ticket` is the route of a ticket's page.
pub fn routes(ticket: &str) -> Routes {
    // Customers write plain text, so the portal has no preview. Nor do they forward.
    let routes = match ticket.starts_with(&Site::Console.root()) {
        true => Routes::new()
            .route(&format!("{ticket}/preview"), post(preview))
            .route(&format!("{ticket}/forward"), post(forward_ticket)),
        false => Routes::new(),
    };
    routes
        .route(&format!("{ticket}/comments"), post(add_comment))
        .route(&format!("{ticket}/comments/{{id}}"), post(edit_comment))
        .route(&format!("{ticket}/comments/{{id}}/delete"), post(delete_comment))
        .route(&format!("{ticket}/files"), post(start_upload))
        .route(&format!("{ticket}/files/{{id}}"), get(download).post(complete_upload))
        .route(&format!("{ticket}/files/{{id}}/delete"), post(delete_file))
}

/// Redirects to the latest messages, and keeps the inbox's filter and cursor.
fn redirect_to_conversation(request: &BrowserRequest, url: &str) -> FormRedirect {
    let query = Params::parse(request.back_url().query().unwrap_or_default().as_bytes());
    FormRedirect::to(query.without("edit").without(EARLIER).without(forward::PARAMETER).to_url(url))
}

async fn add_comment(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (locator, url) = locate(&request, &path)?;
    let fields = composer::fields(&request, &locator).await?;
    // A macro may have changes and no text.
    if let Some(edit) = fields.ticket.as_ref().filter(|_| composer::has_only_changes(&request.form_data)) {
        held::edit_unless_held(&request, &locator, edit).await?;
        return Ok(redirect_to_conversation(&request, &url).with_flash("Saved."));
    }
    let context = request.idempotent_context()?;
    let (added, ()) = join!(comments::add(&context, &locator, &fields), mark_read(&request, &locator));
    let added = added.map_err(held::if_deleted)?;
    let redirect = redirect_to_conversation(&request, &url)
        .with_upload_url(format!("{url}/files?comment={}", added.comment.id));
    Ok(match composer::confirmation(&request.form_data, added.comment.ticket) {
        Some(confirmation) => redirect.with_flash(confirmation),
        None => redirect,
    })
}

/// Marks the ticket as read here, because the agent may go straight on to the next one. A failure is ignored, because
/// the comment may have been saved.
async fn mark_read(request: &BrowserRequest, locator: &TicketLocator) {
    if matches!(request.site, Site::Console) {
        notifications::mark_ticket_read(&request.context, locator).await.ok();
    }
}

async fn forward_ticket(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (locator, url) = locate(&request, &path)?;
    let fields = forward::fields(&request.form_data);
    let added = comments::forward(&request.idempotent_context()?, &locator, fields).await?;
    let redirect = redirect_to_conversation(&request, &url).with_flash("Sent to the third party.");
    Ok(redirect.with_upload_url(format!("{url}/files?comment={}", added.comment.id)))
}

/// Renders the composer's text as its message would be shown.
async fn preview(request: BrowserRequest, path: Path) -> HttpResult<Html<String>> {
    tickets::read(&request.context, &locate(&request, &path)?.0).await?;
    let mut errors = ValidationErrors::default();
    let body = errors.required(&request.form_data.required::<CommentBody>("body"));
    let body = errors.finish_with(body).map_err(Error::from)?;
    Ok(Html(markdown(body.as_str()).to_string()))
}

async fn edit_comment(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (locator, url) = locate(&request, &path)?;
    let fields = CommentFields { body: request.form_data.required("body"), ..CommentFields::default() };
    comments::edit(&request.context, &locator, path.get("id")?, &fields).await?;
    Ok(redirect_to_conversation(&request, &url))
}

async fn delete_comment(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    comments::delete(&request.context, &locate(&request, &path)?.0, path.get("id")?).await?;
    Ok(request.redirect_back().with_flash(request.message("conversation-message-deleted")))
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
    Ok(request.redirect_back().with_flash(request.message("conversation-file-removed")))
}
