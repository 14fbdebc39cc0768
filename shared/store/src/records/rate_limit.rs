//! Rate limits, implemented as a sliding log.
//!
//! An item stores the times of the latest hits, newest first. With a limit of N, a hit is allowed if the Nth
//! latest hit is older than the window. So no period of that length ever has more than N hits.

use std::time::Duration;

use aws_sdk_dynamodb::operation::update_item::UpdateItemError;
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue, ReturnValuesOnConditionCheckFailure};
use deskless_auth::keyring::fingerprint;
use deskless_domain::time::Time;
use futures::FutureExt;

use crate::encoding::{number, string};
use crate::item::{Item, PrimaryKey};
use crate::table::retry_on_transaction_conflict;
use crate::{FORMAT, Result, Table};

/// Hits beyond the limit no longer matter. They are removed this many at a time.
const TRIM: usize = 50;

/// Allows at most `limit` hits in any `window`, for one kind of action by one subject, such as an IP address.
pub struct RateLimit {
    key: PrimaryKey,
    limit: usize,
    window: Duration,
}

impl RateLimit {
    /// `subject` is stored only as a digest. `limit` must not be zero.
    pub fn new(kind: &str, subject: &str, limit: usize, window: Duration) -> Self {
        Self {
            key: PrimaryKey { pk: format!("RATE#{kind}#{}", fingerprint(subject)), sk: "RATE".to_owned() },
            limit,
            window,
        }
    }

    fn wait(&self, item: Option<&Item>, now: Time) -> Option<Duration> {
        let nth_latest = hits(item?).get(self.limit - 1)?.as_n().ok()?.parse().ok()?;
        Some((Time::from_micros(nth_latest) + self.window).since(now)).filter(|wait| !wait.is_zero())
    }
}

fn hits(item: &Item) -> &[AttributeValue] {
    item.get("hits").and_then(|hits| hits.as_l().ok()).map_or(&[], Vec::as_slice)
}

impl Table {
    /// How long to wait until all of `rates` allow another hit. `None` if they allow one now.
    pub async fn retry_after(&self, rate_limits: &[RateLimit], now: Time) -> Result<Option<Duration>> {
        let items = self
            .fetch(&rate_limits.iter().map(|rate_limit| rate_limit.key.clone()).collect::<Vec<_>>())
            .await?;
        Ok(rate_limits.iter().filter_map(|rate_limit| rate_limit.wait(items.get(&rate_limit.key), now)).max())
    }

    /// Counts a hit, or returns how long to wait if the limit is reached. A refused hit is not counted.
    pub async fn record_hit(&self, rate_limit: &RateLimit, now: Time) -> Result<Option<Duration>> {
        let nth_latest = format!("hits[{}]", rate_limit.limit - 1);
        let push = (self.update(rate_limit))
            .update_expression("SET hits = list_append(:hit, if_not_exists(hits, :none)), #type = :type, #format = :format, #ttl = :ttl")
            .condition_expression(format!("attribute_not_exists({nth_latest}) OR {nth_latest} <= :old"))
            .set_expression_attribute_names(Some(["type", "format", "ttl"].map(|name| (format!("#{name}"), name.to_owned())).into()))
            .expression_attribute_values(":hit", AttributeValue::L(vec![number(now.micros())]))
            .expression_attribute_values(":none", AttributeValue::L(Vec::new()))
            .expression_attribute_values(":type", string("rate"))
            .expression_attribute_values(":format", number(FORMAT))
            .expression_attribute_values(":ttl", number((now + rate_limit.window).seconds() + 1))
            .expression_attribute_values(":old", number((now - rate_limit.window).micros()))
            .return_values(ReturnValue::UpdatedNew)
            .return_values_on_condition_check_failure(ReturnValuesOnConditionCheckFailure::AllOld);
        match retry_on_transaction_conflict(|| push.clone().send().boxed()).await? {
            Ok(pushed) => {
                let length = pushed.attributes.as_ref().map_or(0, |item| hits(item).len());
                self.trim(rate_limit, length).await?;
                Ok(None)
            }
            Err(error) => match error.as_service_error() {
                Some(UpdateItemError::ConditionalCheckFailedException(full)) => {
                    Ok(Some(rate_limit.wait(full.item(), now).unwrap_or(rate_limit.window)))
                }
                _ => Err(error.into()),
            },
        }
    }

    async fn trim(&self, rate_limit: &RateLimit, length: usize) -> Result<()> {
        if length >= rate_limit.limit + TRIM {
            let surplus: Vec<_> = (rate_limit.limit..rate_limit.limit + TRIM)
                .map(|position| format!("hits[{position}]"))
                .collect();
            self.update(rate_limit)
                .update_expression(format!("REMOVE {}", surplus.join(", ")))
                .send()
                .boxed()
                .await?;
        }
        Ok(())
    }

    fn update(&self, rate_limit: &RateLimit) -> UpdateItemFluentBuilder {
        self.client.update_item().table_name(&self.name).set_key(Some(rate_limit.key.to_item()))
    }
}
