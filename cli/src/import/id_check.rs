//! Stops the import of a second system whose ids are taken, before anything is written.
//!
//! Otherwise the rows with free ids would be imported, and then again by the repeat that has an id prefix.

use std::sync::Arc;

use anyhow::{Result, bail};
use deskless_domain::integrations::import::{Comparison, Outcome};
use deskless_import::Plan;

use super::send::{self, RequestFlags};
use crate::client::{Client, text};

/// The first batch that meets any stored ticket decides, so a repeated import is hardly slowed.
pub async fn run(client: &Client, plan: Arc<Plan>) -> Result<()> {
    if client.get("/api/v1/tickets?limit=1").await?["data"][0].is_null() {
        return Ok(());
    }
    let mut batches = plan.batches(0);
    while let Some(batch) = batches.recv().await.transpose()? {
        let results = send::batch(client, RequestFlags { dry_run: true, update: false }, &batch).await?;
        let existing =
            batch.parts.iter().zip(&results).filter(|(_, result)| result.outcome == Outcome::Exists);
        let (others, same): (Vec<_>, Vec<_>) =
            existing.partition(|(_, result)| result.comparison == Some(Comparison::OtherTicket));
        if others.len() > same.len() {
            let id = text(&others[0].0.ticket["external_id"]);
            bail!(
                "other tickets have its ids, such as {id:?}; if it is from a second system, give --id-prefix"
            );
        } else if !same.is_empty() {
            break;
        }
    }
    Ok(())
}
