//! The count of the emails that one founder's companies have sent in a day.

use std::time::Duration;

use deskless_domain::mail::quota::{MailQuota, MailUsage};
use deskless_domain::time::Time;

use crate::encoding::{integer, number};
use crate::error::was_written;
use crate::item::PrimaryKey;
use crate::table::send_update;
use crate::{Error, Result, Table};

const KEPT_FOR: Duration = Duration::from_hours(48);

fn key(quota: MailQuota, now: Time) -> PrimaryKey {
    PrimaryKey { pk: format!("QUOTA#{}", quota.founder.number()), sk: now.date().to_string() }
}

impl Table {
    pub async fn mail_usage(&self, quota: MailQuota, now: Time) -> Result<MailUsage> {
        let item = self.fetch_or_empty(&key(quota, now)).await?;
        let count = |name: &str| integer(&item, name).unwrap_or(0);
        Ok(MailUsage { sent: count("sent"), automatic: count("automated") })
    }

    /// Counts one email. Returns false, and counts nothing, if the quota has no room for it today.
    pub async fn count_mail(&self, quota: MailQuota, is_automatic: bool, now: Time) -> Result<bool> {
        let automatic_limit = if is_automatic { quota.limit.for_automatic_mail() } else { quota.limit.0 };
        if automatic_limit == 0 {
            return Ok(false);
        }
        let count = self
            .update_or_create(&key(quota, now), "mail_quota")
            .update_expression(
                "SET #type = :type, #format = :format, #ttl = :ttl ADD sent :one, automated :automated",
            )
            .condition_expression(
                "attribute_not_exists(sent) OR (sent < :limit AND automated < :automatic_limit)",
            )
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":ttl", number((now + KEPT_FOR).seconds()))
            .expression_attribute_values(":one", number(1))
            .expression_attribute_values(":automated", number(u8::from(is_automatic)))
            .expression_attribute_values(":limit", number(quota.limit.0))
            .expression_attribute_values(":automatic_limit", number(automatic_limit));
        was_written(send_update(count).await?.map_err(Error::from))
    }
}
