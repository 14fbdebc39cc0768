//! Carries out what follows from each event on the table's stream.

use aws_lambda_events::dynamodb::{Event, EventRecord};
use aws_lambda_events::streams::{DynamoDbBatchItemFailure, DynamoDbEventResponse};
use deskless_app::background::stream::handle_event;
use deskless_app::{Result, Worker};
use futures::{StreamExt, stream};

/// Records of different partitions that are handled at once.
const MAX_CONCURRENT_PARTITIONS: usize = 16;

/// Handles every record, also those after one that fails, and names the failures. Lambda then
/// delivers again from the first of them, which every effect tolerates.
pub async fn handle(worker: &Worker, batch: Event) -> DynamoDbEventResponse {
    // One ticket's events are handled in order, so that their effects do not race each other. An event that
    // fails is repeated after the later ones.
    let mut partitions: Vec<Vec<EventRecord>> = Vec::new();
    for record in batch.records {
        let pk = |record: &EventRecord| record.change.new_image.get("pk").cloned();
        match partitions.iter_mut().find(|partition| pk(&partition[0]) == pk(&record)) {
            Some(partition) => partition.push(record),
            None => partitions.push(vec![record]),
        }
    }
    let mut response = DynamoDbEventResponse::default();
    response.batch_item_failures = stream::iter(partitions)
        .map(|records| handle_in_order(worker, records))
        .buffered(MAX_CONCURRENT_PARTITIONS)
        .concat()
        .await;
    response
}

async fn handle_in_order(worker: &Worker, records: Vec<EventRecord>) -> Vec<DynamoDbBatchItemFailure> {
    let mut failures = Vec::new();
    for record in records {
        let sequence_number = record.change.sequence_number.clone();
        if let Err(error) = handle_record(worker, record).await {
            tracing::error!(sequence_number, %error, "a stream record failed");
            let mut failure = DynamoDbBatchItemFailure::default();
            failure.item_identifier = sequence_number;
            failures.push(failure);
        }
    }
    failures
}

async fn handle_record(worker: &Worker, record: EventRecord) -> Result<()> {
    match deskless_store::event_in(record.change.new_image)? {
        Some(event) => handle_event(worker, &event).await,
        None => Ok(()),
    }
}
