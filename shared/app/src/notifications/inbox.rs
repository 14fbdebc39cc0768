//! Listing one's own notifications, and marking them as read.

use deskless_auth::Caller;
use deskless_domain::id::EventId;
use deskless_domain::input::{Field, FieldError, Input, ValidationErrors};
use deskless_domain::notifications::Notification;
use deskless_store::{Pagination, keys, lists};
use serde_json::{Value, json};

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};

/// The most notifications that one transaction can mark as read.
pub(super) const MAX_BATCH: usize = 100;

#[derive(Clone)]
pub struct NotificationIds(Vec<EventId>);

impl Input for NotificationIds {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut ids: Vec<EventId> = deskless_domain::input::list(value, MAX_BATCH)?;
        ids.sort_unstable();
        ids.dedup();
        Ok(Self(ids))
    }

    fn schema() -> Value {
        json!({"type": "array", "items": EventId::schema(), "maxItems": MAX_BATCH})
    }
}

/// Newest first.
pub async fn list(
    context: &RequestContext,
    only_unread: &Field<bool>,
    page_request: &PageRequest,
) -> Result<Paginated<Notification>> {
    let caller = context.begin().session_caller().await?;
    let mut errors = ValidationErrors::default();
    let only_unread = errors.optional(only_unread).unwrap_or_default();
    let pagination = context.finish_with_pagination(page_request, errors)?;
    let visible = |notification: Notification| caller.reaches(notification.company).then_some(notification);
    let list = lists::notifications(caller.person().id, only_unread);
    let mut page = context.app.table.page(&list, pagination.clone(), visible).await?;
    if caller.only_company().is_some() {
        while page.rows.is_empty() && page.next.is_some() {
            page =
                context.app.table.page(&list, pagination.clone().starting_after(page.next), visible).await?;
        }
        // The cursor must not be the position of another company's notification, which names its ticket.
        page.next = page.next.and(page.rows.last().map(|(position, _)| position.clone()));
    }
    Ok(context.paginated(page_request, page))
}

/// Marks the notifications in `ids` as read. If `ids` is absent, marks all of them.
pub async fn mark_read(context: &RequestContext, ids: &Field<NotificationIds>) -> Result<()> {
    let caller = context.begin().session_caller().await?;
    if !ids.is_absent() {
        let NotificationIds(ids) = ValidationErrors::only(ids)?;
        return mark_ids_read(context, &caller, &ids).await;
    }
    let unread = lists::notifications(caller.person().id, true);
    let mut pages = context.app.table.paginate(&unread, Pagination::new(None, MAX_BATCH));
    while let Some(ids) = pages.next_page(|notification| Some(notification.id)).await? {
        mark_ids_read(context, &caller, &ids).await?;
    }
    Ok(())
}

async fn mark_ids_read(context: &RequestContext, caller: &Caller, ids: &[EventId]) -> Result<()> {
    retry_on_conflict(|| async { mark_batch_read(&mut context.begin(), caller, ids, |_| true).await })
        .await?;
    Ok(())
}

/// Marks those of the notifications that are unread and `is_wanted`. Returns how many they were.
pub(super) async fn mark_batch_read(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    ids: &[EventId],
    is_wanted: impl Fn(&Notification) -> bool,
) -> Result<usize> {
    let mut transaction = work.transaction(caller.allow_own_records()?);
    let notification_keys = ids.iter().map(|id| keys::notification(caller.person().id, *id));
    let mut unread = work.loader.get_all(notification_keys.collect()).await?;
    unread.retain(|notification| {
        notification.read_at.is_none() && caller.reaches(notification.company) && is_wanted(notification)
    });
    for before in &unread {
        transaction.update(before, &mut Notification { read_at: Some(work.now), ..before.clone() })?;
    }
    work.table.commit_without_event(transaction).await?;
    Ok(unread.len())
}
