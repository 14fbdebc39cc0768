//! The routes of import jobs, which read uploaded files in the background.

use std::collections::BTreeMap;

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use deskless_app::integrations::imports::jobs::{self, OptionFields};
use deskless_domain::integrations::import::job::{self, ImportState, UploadedFiles};
use deskless_domain::integrations::import::options::{
    DateOrder, MappedStatus, Mappings, OptionText, ReadOptions, Source, Target,
};
use deskless_domain::integrations::import::preview::{ImportError, Preview};
use deskless_domain::integrations::import::report::Report;
use deskless_domain::tickets::Priority;
use deskless_domain::time::Time;
use deskless_domain::time_zone::TimeZoneName;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, Created, CursorPagination, HttpResult, Json, Page, Path, Query, RequireAuth, created, fields,
    routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_import_jobs, create_import_job))
        .routes(routes!(read_import_job, delete_import_job))
        .routes(routes!(check_import_job))
        .routes(routes!(start_import_job))
        .routes(routes!(stop_import_job))
        .routes(routes!(list_import_problems))
}

/// An import of uploaded files.
#[derive(Serialize, ToSchema)]
struct ImportJob {
    id: Uuid,
    files: Vec<ImportJobFile>,
    state: ImportState,
    options: ImportOptions,
    /// Whether the latest run is a check, which stores nothing.
    dry_run: bool,
    /// Null until a check has read the files.
    preview: Option<Preview>,
    /// Of the latest run, so far.
    report: Report,
    /// Why the latest run failed.
    error: Option<ImportError>,
    started_by_id: Uuid,
    created_at: Time,
    updated_at: Time,
    /// When it is deleted with its files.
    expires_at: Time,
}

#[derive(Serialize, ToSchema)]
struct ImportJobFile {
    filename: String,
    size_bytes: u64,
}

/// As they were given to the last check.
#[derive(Serialize, ToSchema)]
struct ImportOptions {
    source: Option<Source>,
    columns: BTreeMap<String, Option<String>>,
    statuses: BTreeMap<String, MappedStatus>,
    priorities: BTreeMap<String, Priority>,
    date_order: Option<DateOrder>,
    time_zone: String,
    encoding: String,
    id_prefix: String,
}

/// The new import, and where to PUT each of its files.
#[derive(Serialize, ToSchema)]
struct NewImportJob {
    #[serde(flatten)]
    import: ImportJob,
    /// In the order of `files`.
    uploads: Vec<ImportJobUpload>,
}

#[derive(Serialize, ToSchema)]
struct ImportJobUpload {
    upload_url: String,
    upload_headers: BTreeMap<String, String>,
}

impl From<job::ImportJob> for ImportJob {
    fn from(import: job::ImportJob) -> Self {
        let file = |file: job::UploadedFile| ImportJobFile {
            filename: file.filename.into(),
            size_bytes: file.size_bytes,
        };
        Self {
            id: import.id.uuid(),
            expires_at: import.expires_at(),
            files: import.files.into_iter().map(file).collect(),
            state: import.state,
            options: import.options.into(),
            dry_run: import.is_check,
            preview: import.preview,
            report: import.report,
            error: import.error,
            started_by_id: import.started_by.uuid(),
            created_at: import.created_at,
            updated_at: import.updated_at,
        }
    }
}

impl From<ReadOptions> for ImportOptions {
    fn from(options: ReadOptions) -> Self {
        Self {
            source: options.source,
            columns: options
                .columns
                .0
                .into_iter()
                .map(|(column, target)| (column, target.map(String::from)))
                .collect(),
            statuses: options.statuses.0,
            priorities: options.priorities.0,
            date_order: options.date_order,
            time_zone: options.time_zone.to_string(),
            encoding: options.encoding.into(),
            id_prefix: options.id_prefix.into(),
        }
    }
}

fields! {
    struct ImportJobRequest {
        /// At most 400 MiB together.
        files: UploadedFiles [required],
    }
}

fields! {
    struct ImportCheckRequest {
        /// Recognised by default.
        source: Option<Source>,
        /// The field for a column, by the column's name. Null leaves the column out.
        columns: Mappings<Option<Target>>,
        /// What a status in the file means. `*` stands for any that is unknown or missing.
        statuses: Mappings<MappedStatus>,
        priorities: Mappings<Priority>,
        date_order: Option<DateOrder>,
        /// For times that name no zone. The company's by default.
        time_zone: TimeZoneName,
        /// Detected by default.
        encoding: OptionText,
        id_prefix: OptionText,
    }
}

fields! {
    struct ImportStartRequest {
        /// Corrects the tickets that were imported before and differ, unless someone has worked on them since.
        update: bool,
    }
}

/// List the import jobs of the last 7 days, newest first
#[utoipa::path(get, path = "/api/v1/import-jobs", params(InCompany, CursorPagination), responses((status = 200, body = Page<ImportJob>)))]
async fn list_import_jobs(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<ImportJob>>> {
    Ok(Json(jobs::list(&context, &query.company, &page_request).await?.into()))
}

/// Create an import job
///
/// Upload its files, and then check it.
#[utoipa::path(post, path = "/api/v1/import-jobs", params(InCompany), request_body = ImportJobRequest, responses((status = 201, body = NewImportJob)))]
async fn create_import_job(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<ImportJobRequest>,
) -> HttpResult<Created<NewImportJob>> {
    let (import, uploads) = jobs::create(&context, &query.company, &body.files).await?;
    let uploads = uploads
        .into_iter()
        .map(|upload| ImportJobUpload { upload_url: upload.url, upload_headers: upload.headers });
    Ok(created(NewImportJob { import: import.into(), uploads: uploads.collect() }))
}

/// Read an import job's state, preview and report
#[utoipa::path(get, path = "/api/v1/import-jobs/{id}", params(InCompany), responses((status = 200, body = ImportJob)))]
async fn read_import_job(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<ImportJob>> {
    Ok(Json(jobs::read(&context, &query.company, path.get("id")?).await?.into()))
}

/// Delete an import job and its files
///
/// The tickets that it imported stay.
#[utoipa::path(delete, path = "/api/v1/import-jobs/{id}", params(InCompany), responses((status = 204)))]
async fn delete_import_job(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    jobs::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Read the files with these options, and store nothing
///
/// The check runs in the background. An option that is left out takes its default.
#[utoipa::path(post, path = "/api/v1/import-jobs/{id}/check", params(InCompany), request_body = ImportCheckRequest, responses((status = 200, body = ImportJob)))]
async fn check_import_job(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<ImportCheckRequest>,
) -> HttpResult<Json<ImportJob>> {
    let fields = OptionFields {
        source: body.source,
        columns: body.columns,
        statuses: body.statuses,
        priorities: body.priorities,
        date_order: body.date_order,
        time_zone: body.time_zone,
        encoding: body.encoding,
        id_prefix: body.id_prefix,
    };
    Ok(Json(jobs::check(&context, &query.company, path.get("id")?, &fields).await?.into()))
}

/// Import the files as they were last checked
#[utoipa::path(post, path = "/api/v1/import-jobs/{id}/start", params(InCompany), request_body = ImportStartRequest, responses((status = 200, body = ImportJob)))]
async fn start_import_job(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<ImportStartRequest>,
) -> HttpResult<Json<ImportJob>> {
    Ok(Json(jobs::start(&context, &query.company, path.get("id")?, &body.update).await?.into()))
}

/// Stop an import job's run
#[utoipa::path(post, path = "/api/v1/import-jobs/{id}/stop", params(InCompany), responses((status = 200, body = ImportJob)))]
async fn stop_import_job(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<Json<ImportJob>> {
    Ok(Json(jobs::stop(&context, &query.company, path.get("id")?).await?.into()))
}

/// Download the problems of the latest run
#[utoipa::path(get, path = "/api/v1/import-jobs/{id}/problems", params(InCompany), responses((status = 200, description = "One row for each problem.", body = String, content_type = "text/csv")))]
async fn list_import_problems(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<impl IntoResponse> {
    let csv = jobs::problems(&context, &query.company, path.get("id")?).await?;
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], csv))
}
