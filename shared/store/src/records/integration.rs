//! The keys of API keys, webhooks and webhook deliveries.

use std::time::Duration;

use deskless_auth::policy::SystemAccess;
use deskless_domain::id::{ApiKeyId, CompanyId, WebhookId};
use deskless_domain::identity::api_key::ApiKey;
use deskless_domain::integrations::webhook::{Delivery, DeliveryId, Webhooks};
use deskless_domain::time::Time;

use super::tenant;
use crate::condition::Condition;
use crate::error::was_written;
use crate::list::Partition;
use crate::{Key, ListQuery, Record, Result, Table};

const DELIVERY_SHARDS: u128 = 8;
const DELIVERY_TTL: Duration = Duration::from_hours(30 * 24);

pub fn api_key(company: CompanyId, id: ApiKeyId) -> Key<ApiKey> {
    Key::new(tenant(company.number()), format!("KEY#{id}"))
}

/// Newest first.
pub fn api_keys(company: CompanyId) -> ListQuery<ApiKey> {
    ListQuery::with_prefix(tenant(company.number()), "KEY#").newest_first()
}

pub fn webhooks(company: CompanyId) -> Key<Webhooks> {
    Key::new(tenant(company.number()), "WEBHOOKS")
}

pub(super) fn delivery_partitions(company: CompanyId) -> impl Iterator<Item = String> {
    (0..DELIVERY_SHARDS).map(move |shard| delivery_partition(company, shard))
}

fn delivery_partition(company: CompanyId, shard: u128) -> String {
    format!("{}#DELIVERIES#{shard}", tenant(company.number()))
}

pub fn delivery(id: DeliveryId) -> Key<Delivery> {
    Key::new(
        delivery_partition(id.company, id.event.uuid().as_u128() % DELIVERY_SHARDS),
        format!("{}#{}#{}", id.hook, id.event, id.kind),
    )
}

/// Newest first.
pub fn deliveries(company: CompanyId, hook: WebhookId) -> ListQuery<Delivery> {
    ListQuery::new(delivery_partitions(company).map(|pk| Partition::Table { pk, prefix: format!("{hook}#") }))
        .newest_first()
}

impl Record for ApiKey {
    record!("api_key", protected, version);

    fn key(&self) -> Key<Self> {
        api_key(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for Webhooks {
    record!("webhooks", protected, version);

    fn key(&self) -> Key<Self> {
        webhooks(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for Delivery {
    record!("delivery", protected, source);

    fn key(&self) -> Key<Self> {
        delivery(self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.id.company)
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.created_at + DELIVERY_TTL)
    }
}

impl Table {
    /// Stores a delivery. One with no attempts never overwrites a stored one, so a replayed event resets
    /// nothing.
    pub async fn save_delivery(&self, _: SystemAccess, delivery: &Delivery) -> Result<()> {
        let condition = if delivery.attempts == 0 { Condition::Absent } else { Condition::Any };
        was_written(self.put(delivery, condition).await).map(drop)
    }
}
