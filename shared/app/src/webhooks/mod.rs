//! Setting up webhooks, and reading what was sent to them.

mod send;

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::WebhookId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::webhook::{Delivery, MAX_WEBHOOKS, Webhook, WebhookEvents, WebhookUrl, Webhooks};
use deskless_store::{feeds, keys};

use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result};

pub use send::{Dialer, Request};

pub struct WebhookFields {
    pub url: Field<WebhookUrl>,
    /// All of them for a new webhook, unless given.
    pub events: Field<WebhookEvents>,
    pub active: Field<bool>,
}

/// Oldest first. `company` is the caller's own unless named, here and below.
pub async fn list(call: &Call, company: &Field<Slug>, paging: &Paging) -> Result<Listed<Webhook>> {
    call.list_of(call.attempt().webhooks(company).await?.1.hooks, |hook| hook.id.uuid(), paging)
}

pub async fn read(call: &Call, company: &Field<Slug>, id: WebhookId) -> Result<Webhook> {
    let (_, all) = call.attempt().webhooks(company).await?;
    Ok(all.hooks[place(&all, id)?].clone())
}

pub async fn create(call: &Call, company: &Field<Slug>, fields: &WebhookFields) -> Result<Webhook> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let (access, before) = attempt.webhooks(company).await?;
        let url = errors.required(&allowed(call, &fields.url));
        let (events, active) = (errors.optional(&fields.events), errors.optional(&fields.active));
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
            created_at: attempt.now,
        };
        let events = NewEvent::for_config(
            EventKind::WebhookCreated,
            before.company,
            hook.id.uuid(),
            None,
            Some(&hook),
        );
        attempt.save_webhooks(&access, &before, |hooks| hooks.push(hook.clone()), events).await?;
        Ok(hook)
    })
    .await
}

pub async fn edit(
    call: &Call,
    company: &Field<Slug>,
    id: WebhookId,
    fields: &WebhookFields,
) -> Result<Webhook> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let (access, before) = attempt.webhooks(company).await?;
        let index = place(&before, id)?;
        let (stored, mut hook) = (&before.hooks[index], before.hooks[index].clone());
        if fields.url.get() != Some(&hook.url) {
            errors.apply(&allowed(call, &fields.url), &mut hook.url);
        }
        errors.apply(&fields.events, &mut hook.events);
        errors.apply(&fields.active, &mut hook.active);
        errors.finish()?;
        if hook != *stored {
            let events = NewEvent::for_config(
                EventKind::WebhookUpdated,
                before.company,
                id.uuid(),
                Some(stored),
                Some(&hook),
            );
            attempt.save_webhooks(&access, &before, |hooks| hooks[index] = hook.clone(), events).await?;
        }
        Ok(hook)
    })
    .await
}

pub async fn delete(call: &Call, company: &Field<Slug>, id: WebhookId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (access, before) = attempt.webhooks(company).await?;
        let events = NewEvent::for_config(
            EventKind::WebhookDeleted,
            before.company,
            id.uuid(),
            Some(&before.hooks[place(&before, id)?]),
            None,
        );
        attempt.save_webhooks(&access, &before, |hooks| hooks.retain(|hook| hook.id != id), events).await
    })
    .await
}

/// Newest first.
pub async fn deliveries(
    call: &Call,
    company: &Field<Slug>,
    id: WebhookId,
    paging: &Paging,
) -> Result<Listed<Delivery>> {
    let (access, all) = call.attempt().webhooks(company).await?;
    place(&all, id)?;
    call.list(&feeds::deliveries(all.company, id), paging, |delivery| access.delivery(delivery)).await
}

fn place(all: &Webhooks, id: WebhookId) -> Result<usize> {
    Ok(all.hooks.iter().position(|hook| hook.id == id).ok_or(AccessDenied::NotFound)?)
}

fn allowed(call: &Call, url: &Field<WebhookUrl>) -> Field<WebhookUrl> {
    url.clone().and_then(|url| url.check(call.app.settings.webhooks_allow_loopback).map(|()| url))
}

impl Attempt<'_> {
    async fn webhooks(&mut self, company: &Field<Slug>) -> Result<(CompanyAccess, Webhooks)> {
        let access = self.office(company, Action::ManageIntegrations).await?;
        let all = access.webhooks(self.reads.get(keys::webhooks(access.company_id())).await?)?;
        Ok((access, all))
    }

    async fn save_webhooks(
        &self,
        access: &CompanyAccess,
        before: &Webhooks,
        amend: impl FnOnce(&mut Vec<Webhook>),
        events: NewEvent,
    ) -> Result<()> {
        let (mut transaction, mut after) =
            (self.change(access.allow(Action::ManageIntegrations)?), before.clone());
        amend(&mut after.hooks);
        transaction.upsert(before, &mut after)?;
        self.commit(transaction, [events]).await
    }
}
