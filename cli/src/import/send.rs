//! Sends tickets in batches, uploads their files, and counts the outcomes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use deskless_domain::integrations::import::{
    COMMENTS_PER_TICKET, FILES_PER_BATCH, FILES_PER_TICKET, TICKETS_PER_BATCH,
};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use crate::client::{Client, text};

/// This is below the API's limit on the size of a body.
const BATCH_BYTES: usize = 900_000;
const MAX_WARNINGS: usize = 100;

/// A ticket with as many of its comments as fit in one request.
struct Part {
    line: u64,
    ticket: Value,
    /// The attachments' paths, in the order in which the API numbers them.
    files: Vec<PathBuf>,
}

pub struct Sender {
    client: Client,
    is_dry_run: bool,
    folder: Option<PathBuf>,
    progress: ProgressBar,
    batch: Vec<Part>,
    bytes: usize,
    warnings: BTreeSet<String>,
    created: u64,
    existing: u64,
    bad: u64,
}

impl Sender {
    pub fn new(client: Client, total: u64, is_dry_run: bool, folder: Option<PathBuf>) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} rows, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let progress = ProgressBar::new(total).with_style(style);
        Self {
            client,
            is_dry_run,
            folder,
            progress,
            batch: Vec::new(),
            bytes: 0,
            warnings: BTreeSet::new(),
            created: 0,
            existing: 0,
            bad: 0,
        }
    }

    pub fn reject_row(&mut self, line: u64, reason: &str) {
        self.progress.suspend(|| eprintln!("line {line}: {reason}"));
        self.bad += 1;
    }

    pub async fn add(&mut self, line: u64, ticket: Value) -> Result<()> {
        self.progress.inc(1);
        let parts =
            split(ticket).into_iter().map(|ticket| self.with_files(line, ticket)).collect::<Result<Vec<_>>>();
        let parts =
            parts.inspect_err(|error| self.reject_row(line, &format!("{error:#}"))).unwrap_or_default();
        for (index, part) in parts.into_iter().enumerate() {
            let bytes = part.ticket.to_string().len();
            // Upload URLs expire soon, so a part with files ends its batch.
            let is_full = self.batch.len() == TICKETS_PER_BATCH
                || self.batch.last().is_some_and(|last| !last.files.is_empty());
            if index > 0 || is_full || self.bytes + bytes > BATCH_BYTES {
                self.flush().await?;
            }
            self.bytes += bytes;
            self.batch.push(part);
        }
        Ok(())
    }

    pub async fn finish(mut self) -> Result<()> {
        self.flush().await?;
        self.progress.finish_and_clear();
        self.warnings.iter().for_each(|warning| eprintln!("{warning}"));
        let verb = if self.is_dry_run { "Would import" } else { "Imported" };
        println!("{verb} {} tickets; {} already there; {} bad.", self.created, self.existing, self.bad);
        ensure!(self.bad == 0, "the rows listed above were left out; mend them and run this again");
        Ok(())
    }

    /// Finds each attachment on disk. Attachments from another system are only URLs, and are left out.
    fn with_files(&mut self, line: u64, mut ticket: Value) -> Result<Part> {
        ensure!(
            ticket.to_string().len() <= BATCH_BYTES,
            "it is larger than the {BATCH_BYTES} bytes that one ticket may have"
        );
        let mut files = Vec::new();
        let comments = ticket["comments"].as_array().map_or(0, Vec::len);
        for owner in ["/attachments".to_owned()]
            .into_iter()
            .chain((0..comments).map(|index| format!("/comments/{index}/attachments")))
        {
            let Some(listed) = ticket.pointer_mut(&owner).and_then(Value::as_array_mut) else { continue };
            let before = listed.len();
            listed.retain(|file| file["path"].is_string() && self.folder.is_some());
            if listed.len() < before {
                self.warnings.insert(
                    "Attachments were left out. They come only from an export's folder, named with --files."
                        .to_owned(),
                );
            }
            for file in listed {
                let path = Path::new(text(&file["path"]));
                // The import file may be untrusted, so its paths must stay inside the `--files` folder.
                let real = |path: PathBuf| {
                    path.canonicalize().with_context(|| format!("cannot read {}", path.display()))
                };
                let folder = real(self.folder.clone().unwrap_or_default())?;
                let path = real(folder.join(path))?;
                ensure!(path.starts_with(folder), "{} lies outside --files", path.display());
                file["size_bytes"] = path.metadata()?.len().into();
                files.push(path);
            }
        }
        Ok(Part { line, ticket, files })
    }

    async fn flush(&mut self) -> Result<()> {
        let batch = std::mem::take(&mut self.batch);
        let Some(first) = batch.first().map(|part| part.line) else { return Ok(()) };
        let stopped =
            || format!("stopped at line {first}; run this again to go on, which adds nothing twice");
        let body = json!({"tickets": batch.iter().map(|part| &part.ticket).collect::<Vec<_>>(), "dry_run": self.is_dry_run});
        let response_body = self.client.post("/api/v1/imports", body).await.with_context(stopped)?;
        let results = response_body["data"]
            .as_array()
            .filter(|results| results.len() == batch.len())
            .context("the answer is no import's; is --url right?")?;
        self.bytes = 0;
        for (part, result) in batch.iter().zip(results) {
            let is_first = part.ticket["comment_offset"].as_u64().unwrap_or(0) == 0;
            match text(&result["outcome"]) {
                "created" => self.created += u64::from(is_first),
                "exists" => self.existing += u64::from(is_first),
                _ => {
                    let errors = result["errors"]
                        .as_object()
                        .into_iter()
                        .flatten()
                        .map(|(field, messages)| format!("{field}: {}", text(&messages[0])));
                    self.reject_row(part.line, &errors.collect::<Vec<_>>().join(" "));
                }
            }
            let room = MAX_WARNINGS.saturating_sub(self.warnings.len());
            self.warnings.extend(
                result["warnings"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .take(room)
                    .map(|warning| text(warning).to_owned()),
            );
            for upload in result["uploads"].as_array().into_iter().flatten() {
                let path = upload["index"]
                    .as_u64()
                    .and_then(|index| part.files.get(index as usize))
                    .context("the answer names an unknown file")?;
                self.client
                    .upload(text(&result["ticket_id"]), upload, std::fs::read(path)?)
                    .await
                    .with_context(stopped)?;
            }
        }
        Ok(())
    }
}

/// Splits the comments into chunks that each fit in a request. Returns one copy of the ticket for each chunk.
fn split(mut ticket: Value) -> Vec<Value> {
    let Some(comments) = ticket.get_mut("comments").and_then(Value::as_array_mut).map(std::mem::take) else {
        return vec![ticket];
    };
    let room = BATCH_BYTES.saturating_sub(ticket.to_string().len() + 100);
    let (mut parts, mut chunk, mut bytes, mut files) = (Vec::new(), Vec::new(), 0, 0);
    for (index, comment) in comments.into_iter().enumerate() {
        let length = comment.to_string().len() + 1;
        let own_files = comment["attachments"].as_array().map_or(0, Vec::len);
        let is_full =
            chunk.len() == COMMENTS_PER_TICKET || files + own_files > FILES_PER_BATCH - FILES_PER_TICKET;
        if !chunk.is_empty() && (bytes + length > room || is_full) {
            ticket["comments"] = std::mem::take(&mut chunk).into();
            parts.push(ticket.clone());
            (ticket["comment_offset"], ticket["attachments"], bytes, files) =
                (index.into(), Value::Null, 0, 0);
        }
        (bytes, files) = (bytes + length, files + own_files);
        chunk.push(comment);
    }
    ticket["comments"] = chunk.into();
    parts.push(ticket);
    parts
}
