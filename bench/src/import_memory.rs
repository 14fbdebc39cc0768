//! The memory that `deskless import` takes for a large file.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::json;

use crate::api::Api;
use crate::process::{Server, command, memory_mib};
use crate::questions::Questions;

const ROWS: usize = 100_000;

pub async fn run(questions: &Questions) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let server = Server::start(&folder.path().join("data")).await?;
    let owner = Api::register_company(&server.url, "importer").await?;
    let key = owner.create_admin_key().await?;
    let (csv, lines) = (folder.path().join("tickets.csv"), folder.path().join("tickets.jsonl"));
    // A file without ids takes the most memory.
    questions.write_csv(&csv, ROWS)?;
    write_json_lines(&lines, questions)?;

    for (name, file) in [("CSV", csv), ("JSON Lines", lines)] {
        let mut import = command("deskless")?;
        import.arg("import").arg(&file).args(["--url", &server.url, "--dry-run"]);
        let mut process = import.env("DESKLESS_TOKEN", &key).stdout(Stdio::piped()).spawn()?;
        let (mut resident, mut allocated) = (0.0_f64, 0.0_f64);
        while process.try_wait()?.is_none() {
            resident = resident.max(memory_mib(&process, "VmHWM").unwrap_or(0.0));
            allocated = allocated.max(memory_mib(&process, "RssAnon").unwrap_or(0.0));
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        let summary = process.wait_with_output().await?.stdout;
        ensure!(summary.starts_with(format!("Would import {ROWS} ").as_bytes()), "not every row was read");
        let size = file.metadata()?.len() / 1_000_000;
        println!(
            "{name}, {size} MB: at most {resident:.0} MiB resident, of which {allocated:.0} MiB allocated"
        );
    }
    Ok(())
}

/// In the shape of Zendesk's full export, with a requester of its own for each ticket.
fn write_json_lines(path: &Path, questions: &Questions) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for n in 0..ROWS {
        let ticket = json!({
            "id": n, "subject": questions.title(n), "description": questions.message(n), "via": {"channel": "web"},
            "requester": {"id": n, "name": format!("Customer {n}"), "email": format!("customer{n}@example.com")},
            "comments": [{"author_id": n, "public": true, "body": questions.message(n + 1)}],
        });
        writeln!(file, "{ticket}")?;
    }
    Ok(file.flush()?)
}
