//! Carries out what follows from each event on the table's stream.

use aws_lambda_events::dynamodb::{Event, EventRecord};
use aws_lambda_events::streams::{DynamoDbBatchItemFailure, DynamoDbEventResponse};
use deskless_app::{Result, Worker};

/// Handles every record, also those after one that fails, and names the failures. Lambda then
/// delivers again from the first of them, which every effect tolerates.
pub async fn handle(worker: &Worker, batch: Event) -> DynamoDbEventResponse {
    let mut response = DynamoDbEventResponse::default();
    for record in batch.records {
        let sequence_number = record.change.sequence_number.clone();
        if let Err(error) = follow(worker, record).await {
            tracing::error!(sequence_number, %error, "a stream record failed");
            let mut failure = DynamoDbBatchItemFailure::default();
            failure.item_identifier = sequence_number;
            response.batch_item_failures.push(failure);
        }
    }
    response
}

async fn follow(worker: &Worker, record: EventRecord) -> Result<()> {
    match deskless_store::event_in(record.change.new_image)? {
        Some(event) => worker.follow(&event).await,
        None => Ok(()),
    }
}
