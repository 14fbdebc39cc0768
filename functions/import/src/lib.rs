//! Runs an import job. It is invoked asynchronously with the job's id.
//!
//! Progress is saved after each batch. A later attempt downloads and scans the files again, and goes on from there.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use deskless_app::integrations::imports::{ImportRun, Interruption};
use deskless_app::{Error, Result, Worker};
use deskless_domain::input::Input;
use deskless_domain::integrations::import::ImportedTickets;
use deskless_domain::integrations::import::preview::ImportError;
use deskless_domain::jobs::JobId;
use deskless_import::{Batch, CustomField, InputFile, PartResult, Plan, Settings, Tally};
use futures::future::BoxFuture;

/// Leaves room before Lambda's limit of 15 minutes.
pub const RUN_TIME: Duration = Duration::from_mins(12);
const LEASE_RENEWAL_INTERVAL: Duration = Duration::from_secs(30);

pub fn handle(worker: &Worker, id: JobId) -> BoxFuture<'_, Result<()>> {
    Box::pin(async move {
        let Some(mut run) = ImportRun::take(worker, id).await? else { return Ok(()) };
        let outcome = attempt(&mut run).await;
        run.end(outcome).await
    })
}

async fn attempt(run: &mut ImportRun<'_>) -> Result<(), Interruption> {
    let folder = tempfile::tempdir().map_err(internal)?;
    let files = download(run, folder.path()).await?;
    let plan = scan(run, files).await?;

    let mut tally = Tally::resume(run.import.report.clone());
    let mut problems = Vec::new();
    let mut batches = Arc::new(plan).batches(tally.report.rows);
    while let Some(batch) = with_lease_renewal(run, batches.recv()).await?.transpose()? {
        let results = import_batch(run, &batch).await?;
        let ends_a_row = batch.ends_a_row();
        problems.extend(tally.add(batch, results));
        run.renew_lease(ends_a_row).await?;
        if ends_a_row {
            run.import.report = tally.report.clone();
            run.save_progress(&std::mem::take(&mut problems)).await?;
            if run.is_out_of_time() {
                return Err(Interruption::OutOfTime);
            }
        }
    }
    Ok(())
}

async fn download(run: &mut ImportRun<'_>, folder: &Path) -> Result<Vec<InputFile>, Interruption> {
    let mut files = Vec::new();
    for (index, uploaded) in run.import.files.clone().into_iter().enumerate() {
        let path = folder.join(index.to_string());
        run.download(index, &mut File::create(&path).map_err(internal)?).await?;
        run.renew_lease(false).await?;
        files.push(InputFile { path, name: uploaded.filename.into() });
    }
    Ok(files)
}

/// Stores the preview, even if the files cannot be imported as they are mapped.
async fn scan(run: &mut ImportRun<'_>, files: Vec<InputFile>) -> Result<Plan, Interruption> {
    let definitions = run.custom_fields().await?.into_iter();
    let settings = Settings {
        options: run.import.options.clone(),
        custom_fields: definitions
            .map(|field| CustomField {
                is_public: field.is_public(),
                key: field.key.into(),
                label: field.label.into(),
            })
            .collect(),
        attachments: None,
        creates_staff_fields: true,
    };
    let scanning = tokio::task::spawn_blocking(move || deskless_import::scan(&files, settings));
    let scan = with_lease_renewal(run, scanning)
        .await?
        .map_err(|_| ImportError::new("reading it failed unexpectedly"))?;
    run.import.preview = scan.preview;
    let plan = scan.plan?;
    run.save_progress(&[]).await?;
    Ok(plan)
}

async fn import_batch(run: &ImportRun<'_>, batch: &Batch) -> Result<Vec<PartResult>, Interruption> {
    let tickets = ImportedTickets::read(&batch.tickets()).map_err(internal)?;
    let mut results = Vec::new();
    for (part, result) in batch.parts.iter().zip(run.import_batch(&tickets).await?) {
        for (index, file) in &result.missing_files {
            run.store_file(file, part.files[*index].read().map_err(internal)?).await?;
        }
        let errors = result.problems.sentences();
        results.push(PartResult {
            outcome: result.outcome,
            comparison: result.comparison,
            differences: result.differences.join(", "),
            errors,
            warnings: result.warnings,
        });
    }
    Ok(results)
}

/// Waits for `work`, which runs on another thread and may take longer than the job's lease.
async fn with_lease_renewal<T>(
    run: &mut ImportRun<'_>,
    work: impl Future<Output = T>,
) -> Result<T, Interruption> {
    let mut work = std::pin::pin!(work);
    loop {
        match tokio::time::timeout(LEASE_RENEWAL_INTERVAL, &mut work).await {
            Ok(output) => return Ok(output),
            Err(_) => run.renew_lease(false).await?,
        }
    }
}

fn internal(error: impl ToString) -> Error {
    Error::Internal(error.to_string())
}
