//! Uploading, showing and removing an article's files.

use axum::Json;
use axum::response::{IntoResponse, Redirect};
use axum::routing::{get, post};
use deskless_app::self_service::articles::files::{self, FileFields};
use deskless_domain::articles::{Article, ArticleFile};
use deskless_domain::input::Field;
use deskless_http::{HttpResult, Path};
use serde_json::json;

use super::{PATH, url};
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Section, Table, components, humanize};

pub fn routes() -> Routes {
    Routes::new()
        .route(&format!("{PATH}/{{id}}/files"), post(start_upload))
        .route(&format!("{PATH}/{{id}}/files/{{file}}"), get(download).post(complete_upload))
        .route(&format!("{PATH}/{{id}}/files/{{file}}/delete"), post(delete))
}

/// `None` if the article has no files.
pub fn section(request: &BrowserRequest, article: &Article) -> Option<Section> {
    let row = |file: &ArticleFile| {
        let url = format!("{}/files/{}", url(article.id), file.id);
        let question = format!("Remove {}? Save your edits first.", file.filename);
        vec![
            components::download(&url, &file.filename),
            components::text(humanize::file_size(file.size.bytes())),
            if article.shows(file) {
                components::text("In the text")
            } else {
                components::code(file.markdown())
            },
            request.button(format!("{url}/delete"), "Remove").confirm(question).into(),
        ]
    };
    article.complete_files().next()?;
    let table = Table::new(&["Name", "Size", "Use", ""], article.complete_files().map(row), "");
    Some(
        Section::new("Files", "Customers get only those that the published text shows or links to.")
            .with(table),
    )
}

async fn start_upload(request: BrowserRequest, path: Path) -> HttpResult<impl IntoResponse> {
    let (article, form_data) = (path.get("id")?, &request.form_data);
    let fields = FileFields {
        filename: form_data.field("filename"),
        mime_type: form_data.field("mime_type"),
        size: form_data.field("size"),
    };
    let (file, upload) = files::start_upload(&request.context, &Field::default(), article, &fields).await?;
    let complete = format!("{}/files/{}", url(article), file.id);
    Ok(Json(json!({"url": upload.url, "headers": upload.headers, "complete": complete})))
}

/// Returns the Markdown that shows the file.
async fn complete_upload(request: BrowserRequest, path: Path) -> HttpResult<String> {
    let view =
        files::complete_upload(&request.context, &Field::default(), path.get("id")?, path.get("file")?)
            .await?;
    Ok(view.file.markdown())
}

async fn download(request: BrowserRequest, path: Path) -> HttpResult<Redirect> {
    let view = files::read(&request.context, &Field::default(), path.get("id")?, path.get("file")?).await?;
    Ok(Redirect::to(&view.url))
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    files::delete(&request.context, &Field::default(), path.get("id")?, path.get("file")?).await?;
    Ok(request.redirect_back().with_flash("Removed."))
}
