//! Rate limits, implemented as a sliding log.
//!
//! An item stores the times of the latest hits, newest first. With a limit of N, a hit is allowed if the Nth
//! latest hit is older than the window. So no period of that length ever has more than N hits.

use std::time::Duration;

use aws_sdk_dynamodb::operation::update_item::UpdateItemError;
use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue, ReturnValuesOnConditionCheckFailure};
use deskless_auth::keyring::fingerprint;
use deskless_domain::time::Time;

use crate::encoding::{integer, number};
use crate::item::{Item, PrimaryKey};
use crate::table::send_update;
use crate::{Result, Table};

/// Hits beyond the limit no longer matter. They are removed this many at a time.
const TRIM: usize = 50;

/// Where the hits of one kind of action by one subject, such as an IP address, are counted, and for how long.
pub struct RateLimitKey {
    item: PrimaryKey,
    window: Duration,
}

/// Allows at most `limit` hits in any window.
pub struct RateLimit {
    key: RateLimitKey,
    limit: usize,
}

impl RateLimitKey {
    /// `subject` is stored only as a digest.
    pub fn new(kind: &str, subject: &str, window: Duration) -> Self {
        Self {
            item: PrimaryKey { pk: format!("RATE#{kind}#{}", fingerprint(subject)), sk: "RATE".to_owned() },
            window,
        }
    }

    fn wait(&self, item: &Item, limit: usize, now: Time) -> Option<Duration> {
        let nth_latest = hits(item).get(limit.checked_sub(1)?)?.as_n().ok()?.parse().ok()?;
        Some((Time::from_micros(nth_latest) + self.window).since(now)).filter(|wait| !wait.is_zero())
    }
}

impl RateLimit {
    /// `limit` must not be zero.
    pub fn new(key: RateLimitKey, limit: usize) -> Self {
        Self { key, limit }
    }

    fn wait(&self, item: Option<&Item>, now: Time) -> Option<Duration> {
        self.key.wait(item?, self.limit, now)
    }
}

fn hits(item: &Item) -> &[AttributeValue] {
    item.get("hits").and_then(|hits| hits.as_l().ok()).map_or(&[], Vec::as_slice)
}

impl Table {
    /// How long to wait until all of `rate_limits` allow another hit. `None` if they allow one now.
    pub async fn retry_after(&self, rate_limits: &[RateLimit], now: Time) -> Result<Option<Duration>> {
        let keys: Vec<_> = rate_limits.iter().map(|rate_limit| rate_limit.key.item.clone()).collect();
        let items = self.fetch(&keys).await?;
        let wait = |rate_limit: &RateLimit| rate_limit.wait(items.get(&rate_limit.key.item), now);
        Ok(rate_limits.iter().filter_map(wait).max())
    }

    /// Whether another hit would be refused now. This uses the limit that was stored with the latest hit, so the
    /// caller need not know it.
    pub async fn is_at_limit(&self, key: &RateLimitKey, now: Time) -> Result<bool> {
        let item = self.fetch_or_empty(&key.item).await?;
        Ok(integer(&item, "limit").and_then(|limit| key.wait(&item, limit, now)).is_some())
    }

    /// Counts a hit, or returns how long to wait if the limit is reached. A refused hit is not counted.
    pub async fn record_hit(&self, rate_limit: &RateLimit, now: Time) -> Result<Option<Duration>> {
        let nth_latest = format!("hits[{}]", rate_limit.limit - 1);
        let expression = "SET hits = list_append(:hit, if_not_exists(hits, :none)), \
                          #type = :type, #format = :format, #ttl = :ttl, #limit = :limit";
        let push = (self.update_or_create(&rate_limit.key.item, "rate"))
            .update_expression(expression)
            .condition_expression(format!("attribute_not_exists({nth_latest}) OR {nth_latest} <= :old"))
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_names("#limit", "limit")
            .expression_attribute_values(":hit", AttributeValue::L(vec![number(now.micros())]))
            .expression_attribute_values(":none", AttributeValue::L(Vec::new()))
            .expression_attribute_values(":ttl", number((now + rate_limit.key.window).seconds() + 1))
            .expression_attribute_values(":limit", number(rate_limit.limit))
            .expression_attribute_values(":old", number((now - rate_limit.key.window).micros()))
            .return_values(ReturnValue::UpdatedNew)
            .return_values_on_condition_check_failure(ReturnValuesOnConditionCheckFailure::AllOld);
        match send_update(push).await? {
            Ok(pushed) => {
                let length = pushed.attributes.as_ref().map_or(0, |item| hits(item).len());
                self.trim(rate_limit, length).await?;
                Ok(None)
            }
            Err(error) => match error.as_service_error() {
                Some(UpdateItemError::ConditionalCheckFailedException(full)) => {
                    Ok(Some(rate_limit.wait(full.item(), now).unwrap_or(rate_limit.key.window)))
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
            let remove =
                self.update(&rate_limit.key.item).update_expression(format!("REMOVE {}", surplus.join(", ")));
            send_update(remove).await??;
        }
        Ok(())
    }
}
