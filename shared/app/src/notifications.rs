//! Reading one's own notifications.

use deskless_auth::Caller;
use deskless_domain::id::EventId;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors};
use deskless_domain::notification::Notification;
use deskless_store::{Pagination, feeds, keys};
use serde_json::{Value, json};

use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result};

/// What one transaction can mark.
const AT_ONCE: usize = 100;

#[derive(Clone)]
pub struct NotificationIds(Vec<EventId>);

impl Input for NotificationIds {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut ids: Vec<EventId> = deskless_domain::input::list(value, AT_ONCE)?;
        ids.sort_unstable();
        ids.dedup();
        Ok(Self(ids))
    }

    fn schema() -> Value {
        json!({"type": "array", "items": EventId::schema(), "maxItems": AT_ONCE})
    }
}

/// Newest first.
pub async fn list(call: &Call, only_unread: &Field<bool>, paging: &Paging) -> Result<Listed<Notification>> {
    let caller = call.attempt().caller_in_person().await?;
    let mut errors = ValidationErrors::default();
    let only_unread = errors.optional(only_unread).unwrap_or_default();
    call.window_unless(paging, errors)?;
    call.list(&feeds::notifications(caller.person().id, only_unread), paging, Some).await
}

/// Marks those named as read, or all of them.
pub async fn mark_read(call: &Call, ids: &Field<NotificationIds>) -> Result<()> {
    let caller = call.attempt().caller_in_person().await?;
    if !ids.is_absent() {
        let NotificationIds(ids) = ValidationErrors::only(ids)?;
        return retrying(|| async { call.attempt().mark(&caller, &ids).await }).await;
    }
    let (unread, mut after) = (feeds::notifications(caller.person().id, true), None);
    loop {
        let page = call
            .app
            .table
            .page(&unread, Pagination::new(after, AT_ONCE), |notification| Some(notification.id))
            .await?;
        after = page.next.clone();
        let ids: Vec<_> = page.into_items().collect();
        retrying(|| async { call.attempt().mark(&caller, &ids).await }).await?;
        if after.is_none() {
            return Ok(());
        }
    }
}

impl Attempt<'_> {
    async fn mark(&mut self, caller: &Caller, ids: &[EventId]) -> Result<()> {
        let (mut transaction, key) = (self.change(caller.allow_own_records()?), |id: &EventId| {
            keys::notification(caller.person().id, *id)
        });
        ids.iter().for_each(|id| self.reads.prefetch(key(id)));
        for id in ids {
            if let Some(unread) =
                self.reads.get(key(id)).await?.filter(|notification| notification.read_at.is_none())
            {
                transaction
                    .update(&unread, &mut Notification { read_at: Some(self.now), ..unread.clone() })?;
            }
        }
        Ok(self.table.commit_without_event(transaction).await?)
    }
}
