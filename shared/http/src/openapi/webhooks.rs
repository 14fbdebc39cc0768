//! Describes the request that a webhook receives. A test compares this with real deliveries.

use deskless_domain::integrations::webhook::WebhookEvents;
use serde_json::{Value, json};

use super::reference;
use super::schemas::extensible_enum;

/// The document's `webhooks`.
pub(super) fn operations() -> Value {
    let headers = [
        ("webhook-id", "The delivery's id. It is the same for each try, so use it to ignore a repeat."),
        (
            "webhook-signature",
            "`v1,` and the Base64 of an HMAC-SHA256 of `<webhook-id>.<webhook-timestamp>.<body>`. \
             The key is the webhook's secret without `whsec_`, decoded from Base64.",
        ),
        ("webhook-timestamp", "The time of this try, in seconds since 1970."),
    ];
    let parameters = headers.map(|(name, description)| {
        json!({"name": name, "in": "header", "required": true, "description": description, "schema": {"type": "string"}})
    });
    json!({"ticket_event": {"post": {
        "operationId": "webhook_ticket_event",
        "summary": "Something happened to a ticket",
        "description": "Deskless calls each active webhook that has the event among its `events`. \
                        The call is signed by the Standard Webhooks scheme. Calls can arrive twice and out of order.",
        "security": [],
        "parameters": parameters,
        "requestBody": {
            "required": true,
            "content": {"application/json": {"schema": reference("schemas", "WebhookPayload")}},
        },
        "responses": {
            "2XX": {"description": "The event counts as delivered."},
            "410": {"description": "The delivery fails, and is not tried again."},
            "default": {"description": "The delivery is tried again, for up to a day."},
        },
    }}})
}

pub(super) fn schemas() -> [(String, Value); 3] {
    let id = |description: &str| json!({"type": "string", "format": "uuid", "description": description});
    let payload = json!({
        "type": "object",
        "description": "The body of a call to a webhook.",
        "required": ["type", "timestamp", "data"],
        "properties": {
            "type": reference("schemas", "WebhookTopic"),
            "timestamp": reference("schemas", "Time"),
            "data": reference("schemas", "WebhookData"),
        },
    });
    let data = json!({
        "type": "object",
        "description": "The ids of what an event concerns. Fetch the rest with an API key.",
        "required": ["event_id", "company_id", "ticket_id", "ticket_number", "actor_id"],
        "properties": {
            "event_id": id("The event, as in the audit log. One event can cause calls of several types."),
            "company_id": id("The ticket's company."),
            "ticket_id": id("The ticket."),
            "ticket_number": {"type": "integer", "description": "The ticket's number in its company."},
            "actor_id": {
                "type": ["string", "null"],
                "format": "uuid",
                "description": "Who caused the event. Null for an anonymous caller and for background work.",
            },
            "comment_id": id("The comment, for a reply, a note or a mention in one."),
            "user_id": id("The collaborator who was added or removed."),
            "user_ids": {
                "type": "array",
                "items": {"type": "string", "format": "uuid"},
                "description": "The staff who were mentioned, for `ticket.mentioned`.",
            },
        },
    });
    let topic = extensible_enum("What happened.", &json!(WebhookEvents::ALL));
    [("WebhookPayload", payload), ("WebhookData", data), ("WebhookTopic", topic)]
        .map(|(name, schema)| (name.to_owned(), schema))
}
