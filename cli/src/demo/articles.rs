//! Seeds the demo's help centre from `articles.yaml`.

use std::collections::HashMap;

use anyhow::Result;
use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::client::{Client, text};

const IMAGE: &str = include_str!("sensor-gap.svg");
const IMAGE_MARKER: &str = "$image";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DemoArticle {
    title: String,
    category: String,
    status: String,
    body: String,
    #[serde(default, skip_serializing)]
    helped: Vec<String>,
    #[serde(default, skip_serializing)]
    did_not_help: Vec<String>,
}

/// The bucket checks a signed URL against the real time, so the clock must not be set back.
pub async fn seed(writer: &Client, people: &HashMap<String, Client>) -> Result<()> {
    for article in serde_norway::from_str::<Vec<DemoArticle>>(include_str!("articles.yaml"))? {
        let path = format!(
            "/api/v1/articles/{}",
            text(&writer.post("/api/v1/articles", json!(article)).await?["id"])
        );
        if article.body.contains(IMAGE_MARKER) {
            let body = article.body.replace(IMAGE_MARKER, &upload_image(writer, &path).await?);
            writer.send(Method::PATCH, &path, json!({"body": body})).await?;
        }
        for (voters, helpful) in [(&article.helped, true), (&article.did_not_help, false)] {
            for voter in voters {
                people[voter].post(&format!("{path}/feedback"), json!({"helpful": helpful})).await?;
            }
        }
    }
    Ok(())
}

/// Returns the Markdown that shows it.
async fn upload_image(writer: &Client, article: &str) -> Result<String> {
    let file = json!({"filename": "sensor-gap.svg", "mime_type": "image/svg+xml", "size_bytes": IMAGE.len()});
    let upload = writer.post(&format!("{article}/attachments"), file).await?;
    writer.upload(article, &upload, IMAGE.into()).await?;
    let id = text(&upload["id"]);
    Ok(format!("![The magnet passes the sensor at a gap of 5 mm](attachment:{id})"))
}
