//! The demo's import. It is uploaded and checked, and waits for someone to start it.

use anyhow::Result;
use serde_json::json;

use crate::client::{Client, text};

const EXPORT: &str = include_str!("zendesk-export.csv");

pub async fn upload_and_check(owner: &Client) -> Result<()> {
    let files = json!([{"filename": "zendesk-export.csv", "size_bytes": EXPORT.len()}]);
    let import = owner.post("/api/v1/import-jobs", json!({"files": files})).await?;
    owner.put_file(&import["uploads"][0], EXPORT.into()).await?;
    owner.post(&format!("/api/v1/import-jobs/{}/check", text(&import["id"])), json!({})).await.map(drop)
}
