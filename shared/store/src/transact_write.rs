//! DynamoDB's `TransactWriteItems` call: its actions, its limits and its retries.
//!
//! An *action* is one write of the call, with its condition. Nothing here checks a grant or adds an event.
//! `transaction.rs` does that.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use aws_sdk_dynamodb::error::SdkError;
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::types::{ConditionCheck, Delete, Put, TransactWriteItem};
use futures::FutureExt;
use futures::future::BoxFuture;
use uuid::Uuid;

use crate::condition::Condition;
use crate::item::{Item, PrimaryKey};
use crate::list::size_in_response;
use crate::retry::Retries;
use crate::{Error, Result, Table};

/// DynamoDB's limits for one transaction.
const MAX_ITEMS: usize = 100;
const MAX_BYTES: usize = 4_000_000;

pub(crate) enum ItemOperation {
    Put(Item),
    Delete(PrimaryKey),
    Check(PrimaryKey),
}

impl ItemOperation {
    pub(crate) fn key(&self) -> PrimaryKey {
        match self {
            Self::Put(item) => PrimaryKey::of(item),
            Self::Delete(key) | Self::Check(key) => key.clone(),
        }
    }
}

impl Table {
    pub(crate) fn put_action(&self, item: Item, expected: Condition) -> Result<TransactWriteItem> {
        self.action(ItemOperation::Put(item), expected)
    }

    pub(crate) fn delete_action(&self, key: PrimaryKey, expected: Condition) -> Result<TransactWriteItem> {
        self.action(ItemOperation::Delete(key), expected)
    }

    pub(crate) fn send_transaction(&self, actions: Vec<TransactWriteItem>) -> BoxFuture<'_, Result<()>> {
        self.send_with_retries(actions).boxed()
    }

    /// Writes `updates` in one transaction if they fit, and otherwise in several. An update is never divided.
    /// `actions_of` gives the writes of a group of them.
    pub(crate) async fn write_in_groups<U: Sync>(
        &self,
        updates: &[U],
        actions_of: impl Fn(&[U]) -> Result<Vec<TransactWriteItem>>,
    ) -> Result<()> {
        let mut groups = vec![updates];
        while let Some(group) = groups.pop() {
            let actions = actions_of(group)?;
            if group.len() > 1 && !fits_in_transaction(&actions) {
                let (first, second) = group.split_at(group.len() / 2);
                groups.extend([second, first]);
            } else if !actions.is_empty() {
                self.send_transaction(actions).await?;
            }
        }
        Ok(())
    }

    async fn send_with_retries(&self, actions: Vec<TransactWriteItem>) -> Result<()> {
        let request = self.client.transact_write_items().set_transact_items(Some(actions));
        // The idempotency token lets a repeat of a committed transaction succeed without applying twice.
        let mut token = Uuid::new_v4();
        let sent = Arc::new(AtomicU32::new(0));
        let mut retries = Retries::new();
        loop {
            let counter = sent.clone();
            let call = request.clone().client_request_token(token).customize().mutate_request(move |_| {
                counter.fetch_add(1, Ordering::Relaxed);
            });
            let Err(error) = call.send().boxed().await else {
                return Ok(());
            };
            match SdkError::as_service_error(&error) {
                Some(TransactWriteItemsError::TransactionInProgressException(_)) => {}
                Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) => {
                    check_retryable(
                        cancelled.cancellation_reasons().iter().filter_map(|reason| reason.code()).collect(),
                    )?;
                    // Take a new token only if this one was sent just once. If the SDK has retried the call,
                    // an earlier attempt may have committed without our knowing.
                    if sent.compare_exchange(1, 0, Ordering::Relaxed, Ordering::Relaxed).is_ok() {
                        token = Uuid::new_v4();
                    }
                }
                _ => return Err(error.into()),
            }
            retries.wait_or_fail("a transaction keeps being cancelled").await?;
        }
    }

    pub(crate) fn action(&self, write: ItemOperation, expected: Condition) -> Result<TransactWriteItem> {
        let (condition, values) = expected.expression();
        macro_rules! conditional {
            ($builder:expr) => {
                $builder
                    .table_name(&self.name)
                    .set_condition_expression(condition)
                    .set_expression_attribute_values(values)
                    .build()?
            };
        }
        let action = TransactWriteItem::builder();
        let action = match write {
            ItemOperation::Put(item) => action.put(conditional!(Put::builder().set_item(Some(item)))),
            ItemOperation::Delete(key) => {
                action.delete(conditional!(Delete::builder().set_key(Some(key.to_item()))))
            }
            ItemOperation::Check(key) => {
                action.condition_check(conditional!(ConditionCheck::builder().set_key(Some(key.to_item()))))
            }
        };
        Ok(action.build())
    }
}

/// [`size_in_response`] overstates text, but leaves out index keys and the length of binary values. No grouped item
/// has index keys. The largest binary value is a ticket's facts, and a hundred of those are under the limit.
fn fits_in_transaction(actions: &[TransactWriteItem]) -> bool {
    let puts = actions.iter().filter_map(TransactWriteItem::put);
    actions.len() <= MAX_ITEMS && puts.map(|put| size_in_response(put.item())).sum::<usize>() <= MAX_BYTES
}

/// Succeeds if a transaction that was cancelled for these reasons can be retried unchanged.
fn check_retryable(reasons: Vec<&str>) -> Result<()> {
    const TRANSIENT: [&str; 4] =
        ["None", "TransactionConflict", "ThrottlingError", "ProvisionedThroughputExceeded"];
    if reasons.contains(&"ConditionalCheckFailed") {
        Err(Error::Stale)
    } else if reasons.iter().all(|reason| TRANSIENT.contains(reason)) {
        Ok(())
    } else {
        Err(Error::Failed(format!("a transaction was cancelled: {}", reasons.join(", "))))
    }
}
