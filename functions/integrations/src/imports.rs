use std::collections::BTreeMap;

use deskless_app::integrations::imports;
use deskless_app::integrations::imports::{BatchFields, PendingUpload, TicketResult};
use deskless_domain::id::TicketId;
use deskless_domain::integrations::import::{Comparison, ImportedTickets, Outcome};
use deskless_http::wire::v1::InCompany;
use deskless_http::{Api, Body, HttpResult, Json, Query, RequireAuth, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new().routes(routes!(import_tickets))
}

fields! {
    struct ImportBody {
        tickets: ImportedTickets [required],
        /// Validates the tickets and stores nothing.
        dry_run: bool,
        /// Corrects the tickets that were imported before and differ, unless someone has worked on them since.
        update: bool,
        /// Leaves out a custom field's invalid value, or a department, issue type or mailbox beyond the company's limit, with a warning. Otherwise its ticket is invalid.
        skip_invalid_values: bool,
    }
}

/// The outcome for each ticket of the batch.
#[derive(Serialize, ToSchema)]
struct ImportResults {
    /// In the order sent.
    data: Vec<ImportResult>,
}

#[derive(Serialize, ToSchema)]
struct ImportResult {
    external_id: Option<String>,
    outcome: Outcome,
    /// For a ticket that was imported before: how it compares with what was sent.
    comparison: Option<Comparison>,
    /// The fields in which it differs, or did before the update.
    differences: Vec<&'static str>,
    ticket_id: Option<Uuid>,
    errors: BTreeMap<String, Vec<String>>,
    warnings: Vec<String>,
    /// The files that are still to be uploaded and completed, as any attachment is.
    uploads: Vec<ImportUpload>,
}

#[derive(Serialize, ToSchema)]
struct ImportUpload {
    /// Counts the ticket's own files from 0, and then each comment's.
    index: usize,
    id: Uuid,
    upload_url: String,
    upload_headers: BTreeMap<String, String>,
}

impl From<(TicketResult, Vec<PendingUpload>)> for ImportResult {
    fn from((imported, uploads): (TicketResult, Vec<PendingUpload>)) -> Self {
        let uploads = uploads.into_iter().map(|PendingUpload { index, id, upload }| ImportUpload {
            index,
            id: id.uuid(),
            upload_url: upload.url,
            upload_headers: upload.headers,
        });
        Self {
            external_id: imported.external_id.map(String::from),
            outcome: imported.outcome,
            comparison: imported.comparison,
            differences: imported.differences,
            ticket_id: imported.ticket.map(TicketId::uuid),
            errors: imported.problems.by_field(),
            warnings: imported.warnings,
            uploads: uploads.collect(),
        }
    }
}

/// Load past tickets with their comments, each once by its `external_id`
///
/// Nobody is notified of them, and they get no SLA timers. An invalid ticket does not stop the others.
#[utoipa::path(post, path = "/api/v1/imports", params(InCompany), request_body = ImportBody, responses((status = 200, body = ImportResults)))]
async fn import_tickets(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    Body(body): Body<ImportBody>,
) -> HttpResult<Json<ImportResults>> {
    let ImportBody { tickets, dry_run, update, skip_invalid_values } = body;
    let fields = BatchFields { tickets, dry_run, update, skip_invalid_values };
    let imported = imports::import(&context, &query.company, &fields).await?;
    Ok(Json(ImportResults { data: imported.into_iter().map(ImportResult::from).collect() }))
}
