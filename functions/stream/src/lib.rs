//! Runs the side effects of each event on the table's stream.

use aws_lambda_events::dynamodb::Event;
use aws_lambda_events::streams::{DynamoDbBatchItemFailure, DynamoDbEventResponse};
use deskless_app::Worker;
use deskless_app::background::stream::{FailedEvent, handle_events};

/// Handles every record, including those after one that fails, and returns the failures. Lambda then delivers the batch
/// again from the first failure. That is safe, because every side effect tolerates repeats.
pub async fn handle(worker: &Worker, batch: Event) -> DynamoDbEventResponse {
    let mut response = DynamoDbEventResponse::default();
    let (mut events, mut sequence_numbers) = (Vec::new(), Vec::new());
    for record in batch.records {
        let sequence_number = record.change.sequence_number;
        match deskless_store::event_in(record.change.new_image) {
            Ok(Some(event)) => {
                events.push(event);
                sequence_numbers.push(sequence_number);
            }
            Ok(None) => {}
            Err(error) => response.batch_item_failures.push(failure(sequence_number, &error.to_string())),
        }
    }
    for FailedEvent { index, reason } in handle_events(worker, &events).await {
        response.batch_item_failures.push(failure(sequence_numbers[index].take(), &reason));
    }
    response
}

fn failure(sequence_number: Option<String>, error: &str) -> DynamoDbBatchItemFailure {
    tracing::error!(sequence_number, error, "a stream record failed");
    let mut failure = DynamoDbBatchItemFailure::default();
    failure.item_identifier = sequence_number;
    failure
}
