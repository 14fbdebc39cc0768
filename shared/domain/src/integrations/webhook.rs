//! Webhooks, and the record of what was sent to them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::events::{Audited, EventKind};
use crate::id::{CompanyId, EventId, WebhookId};
use crate::input::{FieldError, Input, choose, list};
use crate::outbound_url::OutboundUrl;
use crate::time::Time;
use crate::{SourceItem, is_default};

pub const MAX_WEBHOOKS: usize = 20;
const MAX_LISTED_EVENTS: usize = 50;

/// All of a company's webhooks. They are in one record, because they are read for each of the company's
/// events.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Webhooks {
    pub company: CompanyId,
    /// Zero until the first webhook is created.
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub hooks: Vec<Webhook>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Webhook {
    pub id: WebhookId,
    pub url: OutboundUrl,
    pub events: WebhookEvents,
    pub active: bool,
    pub secret: String,
    pub created_at: Time,
}

impl Audited for Webhook {
    /// The URL is redacted because it often contains a secret of the receiver.
    const REDACTED_FIELDS: &[&str] = &["url"];
    const IGNORED_FIELDS: &[&str] = &["id", "secret", "created_at"];
}

/// The events that a webhook is called for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WebhookEvents(pub Vec<EventKind>);

impl WebhookEvents {
    pub const ALL: [EventKind; 13] = [
        EventKind::TicketCreated,
        EventKind::TicketUpdated,
        EventKind::TicketAssigned,
        EventKind::TicketStatusChanged,
        EventKind::TicketReplied,
        EventKind::TicketNoteAdded,
        EventKind::TicketMentioned,
        EventKind::CollaboratorAdded,
        EventKind::CollaboratorRemoved,
        EventKind::TicketRated,
        EventKind::TicketDeleted,
        EventKind::SlaWarning,
        EventKind::SlaBreached,
    ];
}

impl Input for WebhookEvents {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let known_names = Self::ALL.map(EventKind::as_str);
        let mut chosen = Vec::new();
        for name in list::<String>(value, MAX_LISTED_EVENTS)? {
            chosen.push(Self::ALL[choose(&Value::from(name), &known_names)?]);
        }
        let kinds: Vec<_> = Self::ALL.into_iter().filter(|kind| chosen.contains(kind)).collect();
        if kinds.is_empty() { Err(FieldError::other("Choose at least one event.")) } else { Ok(Self(kinds)) }
    }

    fn schema() -> Value {
        json!({"type": "array", "minItems": 1, "maxItems": MAX_LISTED_EVENTS, "items": {"type": "string", "enum": Self::ALL}})
    }
}

/// Identifies the delivery of one event, as one event type, to one webhook.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct DeliveryId {
    pub company: CompanyId,
    pub hook: WebhookId,
    pub event: EventId,
    pub kind: EventKind,
}

choice! {
    DeliveryStatus { Pending = "pending", Delivered = "delivered", Failed = "failed" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Delivery {
    pub id: DeliveryId,
    #[serde(skip)]
    pub source: SourceItem,
    /// Every attempt sends exactly this body.
    pub body: String,
    pub status: DeliveryStatus,
    pub attempts: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub response_status: Option<u16>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub error: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub next_attempt_at: Option<Time>,
    pub created_at: Time,
}

impl DeliveryId {
    /// The `webhook-id` header, which lets a receiver detect a duplicate.
    pub fn message_id(self) -> String {
        format!("msg_{}_{}", self.event.uuid().simple(), self.kind.as_str().replace('.', "_"))
    }
}
