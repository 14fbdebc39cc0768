use std::collections::BTreeMap;

use deskless_app::integrations::imports;
use deskless_app::integrations::imports::{Outcome, TicketResult};
use deskless_domain::id::TicketId;
use deskless_domain::integrations::import::ImportedTickets;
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
        /// Judges the tickets and stores nothing.
        dry_run: bool,
    }
}

/// The outcome for each ticket of the batch.
#[derive(Serialize, ToSchema)]
struct ImportResults {
    /// In the order sent.
    data: Vec<ImportResult>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum ImportOutcome {
    Created,
    Exists,
    Invalid,
}

#[derive(Serialize, ToSchema)]
struct ImportResult {
    external_id: Option<String>,
    outcome: ImportOutcome,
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

impl From<TicketResult> for ImportResult {
    fn from(imported: TicketResult) -> Self {
        let uploads = imported.uploads.into_iter().map(|(index, id, upload)| ImportUpload {
            index,
            id: id.uuid(),
            upload_url: upload.url,
            upload_headers: upload.headers,
        });
        Self {
            external_id: imported.external_id.map(String::from),
            outcome: match imported.outcome {
                Outcome::Created => ImportOutcome::Created,
                Outcome::Exists => ImportOutcome::Exists,
                Outcome::Invalid => ImportOutcome::Invalid,
            },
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
    Query(at): Query<InCompany>,
    Body(body): Body<ImportBody>,
) -> HttpResult<Json<ImportResults>> {
    let imported = imports::import(&context, &at.company, &body.tickets, &body.dry_run).await?;
    Ok(Json(ImportResults { data: imported.into_iter().map(ImportResult::from).collect() }))
}
