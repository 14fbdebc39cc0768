//! Sending webhooks. A side effect queues a job for each webhook that subscribes to an event. The job then
//! makes the HTTP request.

use std::time::Duration;

use deskless_domain::SourceItem;
use deskless_domain::events::EventKind;
use deskless_domain::integrations::webhook::{Delivery, DeliveryId, DeliveryStatus, Webhook, WebhookEvents};
use deskless_domain::jobs::{Job, Task};
use deskless_domain::outbound_url::OutboundUrl;
use deskless_domain::time::Time;
use deskless_store::keys;
use futures::future::BoxFuture;
use serde_json::json;

use crate::context::EventContext;
use crate::notifications::mentions::mentioned_people;
use crate::runtime::job_queue;
use crate::{Result, Worker};

const RETRY_PERIOD: Duration = Duration::from_hours(24);
/// More than fit in [`RETRY_PERIOD`]. Only attempts that never finish reach it.
const MAX_ATTEMPTS: u32 = 32;
/// Most failures are brief, so the first retry comes soon. Later retries use the job's own backoff.
const FIRST_RETRY: Duration = Duration::from_secs(5);

pub struct WebhookRequest {
    pub url: OutboundUrl,
    pub headers: [(&'static str, String); 3],
    pub body: String,
}

/// The HTTP client that calls webhooks.
pub trait WebhookClient: Send + Sync {
    /// Returns the response's status code, or the reason why there was no response.
    fn post(&self, request: WebhookRequest) -> BoxFuture<'_, Result<u16, String>>;
}

pub(crate) fn prefetch(context: &mut EventContext) {
    context.loader.prefetch(keys::webhooks(context.company));
}

/// Queues a delivery for each webhook that subscribes to the event.
pub(crate) async fn on_event(mut context: EventContext<'_>) -> Result<()> {
    let EventContext { worker, event, company, ticket, .. } = context;
    if !WebhookEvents::ALL.contains(&event.details.kind) {
        return Ok(());
    }
    let webhooks =
        context.loader.get(keys::webhooks(company)).await?.map(|webhooks| worker.system.open(webhooks));
    let Some(webhooks) = webhooks.filter(|webhooks| !webhooks.hooks.is_empty()) else {
        return Ok(());
    };
    let mentioned = worker.read_people(mentioned_people(&context).await?).await?;
    let mentioned: Vec<_> =
        mentioned.iter().filter(|person| person.is_staff_of(company)).map(|person| person.id).collect();
    let kinds: Vec<_> =
        event.details.kinds().chain((!mentioned.is_empty()).then_some(EventKind::TicketMentioned)).collect();
    for kind in kinds {
        let mut data = event.payload(company, ticket);
        data["ticket_number"] = ticket.number().into();
        if kind == EventKind::TicketMentioned {
            data["user_ids"] = json!(mentioned);
        }
        let body = json!({"type": kind, "timestamp": event.at, "data": data}).to_string();
        for hook in &webhooks.hooks {
            if hook.active && hook.events.0.contains(&kind) && hook.created_at <= event.at {
                let id = DeliveryId { company, hook: hook.id, event: event.id, kind };
                queue_delivery(worker, id, &body).await?;
            }
        }
    }
    Ok(())
}

async fn queue_delivery(worker: &Worker, id: DeliveryId, body: &str) -> Result<()> {
    let now = worker.clock.now();
    let delivery = Delivery {
        id,
        source: SourceItem::default(),
        body: body.to_owned(),
        status: DeliveryStatus::Pending,
        attempts: 0,
        response_status: None,
        error: None,
        next_attempt_at: Some(now),
        created_at: now,
    };
    worker.table.save_delivery(worker.system, &delivery).await?;
    job_queue::dispatch(worker, Job::new(id.event, Task::Webhook(id), now)).await
}

/// Makes one delivery attempt. Returns the time of the next attempt, if there will be one.
pub(crate) async fn call_webhook(
    worker: &Worker,
    client: &dyn WebhookClient,
    job: &mut Job,
    id: DeliveryId,
) -> Result<Option<Time>> {
    let (delivery, webhooks) =
        futures::try_join!(worker.read(keys::delivery(id)), worker.read(keys::webhooks(id.company)))?;
    let hook = webhooks.and_then(|webhooks| webhooks.hooks.into_iter().find(|hook| hook.id == id.hook));
    let Some((mut delivery, hook)) = delivery.zip(hook) else { return Ok(None) };
    let response = if job.failures < MAX_ATTEMPTS {
        post_signed(client, &hook, &delivery, worker.clock.now()).await
    } else {
        Err("The last attempt did not finish.".to_owned())
    };
    record_attempt(&mut delivery, job, &hook, response, worker.clock.now());
    worker.table.save_delivery(worker.system, &delivery).await?;
    Ok(delivery.next_attempt_at)
}

async fn post_signed(
    client: &dyn WebhookClient,
    hook: &Webhook,
    delivery: &Delivery,
    now: Time,
) -> Result<u16, String> {
    if !hook.active {
        return Err("The webhook is turned off.".to_owned());
    }
    let message_id = delivery.id.message_id();
    let headers = deskless_auth::webhook::headers(&hook.secret, &message_id, now.seconds(), &delivery.body);
    client.post(WebhookRequest { url: hook.url.clone(), headers, body: delivery.body.clone() }).await
}

/// Updates the delivery and its job with the response, and decides whether to retry. A `410 Gone` is final.
fn record_attempt(
    delivery: &mut Delivery,
    job: &mut Job,
    hook: &Webhook,
    response: Result<u16, String>,
    now: Time,
) {
    let is_accepted = response.as_ref().is_ok_and(|status| (200..300).contains(status));
    let may_retry = hook.active && response != Ok(410) && now < delivery.created_at + RETRY_PERIOD;
    delivery.next_attempt_at = None;
    if is_accepted {
        delivery.status = DeliveryStatus::Delivered;
    } else if may_retry {
        let delay = if job.failures == 0 { FIRST_RETRY } else { job.retry_delay() };
        delivery.status = DeliveryStatus::Pending;
        delivery.next_attempt_at = Some(now + delay);
    } else {
        delivery.status = DeliveryStatus::Failed;
    }
    delivery.response_status = response.as_ref().ok().copied();
    delivery.error = response.err();
    delivery.attempts += 1;
    job.failures += u32::from(!is_accepted);
}
