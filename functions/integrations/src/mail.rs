//! The route at which any mail server can deliver mail, and the routes of the quarantine.

use axum::body::Bytes;
use axum::extract::{Query as QueryPairs, Request};
use axum::http::StatusCode;
use deskless_app::mail::inbound::{Envelope, MAX_POSTED_BYTES};
use deskless_app::mail::quarantine::QuarantinedMailView;
use deskless_app::mail::{inbound, quarantine};
use deskless_domain::id::TicketId;
use deskless_domain::mail::QuarantineReason;
use deskless_domain::time::Time;
use deskless_http::wire::v1::InCompany;
use deskless_http::{
    Api, Body, CursorPagination, HttpError, HttpResult, Json, Page, Path, Query, RequireAuth, fields, routes,
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub fn api() -> Api {
    Api::new()
        .routes(routes!(list_set_aside_mail, receive_mail))
        .routes(routes!(release_mail))
        .routes(routes!(delete_mail))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum MailOutcome {
    Ticket,
    Comment,
    Duplicate,
    SetAside,
}

/// What became of a mail.
#[derive(Serialize, ToSchema)]
struct ReceivedMail {
    outcome: MailOutcome,
    ticket_id: Option<Uuid>,
    /// Why it was quarantined, or is shown on its ticket only to staff.
    reason: Option<QuarantineReason>,
}

impl From<inbound::Received> for ReceivedMail {
    fn from(received: inbound::Received) -> Self {
        let outcome = match received.outcome {
            inbound::Outcome::Ticket => MailOutcome::Ticket,
            inbound::Outcome::Comment => MailOutcome::Comment,
            inbound::Outcome::Duplicate => MailOutcome::Duplicate,
            inbound::Outcome::Quarantined => MailOutcome::SetAside,
        };
        Self { outcome, ticket_id: received.ticket.map(TicketId::uuid), reason: received.reason }
    }
}

/// A whole mail, with its headers. The request's `Content-Type` is not checked, so `message/rfc822` works too.
// Published as `application/octet-stream`, since client generators leave out a route with a type that they do not know.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary, content_media_type = "message/rfc822")]
struct RawMail(Bytes);

impl RawMail {
    async fn read(request: Request) -> HttpResult<Self> {
        let bytes = axum::body::to_bytes(request.into_body(), MAX_POSTED_BYTES).await;
        bytes.map(Self).map_err(|_| HttpError::BodyTooLarge(MAX_POSTED_BYTES))
    }
}

/// Submit a raw email
///
/// It goes to the caller's company. A superuser names one, or gives the `recipient` to have it routed.
#[utoipa::path(
    post,
    path = "/api/v1/inbound-mail",
    request_body(content = inline(RawMail), content_type = "application/octet-stream"),
    params(
        InCompany,
        ("recipient" = Option<String>, Query, nullable = false, description = "The envelope's recipient."),
        ("sender" = Option<String>, Query, nullable = false, description = "The envelope's sender, which is empty in a bounce."),
    ),
    responses((status = 200, body = ReceivedMail)),
)]
async fn receive_mail(
    RequireAuth(context): RequireAuth,
    Query(InCompany { company }): Query<InCompany>,
    QueryPairs(parameters): QueryPairs<Vec<(String, String)>>,
    request: Request,
) -> HttpResult<Json<ReceivedMail>> {
    let envelope = envelope_from(&parameters);
    let RawMail(raw) = RawMail::read(request).await?;
    Ok(Json(inbound::post(&context, &company, &envelope, raw).await?.into()))
}

/// Reads the `recipient` and `sender` parameters. Each may be repeated, and may be in angle brackets.
fn envelope_from(parameters: &[(String, String)]) -> Envelope {
    let mut envelope = Envelope::default();
    for (name, value) in parameters {
        let address = value.trim().trim_matches(['<', '>']);
        match name.as_str() {
            // A plus sign that was not escaped arrives as a space.
            "recipient" if !address.is_empty() => envelope.recipients.push(address.replace(' ', "+")),
            "sender" if !address.contains('@') => envelope.has_no_sender = true,
            _ => {}
        }
    }
    envelope
}

#[derive(Serialize, ToSchema)]
struct SetAsideMail {
    id: Uuid,
    reason: QuarantineReason,
    from: String,
    subject: String,
    /// The start of its text.
    preview: String,
    /// The whole message. Good for 5 minutes.
    download_url: String,
    created_at: Time,
}

impl From<QuarantinedMailView> for SetAsideMail {
    fn from(QuarantinedMailView { mail, url }: QuarantinedMailView) -> Self {
        Self {
            id: mail.id.uuid(),
            reason: mail.reason,
            from: mail.from,
            subject: mail.subject,
            preview: mail.preview,
            download_url: url,
            created_at: mail.received_at,
        }
    }
}

/// List the quarantined mail of the last 30 days, newest first
#[utoipa::path(get, path = "/api/v1/inbound-mail", params(InCompany, CursorPagination), responses((status = 200, body = Page<SetAsideMail>)))]
async fn list_set_aside_mail(
    RequireAuth(context): RequireAuth,
    Query(query): Query<InCompany>,
    CursorPagination(page_request): CursorPagination,
) -> HttpResult<Json<Page<SetAsideMail>>> {
    Ok(Json(quarantine::list(&context, &query.company, &page_request).await?.into()))
}

fields! {
    struct ReleaseRequest {
        /// Also adds its sender to the trusted senders. Not for a virus, a DMARC failure or the help desk's own mail.
        trust_sender: bool,
    }
}

/// Release a quarantined mail, as a customer's message
#[utoipa::path(post, path = "/api/v1/inbound-mail/{id}/release", params(InCompany), request_body = Option<ReleaseRequest>, responses((status = 200, body = ReceivedMail)))]
async fn release_mail(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
    Body(body): Body<ReleaseRequest>,
) -> HttpResult<Json<ReceivedMail>> {
    Ok(Json(quarantine::release(&context, &query.company, path.get("id")?, &body.trust_sender).await?.into()))
}

/// Delete a quarantined mail
#[utoipa::path(delete, path = "/api/v1/inbound-mail/{id}", params(InCompany), responses((status = 204)))]
async fn delete_mail(
    RequireAuth(context): RequireAuth,
    path: Path,
    Query(query): Query<InCompany>,
) -> HttpResult<StatusCode> {
    quarantine::delete(&context, &query.company, path.get("id")?).await?;
    Ok(StatusCode::NO_CONTENT)
}
