//! Creating, editing and deleting webhooks, and listing their deliveries.

mod send;

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::WebhookId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::integrations::webhook::{Delivery, MAX_WEBHOOKS, Webhook, WebhookEvents, Webhooks};
use deskless_domain::outbound_url::OutboundUrl;
use deskless_store::{keys, lists};

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};

pub use send::{WebhookClient, WebhookRequest};
pub(crate) use send::{call_webhook, on_event, prefetch};

pub struct WebhookFields {
    pub url: Field<OutboundUrl>,
    /// A new webhook subscribes to all events by default.
    pub events: Field<WebhookEvents>,
    pub active: Field<bool>,
}

/// Oldest first. Here and in the functions below, `company` defaults to the caller's own.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<Webhook>> {
    let (_, webhooks) = load_webhooks(&mut context.begin(), company).await?;
    context.page_of(webhooks.hooks, |hook| hook.id.uuid(), page_request)
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: WebhookId) -> Result<Webhook> {
    let (_, webhooks) = load_webhooks(&mut context.begin(), company).await?;
    Ok(webhooks.hooks[index_of(&webhooks, id)?].clone())
}

pub async fn create(
    context: &RequestContext,
    company: &Field<Slug>,
    fields: &WebhookFields,
) -> Result<Webhook> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let (access, before) = load_webhooks(&mut work, company).await?;
        let url = errors.required(&check_url(context, &fields.url));
        let events = errors.optional(&fields.events);
        let active = errors.optional(&fields.active);
        if before.hooks.len() >= MAX_WEBHOOKS {
            errors.add(
                "company",
                FieldError::other(format!("A company may have at most {MAX_WEBHOOKS} webhooks.")),
            );
        }
        let hook = Webhook {
            id: WebhookId::generate(),
            url: errors.finish_with(url)?,
            events: events.unwrap_or(WebhookEvents(WebhookEvents::ALL.into())),
            active: active.unwrap_or(true),
            secret: deskless_auth::webhook::new_secret(),
            created_at: work.now,
        };
        let event = NewEvent::for_config(
            EventKind::WebhookCreated,
            before.company,
            hook.id.uuid(),
            None,
            Some(&hook),
        );
        save_webhooks(&work, &access, &before, |hooks| hooks.push(hook.clone()), event).await?;
        Ok(hook)
    })
    .await
}

pub async fn edit(
    context: &RequestContext,
    company: &Field<Slug>,
    id: WebhookId,
    fields: &WebhookFields,
) -> Result<Webhook> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let (access, before) = load_webhooks(&mut work, company).await?;
        let index = index_of(&before, id)?;
        let stored = &before.hooks[index];
        let mut hook = before.hooks[index].clone();
        if fields.url.get() != Some(&hook.url) {
            errors.apply(&check_url(context, &fields.url), &mut hook.url);
        }
        errors.apply(&fields.events, &mut hook.events);
        errors.apply(&fields.active, &mut hook.active);
        errors.finish()?;
        if hook != *stored {
            let event = NewEvent::for_config(
                EventKind::WebhookUpdated,
                before.company,
                id.uuid(),
                Some(stored),
                Some(&hook),
            );
            save_webhooks(&work, &access, &before, |hooks| hooks[index] = hook.clone(), event).await?;
        }
        Ok(hook)
    })
    .await
}

pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: WebhookId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = load_webhooks(&mut work, company).await?;
        let event = NewEvent::for_config(
            EventKind::WebhookDeleted,
            before.company,
            id.uuid(),
            Some(&before.hooks[index_of(&before, id)?]),
            None,
        );
        save_webhooks(&work, &access, &before, |hooks| hooks.retain(|hook| hook.id != id), event).await
    })
    .await
}

/// Newest first.
pub async fn deliveries(
    context: &RequestContext,
    company: &Field<Slug>,
    id: WebhookId,
    page_request: &PageRequest,
) -> Result<Paginated<Delivery>> {
    let (access, webhooks) = load_webhooks(&mut context.begin(), company).await?;
    index_of(&webhooks, id)?;
    context
        .list_page(&lists::deliveries(webhooks.company, id), page_request, |delivery| {
            access.delivery(delivery)
        })
        .await
}

fn index_of(webhooks: &Webhooks, id: WebhookId) -> Result<usize> {
    Ok(webhooks.hooks.iter().position(|hook| hook.id == id).ok_or(AccessDenied::NotFound)?)
}

fn check_url(context: &RequestContext, url: &Field<OutboundUrl>) -> Field<OutboundUrl> {
    url.clone()
        .and_then(|url| url.check("A webhook", context.app.settings.webhooks_allow_loopback).map(|()| url))
}

async fn load_webhooks(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
) -> Result<(CompanyAccess, Webhooks)> {
    let access = work.require_company_access(company, Action::ManageIntegrations).await?;
    let webhooks = access.webhooks(work.loader.get(keys::webhooks(access.company_id())).await?)?;
    Ok((access, webhooks))
}

async fn save_webhooks(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    before: &Webhooks,
    edit: impl FnOnce(&mut Vec<Webhook>),
    event: NewEvent,
) -> Result<()> {
    let mut transaction = work.transaction(access.allow(Action::ManageIntegrations)?);
    let mut after = before.clone();
    edit(&mut after.hooks);
    transaction.upsert(before, &mut after)?;
    work.commit(transaction, [event]).await
}
