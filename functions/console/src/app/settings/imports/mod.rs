//! Importing tickets from uploaded files: the list of imports, and what can be done with one.

mod mapping;
mod status;

use askama::Template;
use axum::Json;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use deskless_app::integrations::imports::jobs::{self, OptionFields};
use deskless_auth::policy::Action;
use deskless_domain::input::Field;
use deskless_domain::integrations::import::job::{ImportJob, MAX_FILES, MAX_TOTAL_MIB};
use deskless_http::{HttpResult, Path};
use serde_json::{Value, json};

use super::PageContext;
use crate::browser::{BrowserRequest, FormRedirect};
use crate::routes::Routes;
use crate::ui::{Html, Section, SectionPage, Table, components};

pub const PATH: &str = "/app/settings/imports";

pub fn routes() -> Routes {
    Routes::new()
        .route(PATH, get(list).post(create))
        .route(&format!("{PATH}/{{id}}"), get(show).post(submit))
        .route(&format!("{PATH}/{{id}}/check"), post(check_with_defaults))
        .route(&format!("{PATH}/{{id}}/stop"), post(stop))
        .route(&format!("{PATH}/{{id}}/delete"), post(delete))
        .route(&format!("{PATH}/{{id}}/problems"), get(download_problems))
}

fn url(import: &ImportJob) -> String {
    format!("{PATH}/{}", import.id)
}

fn file_names(import: &ImportJob) -> String {
    import.files.iter().map(|file| file.filename.as_str()).collect::<Vec<_>>().join(", ")
}

#[derive(Template)]
#[template(path = "app/import_upload.html")]
struct UploadArea;

async fn list(page: PageContext) -> HttpResult<Response> {
    page.require_company(Action::ManageIntegrations)?;
    let request = &page.request;
    let listed = jobs::list(&request.context, &Field::default(), &request.page_request(PATH, 20)).await?;
    let row = |import: &ImportJob| {
        vec![
            components::link(url(import), file_names(import)),
            components::text(import.preview.as_ref().map_or("", |preview| preview.source.label())),
            status::badge(import.state),
            components::time_ago(import.created_at, request.now),
        ]
    };
    let table =
        Table::new(&["Files", "Source", "State", "Uploaded"], listed.items.iter().map(row), "None yet.");
    let next = request.next_page_url(listed.next);
    let sources = "An export of Zendesk, Freshdesk, Jira, Help Scout, ServiceNow, osTicket or GitHub issues, any table, \
        or a mailbox. You see a preview before anything is stored.";
    let sections = [
        Section::new("New import", sources).with(Html::of(&UploadArea)),
        Section::new("Recent imports", "Their files are deleted after 7 days.")
            .with(table.with_next_page(next)),
    ];
    let content =
        SectionPage::new("Import", "Imported tickets keep their dates, and nobody is notified of them.");
    Ok(page.render_settings(content.with_sections(sections)))
}

/// The script posts the files' names and sizes as JSON, uploads each file, and then asks for a check.
async fn create(request: BrowserRequest) -> HttpResult<Json<Value>> {
    let files = serde_json::from_str(request.form_data.text("files")).ok();
    let (import, uploads) =
        jobs::create(&request.context, &Field::default(), &Field::read("files", files.as_ref())).await?;
    let uploads: Vec<_> =
        uploads.into_iter().map(|upload| json!({"url": upload.url, "headers": upload.headers})).collect();
    Ok(Json(json!({"page": url(&import), "uploads": uploads})))
}

async fn show(page: PageContext, path: Path) -> HttpResult<Response> {
    page.require_company(Action::ManageIntegrations)?;
    let import = jobs::read(&page.request.context, &Field::default(), path.get("id")?).await?;
    let content = SectionPage::new(file_names(&import), "").with_back_link(PATH, "Import");
    Ok(page.render_settings(
        content
            .with_sections(status::sections(&page.request, &import))
            .with_sections(mapping::section(&page, &import)),
    ))
}

/// The mapping form has the buttons that check, import and update. A changed mapping is always checked first.
async fn submit(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let (context, company, id) = (&request.context, &Field::default(), path.get("id")?);
    let import = jobs::read(context, company, id).await?;
    let fields = mapping::fields(&request.form_data, &import);
    let is_unchanged =
        fields.validate(&import.options.time_zone).is_ok_and(|options| options == import.options);
    let step = request.form_data.text("step");
    let redirect = FormRedirect::to(url(&import));
    if is_unchanged && ["import", "update"].contains(&step) {
        jobs::start(context, company, id, &Field::given("update", step == "update")).await?;
        return Ok(redirect);
    }
    jobs::check(context, company, id, &fields).await?;
    Ok(if step == "check" {
        redirect
    } else {
        redirect
            .with_flash("The mapping has changed, so nothing was imported. Look at the new preview first.")
    })
}

/// Checks the files with the default options.
async fn check_with_defaults(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    let import =
        jobs::check(&request.context, &Field::default(), path.get("id")?, &OptionFields::default()).await?;
    Ok(FormRedirect::to(url(&import)))
}

async fn stop(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    jobs::stop(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(request.redirect_back())
}

async fn delete(request: BrowserRequest, path: Path) -> HttpResult<FormRedirect> {
    jobs::delete(&request.context, &Field::default(), path.get("id")?).await?;
    Ok(FormRedirect::to(PATH).with_flash("The files are deleted."))
}

async fn download_problems(request: BrowserRequest, path: Path) -> HttpResult<impl IntoResponse> {
    let csv = jobs::problems(&request.context, &Field::default(), path.get("id")?).await?;
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"import-problems.csv\""),
    ];
    Ok((headers, csv))
}
