//! Importing tickets from another help desk. Nobody is notified of them, and they get no SLA timers.
//!
//! - A *batch* is up to a hundred tickets. The API and the import job both pass theirs to [`Importer::import`].
//! - A ticket is created once. Sending it again adds the comments and files that it lacks, and *compares* the
//!   rest with what is stored.
//! - An *update* corrects a ticket that differs, unless someone has worked on it since.

mod batch;
mod config;
mod contacts;
mod conversation;
mod correction;
mod derived_id;
mod existing;
mod exposure;
pub mod jobs;
mod run;
mod ticket;
mod ticket_match;
mod update;

use deskless_auth::policy::Action;
use deskless_domain::handle::Slug;
use deskless_domain::id::AttachmentId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::integrations::import::ImportedTickets;
use deskless_store::Upload;

use crate::tickets::attachments::SIGNED_URL_LIFETIME;
use crate::{RequestContext, Result};
use batch::{Importer, Mode};

pub use batch::TicketResult;
pub use run::{ImportRun, Interruption};

pub struct BatchFields {
    pub tickets: Field<ImportedTickets>,
    pub dry_run: Field<bool>,
    pub update: Field<bool>,
    pub skip_invalid_values: Field<bool>,
}

/// A file that the client still has to upload. `index` counts the files that were sent for its ticket.
pub struct PendingUpload {
    pub index: usize,
    pub id: AttachmentId,
    pub upload: Upload,
}

/// Imports a batch of tickets. An invalid ticket does not stop the others.
pub async fn import(
    context: &RequestContext,
    company: &Field<Slug>,
    fields: &BatchFields,
) -> Result<Vec<(TicketResult, Vec<PendingUpload>)>> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let access = work.require_company_access(company, Action::ManageIntegrations).await?;
    let tickets = errors.required(&fields.tickets);
    let mode = Mode {
        is_dry_run: errors.optional(&fields.dry_run).unwrap_or_default(),
        updates: errors.optional(&fields.update).unwrap_or_default(),
        skips_invalid_values: errors.optional(&fields.skip_invalid_values).unwrap_or_default(),
    };
    let tickets = errors.finish_with(tickets)?;
    let app = &context.app;
    let importer =
        Importer { table: &app.table, clock: &app.clock, access, person: context.claims()?.person, mode };

    let mut results = Vec::new();
    for result in importer.import(&tickets).await? {
        let mut uploads = Vec::new();
        for (index, file) in &result.missing_files {
            let upload = app.bucket()?.upload(file, app.clock.now(), SIGNED_URL_LIFETIME)?;
            uploads.push(PendingUpload { index: *index, id: file.id, upload });
        }
        results.push((result, uploads));
    }
    Ok(results)
}
