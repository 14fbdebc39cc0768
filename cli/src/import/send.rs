//! Sends one batch of tickets, and uploads their files.

use anyhow::{Context, Result};
use deskless_domain::input::Input;
use deskless_domain::integrations::import::{Comparison, Outcome};
use deskless_import::{Batch, Part, PartResult};
use serde_json::{Value, json};

use crate::client::{Client, text};

#[derive(Clone, Copy)]
pub struct RequestFlags {
    pub dry_run: bool,
    pub update: bool,
}

pub async fn batch(client: &Client, flags: RequestFlags, batch: &Batch) -> Result<Vec<PartResult>> {
    if batch.parts.is_empty() {
        return Ok(Vec::new());
    }
    let body = json!({"tickets": batch.tickets(), "dry_run": flags.dry_run, "update": flags.update, "skip_invalid_values": true});
    let answer = client.post("/api/v1/imports", body).await?;
    let results = answer["data"].as_array().filter(|results| results.len() == batch.parts.len());
    let results = results.context("the answer is no import's; is --url right?")?;
    for (part, result) in batch.parts.iter().zip(results) {
        upload_files(client, part, result).await?;
    }
    Ok(results.iter().map(part_result).collect())
}

async fn upload_files(client: &Client, part: &Part, result: &Value) -> Result<()> {
    let ticket_path = format!("/api/v1/tickets/{}", text(&result["ticket_id"]));
    for upload in result["uploads"].as_array().into_iter().flatten() {
        let file = upload["index"].as_u64().and_then(|index| part.files.get(index as usize));
        let bytes = file.context("the answer names an unknown file")?.read()?;
        client.upload(&ticket_path, upload, bytes).await?;
    }
    Ok(())
}

fn part_result(result: &Value) -> PartResult {
    let errors = result["errors"].as_object().into_iter().flatten();
    let warnings = result["warnings"].as_array().into_iter().flatten();
    let differences: Vec<_> = result["differences"].as_array().into_iter().flatten().map(text).collect();
    PartResult {
        outcome: Outcome::read(&result["outcome"]).unwrap_or(Outcome::Invalid),
        comparison: Comparison::read(&result["comparison"]).ok(),
        differences: differences.join(", "),
        errors: errors.map(|(field, messages)| format!("{field}: {}", text(&messages[0]))).collect(),
        warnings: warnings.map(|warning| text(warning).to_owned()).collect(),
    }
}
