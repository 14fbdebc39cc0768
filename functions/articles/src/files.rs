//! Files on articles.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use deskless_app::self_service::articles::files::{self, FileFields, FileView};
use deskless_domain::articles::ArticleFile;
use deskless_domain::tickets::conversation::{FileSize, Filename, MimeType};
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, OptionalAuth, Page, Path, Query, RequireAuth,
    created, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::readers_company;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_article_files, announce_article_file))
        .routes(routes!(complete_article_file))
        .routes(routes!(delete_article_file))
}

#[derive(Serialize, ToSchema)]
struct ArticleFileDetails {
    id: Uuid,
    filename: String,
    mime_type: String,
    size_bytes: u32,
    /// Put this in the article's body, to show the image or to link to the file.
    markdown: String,
    created_at: Time,
}

impl From<ArticleFile> for ArticleFileDetails {
    fn from(file: ArticleFile) -> Self {
        Self {
            id: file.id.uuid(),
            markdown: file.markdown(),
            filename: file.filename.into(),
            mime_type: file.mime_type.into(),
            size_bytes: file.size.bytes(),
            created_at: file.created_at,
        }
    }
}

/// A file on an article, with the URL to download it from.
#[derive(Serialize, ToSchema)]
struct ArticleAttachment {
    #[serde(flatten)]
    details: ArticleFileDetails,
    /// Good for 5 minutes.
    download_url: String,
}

impl From<FileView> for ArticleAttachment {
    fn from(FileView { file, url }: FileView) -> Self {
        Self { details: file.into(), download_url: url }
    }
}

/// List an article's files, oldest first
///
/// Anyone who is not staff gets only the files that a published article's body names.
#[utoipa::path(
    get, path = "/api/v1/articles/{id}/attachments", security((), ("bearer" = [])), params(InCompany, CursorPagination),
    responses((status = 200, body = Page<ArticleAttachment>)),
)]
async fn list_article_files(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ArticleAttachment>>> {
    let company = readers_company(&context, query.company);
    Ok(Json(files::list(&context, &company, path.get("id")?, &page_request).await?.into()))
}

fields! {
    struct NewArticleAttachment {
        filename: Filename [required],
        mime_type: MimeType [required],
        size_bytes: FileSize [required],
    }
}

/// A file that is not uploaded yet, with the URL to upload it to.
#[derive(Serialize, ToSchema)]
struct AnnouncedArticleAttachment {
    #[serde(flatten)]
    details: ArticleFileDetails,
    /// PUT the file here within 5 minutes, with exactly the `upload_headers`.
    upload_url: String,
    upload_headers: BTreeMap<String, String>,
}

/// Announce a file, and get the URL to upload it to
#[utoipa::path(
    post, path = "/api/v1/articles/{id}/attachments", params(InCompany), request_body = NewArticleAttachment,
    responses((status = 201, body = AnnouncedArticleAttachment)),
)]
async fn announce_article_file(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<NewArticleAttachment>,
) -> HttpResult<Created<AnnouncedArticleAttachment>> {
    let fields = FileFields { filename: body.filename, mime_type: body.mime_type, size: body.size_bytes };
    let (file, upload) = files::start_upload(&context, &query.company, path.get("id")?, &fields).await?;
    Ok(created(AnnouncedArticleAttachment {
        details: file.into(),
        upload_url: upload.url,
        upload_headers: upload.headers,
    }))
}

/// Complete an upload, so that the file is checked and listed
#[utoipa::path(
    post, path = "/api/v1/articles/{id}/attachments/{file_id}/complete", params(InCompany),
    responses((status = 200, body = ArticleAttachment)),
)]
async fn complete_article_file(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<ArticleAttachment>> {
    let file =
        files::complete_upload(&context, &query.company, path.get("id")?, path.get("file_id")?).await?;
    Ok(Json(file.into()))
}

/// Delete a file of an article
#[utoipa::path(delete, path = "/api/v1/articles/{id}/attachments/{file_id}", params(InCompany), responses((status = 204)))]
async fn delete_article_file(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    files::delete(&context, &query.company, path.get("id")?, path.get("file_id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
