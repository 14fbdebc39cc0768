//! `deskless import`: loads tickets from files, through the API. `deskless-import` reads the files.

mod arguments;
mod id_check;
mod print;
mod send;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use deskless_app::runtime::environment::Environment;
use deskless_domain::integrations::import::report::Problem;
use deskless_import::{CustomField, Plan, Tally};
use indicatif::{ProgressBar, ProgressStyle};

use crate::client::{Client, text};

pub use arguments::Arguments;

pub async fn run(arguments: Arguments, environment: &Environment) -> Result<()> {
    let client = arguments.server.client(environment)?;
    let files = arguments.input_files();
    let scan = deskless_import::scan(&files, arguments.settings(custom_fields(&client).await?));
    scan.preview.iter().for_each(print::preview);
    let names = files.iter().map(|file| &*file.name).collect::<Vec<_>>().join(", ");
    let plan = scan
        .plan
        .map_err(|error| anyhow!("nothing was imported from {names}: {}", print::with_advice(&error)))?;
    let plan = Arc::new(plan);
    if !arguments.dry_run {
        id_check::run(&client, plan.clone())
            .await
            .with_context(|| format!("nothing was imported from {names}"))?;
    }

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} rows, {eta} left")?;
    let progress = ProgressBar::new(scan.preview.map_or(0, |preview| preview.rows)).with_style(style);
    let mut tally = Tally::default();
    let outcome = send_all(&client, &arguments, plan, &mut tally, &progress).await;
    progress.finish_and_clear();
    print::problems(&tally.report, arguments.problems.is_some());
    outcome.with_context(|| {
        format!("stopped after {} rows; run this again to go on, which adds nothing twice", tally.report.rows)
    })?;
    print::summary(&tally.report, &arguments);
    ensure!(tally.report.failed == 0, "the rows listed above were left out; mend them and run this again");
    Ok(())
}

async fn custom_fields(client: &Client) -> Result<Vec<CustomField>> {
    let definitions = client.list("/api/v1/field-definitions").await?;
    let fields = definitions.iter().map(|field| CustomField {
        key: text(&field["key"]).to_owned(),
        label: text(&field["label"]).to_owned(),
        is_public: field["visibility"] != "staff",
    });
    Ok(fields.collect())
}

async fn send_all(
    client: &Client,
    arguments: &Arguments,
    plan: Arc<Plan>,
    tally: &mut Tally,
    progress: &ProgressBar,
) -> Result<()> {
    let mut problems_file: Box<dyn Write> = match &arguments.problems {
        Some(path) => Box::new(BufWriter::new(
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?,
        )),
        None => Box::new(std::io::sink()),
    };
    write!(problems_file, "{}", Problem::csv_header())?;
    let flags = send::RequestFlags { dry_run: arguments.dry_run, update: arguments.update };
    let mut batches = plan.batches(0);
    while let Some(batch) = batches.recv().await.transpose()? {
        let results = send::batch(client, flags, &batch).await?;
        for problem in tally.add(batch, results) {
            write!(problems_file, "{}", problem.to_csv())?;
        }
        progress.set_position(tally.report.rows);
    }
    Ok(problems_file.flush()?)
}
