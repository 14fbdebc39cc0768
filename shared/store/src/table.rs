//! The DynamoDB client, and the basic reads and writes that the rest of the crate builds on.

use std::collections::{HashMap, HashSet};

use aws_sdk_dynamodb::Client;
use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};
use aws_sdk_dynamodb::operation::query::builders::QueryFluentBuilder;
use aws_sdk_dynamodb::types::{DeleteRequest, KeysAndAttributes, WriteRequest};
use aws_types::SdkConfig;
use futures::FutureExt;

use crate::encoding::{encode, string};
use crate::error::is_throttled;
use crate::item::{Item, PrimaryKey};
use crate::transaction::Condition;
use crate::{Backoff, BatchLoader, Record, Result};

/// DynamoDB's limits for one call.
pub(crate) const BATCH_READ: usize = 100;
const BATCH_WRITE: usize = 25;

/// How many times to retry what the SDK does not retry itself: conflicts and unprocessed items.
pub(crate) const RETRIES: u32 = 8;

#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) client: Client,
    pub(crate) name: String,
}

impl Table {
    pub fn new(config: &SdkConfig, name: String) -> Self {
        Self { client: Client::new(config), name }
    }

    pub fn loader(&self) -> BatchLoader<'_> {
        BatchLoader::new(self)
    }

    /// Succeeds if the table answers a read.
    pub async fn ping(&self) -> Result<()> {
        self.fetch(&[PrimaryKey::claim("HEALTH".to_owned())]).await.map(drop)
    }

    /// A consistent query of the items from `first` to the sort key `last`, both included.
    pub(crate) fn query_between(&self, first: PrimaryKey, last: String) -> QueryFluentBuilder {
        (self.client.query().table_name(&self.name).consistent_read(true))
            .key_condition_expression("pk = :pk AND sk BETWEEN :low AND :high")
            .expression_attribute_values(":pk", string(first.pk))
            .expression_attribute_values(":low", string(first.sk))
            .expression_attribute_values(":high", string(last))
    }

    /// Reads items consistently. Keys that have no item are missing from the result.
    pub(crate) async fn fetch(&self, primary_keys: &[PrimaryKey]) -> Result<HashMap<PrimaryKey, Item>> {
        // A request may contain each key only once, but a lagging index can return one item at two positions.
        let primary_keys: Vec<PrimaryKey> =
            primary_keys.iter().collect::<HashSet<_>>().into_iter().cloned().collect();
        let batches = futures::future::try_join_all(
            primary_keys.chunks(BATCH_READ).map(|batch| self.fetch_batch(batch)),
        );
        Ok(batches.await?.into_iter().flatten().map(|item| (PrimaryKey::of(&item), item)).collect())
    }

    async fn fetch_batch(&self, primary_keys: &[PrimaryKey]) -> Result<Vec<Item>> {
        let mut keys: Vec<Item> = primary_keys.iter().map(PrimaryKey::to_item).collect();
        let mut items = Vec::new();
        let mut backoff = Backoff::new(RETRIES);
        loop {
            let requested = keys.len();
            let wanted = KeysAndAttributes::builder().set_keys(Some(keys)).consistent_read(true).build()?;
            let response =
                self.client.batch_get_item().request_items(&self.name, wanted).send().boxed().await?;
            items.extend(response.responses.into_iter().flat_map(HashMap::into_values).flatten());
            keys = response
                .unprocessed_keys
                .into_iter()
                .flat_map(HashMap::into_values)
                .flat_map(|unprocessed| unprocessed.keys)
                .collect();
            if keys.is_empty() {
                return Ok(items);
            }
            backoff.after_batch(requested, keys.len()).await?;
        }
    }

    /// Writes one record on its own, with no event.
    pub(crate) async fn put<T: Record>(&self, record: &T, condition: Condition) -> Result<()> {
        self.put_item(encode(record)?, condition).await
    }

    pub(crate) async fn put_item(&self, item: Item, condition: Condition) -> Result<()> {
        let (expression, values) = condition.expression();
        let put = (self.client.put_item().table_name(&self.name).set_item(Some(item)))
            .set_condition_expression(expression)
            .set_expression_attribute_values(values);
        retry_on_transaction_conflict(|| put.clone().send().boxed()).await??;
        Ok(())
    }

    /// Deletes items unconditionally. The keys must be distinct.
    pub(crate) async fn remove(&self, primary_keys: &[PrimaryKey]) -> Result<()> {
        let delete = |primary_key: &PrimaryKey| {
            let request = DeleteRequest::builder().set_key(Some(primary_key.to_item())).build()?;
            Ok(WriteRequest::builder().delete_request(request).build())
        };
        self.write_all(primary_keys.iter().map(delete).collect::<Result<_>>()?).await
    }

    pub(crate) async fn write_all(&self, mut pending: Vec<WriteRequest>) -> Result<()> {
        let mut backoff = Backoff::new(RETRIES);
        while !pending.is_empty() {
            let batch = pending.split_off(pending.len().saturating_sub(BATCH_WRITE));
            let send =
                || self.client.batch_write_item().request_items(&self.name, batch.clone()).send().boxed();
            let unprocessed = match retry_on_transaction_conflict(send).await? {
                Ok(response) => {
                    response.unprocessed_items.into_iter().flat_map(HashMap::into_values).flatten().collect()
                }
                // DynamoDB returns a throttling error when it processed none of the batch.
                Err(error) if is_throttled(&error) => batch.clone(),
                Err(error) => return Err(error.into()),
            };
            backoff.after_batch(batch.len(), unprocessed.len()).await?;
            pending.extend(unprocessed);
        }
        Ok(())
    }
}

/// Retries a non-transactional write while it conflicts with a transaction on the same item. The SDK does not
/// retry that error. The inner result is the result of the write.
pub(crate) async fn retry_on_transaction_conflict<T, E: ProvideErrorMetadata, F>(
    send: impl Fn() -> F,
) -> Result<Result<T, SdkError<E>>>
where
    F: Future<Output = Result<T, SdkError<E>>>,
{
    let mut backoff = Backoff::new(RETRIES);
    loop {
        match send().await {
            Err(error) if error.code() == Some("TransactionConflictException") => {}
            outcome => return Ok(outcome),
        }
        backoff.wait_or_fail("a write keeps meeting transactions").await?;
    }
}
