//! How long `deskless import` takes to load a spreadsheet into `deskless serve`, until search finds its tickets.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::api::Api;
use crate::process::{Server, command_at, sibling_binary};
use crate::questions::Questions;

const TICKETS: usize = 10_000;

pub async fn run(questions: &Questions, earlier: Option<&Path>) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("tickets.csv");
    questions.write_csv(&file, TICKETS)?;
    let seconds = time_import(&sibling_binary("deskless")?, &file).await?;
    println!("{TICKETS} tickets: {seconds:.1} s");
    if let Some(earlier) = earlier {
        let earlier = time_import(earlier, &file).await?;
        println!("The earlier release: {earlier:.1} s, or {:.1} times as long", earlier / seconds);
    }
    Ok(())
}

async fn time_import(deskless: &Path, file: &Path) -> Result<f64> {
    let data = tempfile::tempdir()?;
    let server = Server::start_binary(deskless, data.path()).await?;
    let owner = Api::register_company(&server.url, "importer").await?;
    let key = owner.create_admin_key().await?;
    let mut import = command_at(deskless);
    import.arg("import").arg(file).args(["--url", &server.url]).env("DESKLESS_TOKEN", &key);

    let start = Instant::now();
    let output = import.output().await?;
    ensure!(output.status.success(), "the import failed: {}", String::from_utf8_lossy(&output.stderr));
    owner.await_stream().await?;
    let seconds = start.elapsed().as_secs_f64();

    let open = owner.get("/api/v1/dashboard").await?["by_status"]["open"].as_u64();
    ensure!(open >= Some(TICKETS as u64), "the stream has counted only {open:?} tickets");
    Ok(seconds)
}
