//! The DynamoDB client, and the basic reads and writes that the rest of the crate builds on.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use aws_sdk_dynamodb::Client;
use aws_sdk_dynamodb::config::retry::{RetryConfig, RetryPartition, TokenBucket};
use aws_sdk_dynamodb::config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::config::{BehaviorVersion, Builder, HttpClient, Region, StalledStreamProtectionConfig};
use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};
use aws_sdk_dynamodb::operation::query::builders::QueryFluentBuilder;
use aws_sdk_dynamodb::operation::query::{QueryError, QueryOutput};
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::operation::update_item::{UpdateItemError, UpdateItemOutput};
use aws_sdk_dynamodb::types::{DeleteRequest, KeysAndAttributes, WriteRequest};
use aws_smithy_async::future::pagination_stream::PaginationStream;
use aws_types::SdkConfig;
use deskless_aws::{MAX_ATTEMPTS, Timeouts};
use futures::FutureExt;
use futures::future::{BoxFuture, try_join_all};

use crate::condition::Condition;
use crate::encoding::{encode, number, string};
use crate::error::is_throttled;
use crate::item::{Item, PrimaryKey};
use crate::retry::Retries;
use crate::{BatchLoader, FORMAT, Record, Result};

/// DynamoDB's limits for one call.
pub(crate) const BATCH_READ: usize = 100;
const BATCH_WRITE: usize = 25;

#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) client: Client,
    pub(crate) name: String,
}

impl Table {
    pub fn new(config: SdkConfig, name: String) -> Self {
        Self::with_config((&config).into(), name)
    }

    /// A table whose calls go to `http_client` unsigned. It is for an engine in the same process.
    pub fn embedded(http_client: impl HttpClient + 'static, name: String) -> Self {
        // The SDK has one quota of retries for a process. On Lambda, that is one for each function.
        let own_quota = RetryPartition::custom("embedded").token_bucket(TokenBucket::default());
        let config = (Builder::new().http_client(http_client).allow_no_auth())
            .retry_partition(own_quota.build())
            .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
            .region(Region::from_static("local"))
            .endpoint_url("http://127.0.0.1");
        Self::with_config(config, name)
    }

    fn with_config(config: Builder, name: String) -> Self {
        let retries = RetryConfig::standard()
            .with_max_attempts(MAX_ATTEMPTS)
            .with_initial_backoff(Duration::from_millis(25));
        let timeouts = TimeoutConfig::builder()
            .connect_timeout(Timeouts::DEFAULT.connect)
            .operation_attempt_timeout(Timeouts::DEFAULT.attempt)
            .operation_timeout(Timeouts::DEFAULT.total);
        let config = (config.behavior_version(BehaviorVersion::latest()))
            .retry_config(retries)
            .timeout_config(timeouts.build());
        Self { client: Client::from_conf(config.build()), name }
    }

    pub fn loader(&self) -> BatchLoader<'_> {
        BatchLoader::new(self)
    }

    /// Succeeds if the table answers a read.
    pub async fn ping(&self) -> Result<()> {
        self.fetch(&[PrimaryKey::claim("HEALTH".to_owned())]).await.map(drop)
    }

    /// The pages of a consistent query of a whole partition.
    pub(crate) fn query_partition(
        &self,
        pk: String,
    ) -> PaginationStream<Result<QueryOutput, SdkError<QueryError>>> {
        (self.client.query().table_name(&self.name).consistent_read(true))
            .key_condition_expression("pk = :pk")
            .expression_attribute_values(":pk", string(pk))
            .into_paginator()
            .send()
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
    pub(crate) fn fetch(
        &self,
        primary_keys: &[PrimaryKey],
    ) -> BoxFuture<'_, Result<HashMap<PrimaryKey, Item>>> {
        // A request may contain each key only once, but a lagging index can return one item at two positions.
        let primary_keys: Vec<PrimaryKey> =
            primary_keys.iter().collect::<HashSet<_>>().into_iter().cloned().collect();
        Box::pin(async move {
            let batches =
                try_join_all(primary_keys.chunks(BATCH_READ).map(|batch| self.fetch_batch(batch))).await?;
            Ok(batches.into_iter().flatten().map(|item| (PrimaryKey::of(&item), item)).collect())
        })
    }

    /// Reads one item consistently. A missing item is returned as one with no attributes.
    pub(crate) async fn fetch_or_empty(&self, key: &PrimaryKey) -> Result<Item> {
        Ok(self.fetch(std::slice::from_ref(key)).await?.remove(key).unwrap_or_default())
    }

    async fn fetch_batch(&self, primary_keys: &[PrimaryKey]) -> Result<Vec<Item>> {
        let mut keys: Vec<Item> = primary_keys.iter().map(PrimaryKey::to_item).collect();
        let mut items = Vec::new();
        let mut retries = Retries::new();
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
            retries.after_batch(requested, keys.len()).await?;
        }
    }

    /// Writes one record on its own, with no event.
    pub(crate) async fn put<T: Record>(&self, record: &T, condition: Condition) -> Result<()> {
        self.put_item(encode(record)?, condition).await
    }

    pub(crate) fn put_item(&self, item: Item, condition: Condition) -> BoxFuture<'_, Result<()>> {
        let (expression, values) = condition.expression();
        let put = (self.client.put_item().table_name(&self.name).set_item(Some(item)))
            .set_condition_expression(expression)
            .set_expression_attribute_values(values);
        Box::pin(async move {
            retry_on_transaction_conflict(|| put.clone().send().boxed()).await??;
            Ok(())
        })
    }

    /// Starts an update of one item, for [`send_update`].
    pub(crate) fn update(&self, key: &PrimaryKey) -> UpdateItemFluentBuilder {
        self.client.update_item().table_name(&self.name).set_key(Some(key.to_item()))
    }

    /// Like [`Table::update`], for an item that the update may create. The update's expression must contain
    /// `SET #type = :type, #format = :format`.
    pub(crate) fn update_or_create(&self, key: &PrimaryKey, tag: &str) -> UpdateItemFluentBuilder {
        self.update(key)
            .expression_attribute_names("#type", "type")
            .expression_attribute_names("#format", "format")
            .expression_attribute_values(":type", string(tag))
            .expression_attribute_values(":format", number(FORMAT))
    }

    /// Deletes items unconditionally. The keys must be distinct.
    pub(crate) async fn remove(&self, primary_keys: &[PrimaryKey]) -> Result<()> {
        let delete = |primary_key: &PrimaryKey| {
            let request = DeleteRequest::builder().set_key(Some(primary_key.to_item())).build()?;
            Ok(WriteRequest::builder().delete_request(request).build())
        };
        self.write_all(primary_keys.iter().map(delete).collect::<Result<_>>()?).await
    }

    pub(crate) fn write_all(&self, writes: Vec<WriteRequest>) -> BoxFuture<'_, Result<()>> {
        self.write_in_batches(writes).boxed()
    }

    async fn write_in_batches(&self, mut pending: Vec<WriteRequest>) -> Result<()> {
        let mut retries = Retries::new();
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
            retries.after_batch(batch.len(), unprocessed.len()).await?;
            pending.extend(unprocessed);
        }
        Ok(())
    }
}

/// Sends an update, with retries. The inner result is that of the update, whose condition may have failed.
pub(crate) fn send_update(
    update: UpdateItemFluentBuilder,
) -> BoxFuture<'static, Result<Result<UpdateItemOutput, SdkError<UpdateItemError>>>> {
    retry_on_transaction_conflict(move || update.clone().send().boxed()).boxed()
}

/// Retries a non-transactional write while it conflicts with a transaction on the same item. The SDK does not
/// retry that error. The inner result is the result of the write.
async fn retry_on_transaction_conflict<T, E: ProvideErrorMetadata, F>(
    send: impl Fn() -> F,
) -> Result<Result<T, SdkError<E>>>
where
    F: Future<Output = Result<T, SdkError<E>>>,
{
    let mut retries = Retries::new();
    loop {
        match send().await {
            Err(error) if error.code() == Some("TransactionConflictException") => {}
            outcome => return Ok(outcome),
        }
        retries.wait_or_fail("a write keeps meeting transactions").await?;
    }
}
