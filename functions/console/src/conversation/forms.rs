//! What the conversation's forms and uploads do.

use axum::Json;
use axum::response::{IntoResponse, Redirect};
use axum::routing::{get, post};
use deskless_app::tickets::attachments::AttachmentFields;
use deskless_app::tickets::comments::CommentFields;
use deskless_app::tickets::{attachments, comments};
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::locate;
use crate::browser::{Done, Values, Visit};
use crate::routes::Routes;

/// `ticket` is the route of a ticket's page.
pub fn routes(ticket: &str) -> Routes {
    Routes::new()
        .route(&format!("{ticket}/comments"), post(add))
        .route(&format!("{ticket}/comments/{{id}}"), post(edit))
        .route(&format!("{ticket}/comments/{{id}}/delete"), post(delete))
        .route(&format!("{ticket}/files"), post(announce))
        .route(&format!("{ticket}/files/{{id}}"), get(download).post(complete))
        .route(&format!("{ticket}/files/{{id}}/delete"), post(delete_file))
}

fn fields(typed: &Values) -> CommentFields {
    CommentFields {
        body: typed.required("body"),
        visibility: typed.optional("visibility"),
        file_count: typed.optional("file_count"),
    }
}

/// To the end of the conversation, with the list beside it as it was.
fn back(visit: &Visit, url: &str) -> Done {
    let query = Values::parse(visit.back_url().query().unwrap_or_default().as_bytes());
    Done::to(query.without("edit").without("before").at(url))
}

async fn add(visit: Visit, path: Path) -> HttpResult<Done> {
    let (at, url) = locate(&visit, &path)?;
    let added = comments::add(&visit.once()?, &at, &fields(&visit.typed)).await?;
    Ok(back(&visit, &url).taking_files_at(format!("{url}/files?comment={}", added.comment.id)))
}

async fn edit(visit: Visit, path: Path) -> HttpResult<Done> {
    let (at, url) = locate(&visit, &path)?;
    comments::edit(&visit.call, &at, path.get("id")?, &fields(&visit.typed)).await?;
    Ok(back(&visit, &url))
}

async fn delete(visit: Visit, path: Path) -> HttpResult<Done> {
    comments::delete(&visit.call, &locate(&visit, &path)?.0, path.get("id")?).await?;
    Ok(visit.back().saying("Message deleted."))
}

async fn announce(visit: Visit, path: Path) -> HttpResult<impl IntoResponse> {
    let ((at, url), typed) = (locate(&visit, &path)?, &visit.typed);
    let fields = AttachmentFields {
        filename: typed.field("filename"),
        mime_type: typed.field("mime_type"),
        size: typed.field("size"),
        comment: visit.query.nullable("comment"),
    };
    let (file, upload) = attachments::start_upload(&visit.call, &at, &fields).await?;
    Ok(Json(
        json!({"url": upload.url, "headers": upload.headers, "complete": format!("{url}/files/{}", file.id)}),
    ))
}

async fn complete(visit: Visit, path: Path) -> HttpResult<()> {
    attachments::complete_upload(&visit.call, &locate(&visit, &path)?.0, path.get("id")?).await?;
    Ok(())
}

/// A signed URL lasts minutes and a page can stay open for hours, so it is made at the click.
async fn download(visit: Visit, path: Path) -> HttpResult<Redirect> {
    Ok(Redirect::to(&attachments::read(&visit.call, &locate(&visit, &path)?.0, path.get("id")?).await?.url))
}

async fn delete_file(visit: Visit, path: Path) -> HttpResult<Done> {
    attachments::delete(&visit.call, &locate(&visit, &path)?.0, path.get("id")?).await?;
    Ok(visit.back().saying("File removed."))
}
